"""A pair's measurements beside the values that are served for it."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cached_property

import numpy as np

from tde_core.constants import ATMOSPHERE, Floats
from tde_core.errors import NotAvailable
from tde_core.evaluation.binary import binodal, crystals, pure_values
from tde_core.evaluation.binary.measurements import (
    ACTIVITY,
    ENTHALPY,
    LLE,
    SLE,
    VALUE,
    VLE,
    Measurements,
    P,
    T,
    X,
    Y,
    fractions,
    from_logit,
    logit,
)
from tde_core.evaluation.binary.phases import Phases, can_crystallise
from tde_core.evaluation.evaluator import Evaluator
from tde_core.models import curves
from tde_core.streams import opening, pairs, single_phase
from tde_core.streams.checks.points import Compared, Evaluated
from tde_core.streams.flashing import flash
from tde_core.streams.package import Package

_UNITS = pure_values.UNITS | {"density": "kg/m3", "viscosity": "Pa s"}
# A usual d ln p/d ln T, which turns the uncertainty of a boiling temperature into that of a pressure.
_STEEPNESS = 12.0


class Served:
    """`identifiers` are in the order of their keys, and x₁ is the first."""

    def __init__(self, evaluator: Evaluator, identifiers: Sequence[str]) -> None:
        self._evaluator, self._identifiers = evaluator, tuple(identifiers)
        self.pures = tuple(map(evaluator.pure, identifiers))

    @cached_property
    def pair(self) -> pairs.Pair:
        return pairs.evaluate(self._evaluator, self._identifiers)

    @cached_property
    def package(self) -> Package:
        return opening.open_package(self._evaluator, opening.Recipe(self._identifiers))

    def compared(self, tables: Iterable[Measurements]) -> Iterator[Compared]:
        for data in tables:
            if data.kind == VLE:
                yield from self._boiling(data)
            elif data.kind in (LLE, SLE):
                # That of the solute, or of the scarcer compound: its relative error is what matters.
                flip = (
                    np.full(len(data), bool(data.component)) if data.kind == SLE else data.states[:, X] > 0.5
                )
                x = np.where(flip, 1 - data.states[:, X], data.states[:, X])
                name = "minorMoleFraction" if data.kind == LLE else f"solubility of {self._name(data)}"
                yield _beside(
                    data, name, "", x, data.uncertainties[:, X], lambda d=data, f=flip: self._saturated(d, f)
                )
            else:
                name = f"{ACTIVITY} of {self._name(data)}" if data.kind == ACTIVITY else data.kind
                measured = data.states[:, VALUE], data.uncertainties[:, VALUE]
                yield _beside(
                    data, name, _UNITS.get(data.kind, ""), *measured, lambda d=data: self._property(d)
                )

    def _name(self, data: Measurements) -> str:
        return self.pures[data.component].compound.name

    def _boiling(self, data: Measurements) -> Iterator[Compared]:
        has_liquid = np.isfinite(data.states[:, X])
        for part, is_dew in ((data.where(has_liquid), False), (data.where(~has_liquid), True)):
            boiling, vapor = (part.where(np.isfinite(part.states[:, at])) for at in (P, Y))
            if len(boiling):
                p, U = boiling.states[:, P], np.nan_to_num(boiling.uncertainties)
                U_p = np.hypot(U[:, P], _STEEPNESS * p * U[:, T] / boiling.states[:, T])
                name = "dewPressure" if is_dew else "bubblePressure"
                yield _beside(
                    boiling, name, "Pa", p, U_p, lambda d=boiling, dew=is_dew: self._flashed(d, dew, "p")
                )
            if len(vapor) and not is_dew:
                y = vapor.states[:, Y], vapor.uncertainties[:, Y]
                yield _beside(vapor, "vaporComposition", "", *y, lambda d=vapor: self._flashed(d, False, "y"))

    def _flashed(self, data: Measurements, is_dew: bool, name: str) -> Evaluated:
        given = {"T": data.states[:, T].copy(), "vapor_fraction": np.full(len(data), float(is_dew))}
        found = flash(self.package, fractions(data.states[:, Y if is_dew else X]), given, True)
        value, U = (getattr(part, name).reshape(len(data), -1)[:, 0] for part in (found, found.uncertainty))
        note = "" if found.ok.all() else "the model has no equilibrium at some of these states"
        return Evaluated(value, U, found.extrapolated, found.basis, note)

    def _saturated(self, data: Measurements, flip: Floats) -> Evaluated:
        temperatures, p, x = (data.states[:, at].copy() for at in (T, P, X))
        if data.kind == SLE and not can_crystallise(self.pures[data.component]):
            raise NotAvailable(f"no melting point or enthalpy of fusion for {self._name(data)}")

        def calculate(phases: Phases) -> Floats:
            if data.kind == SLE:
                s = crystals.solubility(phases, data.component, temperatures)
            else:
                lean, rich = binodal.binodal(phases, temperatures, p).T
                s = np.where(np.abs(lean - logit(x)) < np.abs(rich - logit(x)), lean, rich)
            return from_logit(np.where(flip, -s, s))

        return self._modelled(
            calculate, temperatures, "the model has no second phase at some of these states"
        )

    def _modelled(
        self, calculate: Callable[[Phases], Floats], temperatures: Floats, gap: str = ""
    ) -> Evaluated:
        model, value = self.pair.model, calculate(self.pair.phases)
        is_outside = curves.is_outside(model, temperatures) if model.T_range else np.zeros(len(value), bool)
        note = gap * bool(np.isnan(value).any())
        return Evaluated(value, self.pair.uncertainty(calculate), is_outside, model.basis, note)

    def _property(self, data: Measurements) -> Evaluated:
        temperatures, p, x = (data.states[:, at].copy() for at in (T, P, X))
        if data.kind == ACTIVITY:
            return self._modelled(
                lambda f: np.exp(f.ln_gamma(temperatures, x)[0, :, data.component]), temperatures
            )
        fit = self.pair.properties.get("excessVolume" if data.kind == "density" else data.kind)
        if fit and fit.model:
            values = pure_values.mixture_values(data.kind, fit.model, self.pures, temperatures, x)
            return Evaluated(*values, fit.model.basis)
        if data.kind.startswith("critical"):
            raise NotAvailable("no other critical points of this pair are known")
        state, z = (temperatures, np.nan_to_num(p, nan=ATMOSPHERE)), fractions(x)
        if data.kind == "surfaceTension":
            found = single_phase.two_phase_property(
                self.package, data.kind, ("Liquid", "Vapor"), *state, (z, z), True
            )
        else:
            basis = "Mass" if data.kind == "density" else "Mole"
            found = single_phase.single_phase_property(
                self.package, data.kind, "Liquid", *state, z, True, basis
            )
        served = found.values
        return Evaluated(
            served.value.reshape(-1), served.uncertainty.reshape(-1), served.extrapolated, served.basis
        )


def _beside(
    data: Measurements, name: str, unit: str, measured: Floats, U: Floats, evaluate: Callable[..., Evaluated]
) -> Compared:
    try:
        evaluated = evaluate()
    except NotAvailable as error:
        evaluated = Evaluated.none(len(data), str(error))
    states = data.states[:, : X + 1].copy()
    if name == "dewPressure":
        states[:, X] = data.states[:, Y]
    is_relative = name not in ("vaporComposition", ENTHALPY, "excessVolume")
    return Compared(data.citation, name, unit, states, measured, U, evaluated, is_relative)
