"""Enthalpies of formation at 298.15 K (Diky et al., J. Chem. Inf. Model. 2009, 49, 503, section 6).

Those of the ideal gas, the liquid and the crystal are fitted together, tied by the transition enthalpies.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from tde_core.archive.content import DataSet
from tde_core.archive.records import system_term
from tde_core.archive.snapshot import Snapshot
from tde_core.compounds.identity import atom_counts
from tde_core.constants import COVERAGE, T_REFERENCE, Floats, R
from tde_core.evaluation import evidence
from tde_core.evaluation.evidence import Series
from tde_core.evaluation.pure.data import State
from tde_core.evaluation.pure.fits import NO_EVIDENCE
from tde_core.evaluation.pure.subject import Subject
from tde_core.fitting import laboratories
from tde_core.models import curves
from tde_core.models.model import Model, constant
from tde_core.prediction.groups import Estimate

NAMES: dict[State, str] = {
    "ideal gas": "standardFormationEnthalpyGas",
    "liquid": "standardFormationEnthalpyLiquid",
    "crystal": "standardFormationEnthalpySolid",
}
_PHASES: dict[str, State] = {
    "Ideal gas": "ideal gas",
    "Gas": "ideal gas",
    "Liquid": "liquid",
    "Crystal": "crystal",
    "Crystal 1": "crystal",
}
_GRAPHITE, _HYDROGEN = "OKTJSMMVPCPJKN-UHFFFAOYSA-N", "UFHFLCQGNIYNRP-UHFFFAOYSA-N"
_OXYGEN, _NITROGEN = "MYMOFIZGZYHOMD-UHFFFAOYSA-N", "IJGRMHOSHXDMSA-UHFFFAOYSA-N"
_CARBON_DIOXIDE, _WATER = "CURLTUGMZLYLDI-UHFFFAOYSA-N", "XLYOFNOQVPJJNP-UHFFFAOYSA-N"
# CODATA's enthalpies of formation of the gas and the liquid, with their uncertainties, in J/mol.
_OF_CARBON_DIOXIDE, _OF_WATER = (-393510.0, 130.0), (-285830.0, 42.0)
# In J/mol: the default and the least expanded uncertainty, and a laboratory's unstated standard error.
_DEFAULT, _FLOOR, _UNSTATED = 5000.0, 40.0, 300.0
_VAGUE = 1e7
_ONE = np.ones(1)


def observations(subject: Subject, snapshot: Snapshot) -> list[tuple[State, Series]]:
    """Unlike those of other series, their uncertainties are absolute."""
    found = []
    for state in NAMES:
        for data, at in subject.data.columns("Molar enthalpy of formation", state):
            T = np.nan_to_num(evidence.column(data, "Temperature")[0], nan=T_REFERENCE)
            for row in np.flatnonzero(np.abs(T - T_REFERENCE) < 0.5):
                found.append(
                    (state, _series(subject, data, data.values[row, at], data.uncertainties[row, at]))
                )
    return [
        (state, one)
        for state, one in (*found, *_from_reactions(subject, snapshot))
        if np.isfinite(one.values[0])
    ]


def evaluate(subject: Subject, snapshot: Snapshot) -> None:
    observed, ties, estimate = observations(subject, snapshot), _ties(subject), _estimate(subject)
    # The unknowns are the gas's value and how far below it each condensed phase's lies.
    mean, spread = np.zeros(3), np.full(3, _VAGUE)
    for i, tie in enumerate([estimate, *ties]):
        if tie:
            mean[i], spread[i] = tie.value, tie.uncertainty / COVERAGE
    routes = dict(zip(NAMES, np.array([[1.0, 0, 0], [1, -1, 0], [1, 0, -1]]), strict=True))
    covariance, series = np.diag(spread**2), [one for _, one in observed]
    if observed:
        design = np.array([routes[state] for state, _ in observed])
        doubts = COVERAGE * np.hypot.reduce(design * spread, axis=1)
        misses = np.array([one.values[0] for one in series]) - design @ mean
        is_wild = np.abs(misses) > 5 * np.hypot(doubts, [one.uncertainty[0] for one in series])
        if is_wild.sum() == 1 and len(series) > 1:
            series[int(np.argmax(is_wild))] = replace(
                series[int(np.argmax(is_wild))], reason="far from the prediction"
            )
            design, misses = design[~is_wild], misses[~is_wild]
        elif is_wild.any() or estimate:
            # Measurements outrank the estimate, which may have been fitted to them.
            spread[0] = _VAGUE
        # Each value has an error of its own, even where one handbook gives several.
        points = replace(evidence.joined(series)[0], paper=np.arange(len(misses)))
        fit = laboratories.Problem(design * spread, misses, points).solve(_UNSTATED)
        mean, covariance = mean + fit.parameters * spread, fit.covariance * np.outer(spread, spread)
        basis, sources = evidence.account(series, fit)
        sources = tuple(replace(source, deviation=None) for source in sources)
    for state, name in NAMES.items():
        doubt = COVERAGE * np.sqrt(routes[state] @ covariance @ routes[state])
        is_direct = any(found == state for found, _ in observed)
        if doubt > _VAGUE / 10:
            subject.known.missing[name] = NO_EVIDENCE
        elif observed:
            notes = () if is_direct else ("From another phase's, by the enthalpy of the transition.",)
            weak = not is_direct and any(tie and tie.method == "predicted" for tie in ties)
            subject.models[name] = constant(
                routes[state] @ mean, doubt, "predicted" if weak else basis, sources, notes
            )
        elif estimate:
            note = f"Predicted for the gas by {estimate.method}."
            subject.models[name] = constant(routes[state] @ mean, doubt, "predicted", notes=(note,))


def _estimate(subject: Subject) -> Estimate | None:
    is_covered = atom_counts(subject.known.compound.formula).keys() <= set("CHON")
    return subject.estimate("gas formation enthalpy") if is_covered else None


def _ties(subject: Subject) -> list[Estimate | None]:
    """The enthalpies from the liquid and from the crystal to the ideal gas. `method` is their basis."""
    melting, at = subject.models.get("normalFreezingPoint"), [T_REFERENCE]

    def read(model: Model | None) -> Estimate | None:
        if not model or not model.constants["T_low"] <= T_REFERENCE <= model.constants["T_high"]:
            return None
        value, doubt = curves.values(model, at)[0], curves.uncertainties(model, at)[0]
        basis = (
            subject.models["vaporPressure"].basis if model.basis == "predicted" and pressure else model.basis
        )
        return Estimate(value, doubt, basis)

    pressure, second = map(subject.models.get, ("vaporPressure", "virialCoefficient"))
    liquid, crystal = (read(subject.models.get(name)) for name in ("heatOfVaporization", "heatOfSublimation"))
    if subject.has_dimers:
        # The real vapor is not the ideal gas of single molecules: half a dimer's bond is some 30 kJ/mol.
        is_volatile = pressure is not None and curves.values(pressure, at)[0] > 1
        liquid = liquid._replace(uncertainty=liquid.uncertainty + 3e4) if liquid and is_volatile else liquid
    elif liquid and pressure and second and second.constants["T_low"] < T_REFERENCE:
        # H° − H = p(T dB/dT − B).
        B = curves.values(second, T_REFERENCE * np.array([0.999, 1.0]))
        residual = curves.values(pressure, at)[0] * (1000 * (B[1] - B[0]) - B[1])
        liquid = Estimate(
            liquid.value + residual, np.hypot(liquid.uncertainty, 0.3 * residual), liquid.method
        )
    if melting and melting.value < T_REFERENCE:
        crystal = None
    return [liquid, crystal]


def _series(subject: Subject, data: DataSet, value: float, uncertainty: float) -> Series:
    doubt: Floats = evidence.stated_or(uncertainty * _ONE, _DEFAULT, _FLOOR)
    return Series(subject.data.citation(data.citation), data.basis, T_REFERENCE * _ONE, value * _ONE, doubt)


def _from_reactions(subject: Subject, snapshot: Snapshot) -> Iterator[tuple[State, Series]]:
    """Combustion to CO₂, liquid water and N₂, and formation from the elements."""
    key, atoms = subject.known.compound.key, atom_counts(subject.known.compound.formula)
    if not {"C", "H"} <= atoms.keys() <= set("CHON"):
        return
    C, H, Ox, N = (atoms[element] for element in "CHON")
    burning = {_CARBON_DIOXIDE: C, _WATER: H / 2, _NITROGEN: N / 2, _OXYGEN: Ox / 2 - C - H / 4}
    forming = {_GRAPHITE: C, _HYDROGEN: H / 2, _NITROGEN: N / 2, _OXYGEN: Ox / 2}
    for products in (burning, forming):
        expected = {other: amount for other, amount in products.items() if amount} | {key: -1}
        for record in snapshot.records(system_term(expected, "reaction")):
            if not isinstance(data := record.content, DataSet):
                continue
            parts = dict(zip(data.compounds, data.reaction.get("participants", ()), strict=False))
            amounts = {other: float(part.get("nStoichiometricCoef", "nan")) for other, part in parts.items()}
            moles, state = -amounts.get(key, np.nan), _PHASES.get(parts.get(key, {}).get("ePhase", ""))
            is_standard = all(
                abs(amounts.get(other, np.nan) - moles * n) < 0.01 for other, n in expected.items()
            )
            if (
                not (state and moles and is_standard)
                or parts.get(_WATER, {}).get("ePhase", "Liquid") != "Liquid"
            ):
                continue
            gases = sum(
                n for other, n in expected.items() if _PHASES.get(parts[other].get("ePhase")) == "ideal gas"
            )
            of_products, doubt = (
                np.array([C, H / 2]) @ [_OF_CARBON_DIOXIDE, _OF_WATER] * (products is burning)
            )
            for change, U in _enthalpies(data, moles, subject.known.molar_mass, gases):
                yield state, _series(subject, data, of_products - change, np.hypot(U, doubt))


def _enthalpies(
    data: DataSet, moles: float, molar_mass: float, gases: float
) -> Iterator[tuple[float, float]]:
    """ΔH for one mole of the compound consumed, and its uncertainty. `gases` is the moles of gas gained."""
    work = gases * R * T_REFERENCE
    forms = {
        "Molar enthalpy of reaction": (1 / moles, 0.0),
        "Molar internal energy of reaction at constant volume": (1 / moles, work),
        "Specific internal energy of reaction at constant volume": (molar_mass * np.sign(moles), work),
    }
    for at, column in enumerate(data.columns):
        if (
            column.quantity in forms
            and abs(float(column.details.get("nTemperature-K", "nan")) - T_REFERENCE) < 0.5
        ):
            factor, added = forms[column.quantity]
            for value, U in zip(data.values[:, at], data.uncertainties[:, at], strict=True):
                yield factor * value + added, abs(factor) * U
