"""Properties of one phase, or between two, at a given T, p and composition, with no flash."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass

import numpy as np

from tde_core.constants import Bools, Floats, Ints
from tde_core.equilibrium.workspace import P_MAX, P_MIN, T_MAX, T_MIN, Status
from tde_core.errors import InvalidInput, Unsupported
from tde_core.models import table
from tde_core.models.model import Basis, weakest
from tde_core.streams import catalogue, correlated_properties, derivatives, fluid_phase
from tde_core.streams import uncertainty as doubt
from tde_core.streams.fluid_phase import phase_of
from tde_core.streams.package import Package
from tde_core.streams.phase import Phase, has_measured_excess_enthalpy
from tde_core.streams.properties import Values, identifier, is_frozen

PHASES = {"Vapor": table.VAPOR, "Liquid": table.LIQUID, "Liquid2": table.LIQUID}

# Correlations are of the saturated liquid. Up to here, pressure moves its density by under 0.5 %.
_MAX_CORRELATED_PRESSURE = 5e6


@dataclass(frozen=True)
class Result:
    """`values.value` is states × the product of `shape`. Without an uncertainty, that column is empty."""

    values: Values
    shape: tuple[int, ...]
    budget: doubt.Budget


def parse(name: str, known: Iterable[str]) -> tuple[str, str]:
    """A property's identifier and its derivative's, or an empty one, from either in any letter case."""
    base, dot, suffix = name.partition(".")
    try:
        return identifier(base, known, "property"), identifier(
            suffix, derivatives.SUFFIXES, "derivative"
        ) if dot else ""
    except InvalidInput as error:
        raise Unsupported(str(error)) from error


def is_mass_basis(basis: str) -> bool:
    return identifier(basis or "Mole", ["Mole", "Mass", "Undefined"], "basis") == "Mass"


def single_phase_property(
    package: Package,
    name: str,
    phase: str,
    T: Floats,
    p: Floats,
    x: Floats,
    with_uncertainty: bool = False,
    basis: str = "Mole",
    variations: Mapping[str, float] | None = None,
) -> Result:
    base, suffix = parse(name, catalogue.SINGLE_PHASE)
    wanted = catalogue.SINGLE_PHASE[base]
    if is_mass_basis(basis) and wanted.per_mole:
        if suffix == "Dmoles" and wanted.per_mole > 0:
            raise Unsupported(f"{base}.Dmoles is a partial molar value, and has no mass basis")
        wanted = wanted.per_mass()
    return _calculated(
        package,
        base,
        suffix,
        wanted,
        phase_state(phase),
        {"T": T, "p": p, "x": x},
        with_uncertainty,
        variations,
    )


def two_phase_property(
    package: Package,
    name: str,
    phases: tuple[str, str],
    T: Floats,
    p: Floats,
    compositions: tuple[Floats, Floats],
    with_uncertainty: bool = False,
) -> Result:
    """K is the first phase over the second. A derivative by composition has a block for each phase in turn."""
    base, suffix = parse(name, catalogue.TWO_PHASE)
    states, count = [phase_state(phase) for phase in phases], len(package.pures)
    if base == "surfaceTension" and sorted(states) != [table.LIQUID, table.VAPOR]:
        raise Unsupported("surfaceTension is given between a liquid and the vapor only")
    with np.errstate(all="ignore"):
        checked = [_checked({"T": T, "p": p, "x": x}) for x in compositions]
    status = np.maximum(checked[0][1], checked[1][1])
    status[(checked[0][1] == Status.INVALID_STATE) | (checked[1][1] == Status.INVALID_STATE)] = (
        Status.INVALID_STATE
    )
    liquid = states.index(table.LIQUID) if table.LIQUID in states else 0

    def plain(first: Phase, second: Phase) -> Floats:
        if base == "surfaceTension":
            return catalogue.SURFACE_TENSION.calculate((first, second)[liquid])
        ln_k = second.ln_phi() - first.ln_phi()
        return ln_k if base == "logKvalue" else np.exp(ln_k)

    def calculate(moved: Package, suffix: str = suffix) -> Floats:
        first, second = (
            phase_of(moved, state, **given) for state, (given, _) in zip(states, checked, strict=True)
        )
        if not suffix:
            return plain(first, second)
        sides: list[tuple[Callable[[Phase], Floats], Phase]] = [
            (lambda f: plain(f, second), first),
            (lambda f: plain(first, f), second),
        ]
        parts = [derivatives.derivative(*side, suffix, is_extensive=False) for side in sides]
        return np.hstack(parts) if suffix in derivatives.OF_COMPOSITION else parts[0] + parts[1]

    wanted = (
        catalogue.SURFACE_TENSION
        if base == "surfaceTension"
        else catalogue.SINGLE_PHASE["fugacityCoefficient"]
    )
    shape = (2, count) * (suffix in derivatives.OF_COMPOSITION) + (count,) * wanted.is_per_component
    phase = phase_of(package, states[liquid], **checked[liquid][0])
    return _result(_Request(base, suffix, wanted, phase, shape), calculate, status, with_uncertainty)


def phase_state(label: str) -> int:
    return PHASES[identifier(label, PHASES, "phase")]


@dataclass(frozen=True)
class _Request:
    name: str
    suffix: str
    wanted: catalogue.Property
    phase: Phase
    shape: tuple[int, ...]


def _calculated(
    package: Package,
    name: str,
    suffix: str,
    wanted: catalogue.Property,
    state: int,
    given: dict[str, Floats],
    with_uncertainty: bool,
    variations: Mapping[str, float] | None,
) -> Result:
    count = len(package.pures)
    with np.errstate(all="ignore"):
        given, status = _checked(given)

    def calculate(moved: Package, suffix: str = suffix, at: Mapping[str, Floats] = given) -> Floats:
        phase = phase_of(moved, state, at["T"], at["p"], at["x"])
        if not suffix:
            return wanted.calculate(phase)
        return derivatives.derivative(
            wanted.calculate, phase, suffix, is_extensive=wanted.per_mole > 0, is_rough=wanted.is_second_order
        )

    shape = (count,) * ((suffix in derivatives.OF_COMPOSITION) + wanted.is_per_component)
    varied: doubt.Budget = {}
    with np.errstate(all="ignore"):
        doubt.add_variations(
            varied, lambda at: calculate(package, at=at), given, doubt.checked(variations, given)
        )
    request = _Request(
        name, suffix, wanted, phase_of(package, state, given["T"], given["p"], given["x"]), shape
    )
    return _result(request, calculate, status, with_uncertainty or bool(varied), varied)


def _checked(given: dict[str, Floats]) -> tuple[dict[str, Floats], Ints]:
    """Normalised, with a harmless state in place of each bad one; and the statuses."""
    T, p, x = given["T"], given["p"], given["x"]
    is_valid = (
        (T > 0) & (p > 0) & np.isfinite(T + p + x.sum(axis=1)) & (x >= 0).all(axis=1) & (x > 0).any(axis=1)
    )
    is_sane = is_valid & (T >= T_MIN) & (T <= T_MAX) & (p >= P_MIN) & (p <= P_MAX)
    # The stand-in must not call for the models of a compound that no good state has.
    usual = (x[is_sane] > 0).any(axis=0) if is_sane.any() else np.ones(x.shape[1])
    x = np.where(is_sane[:, None], x, usual)
    sane = {
        "T": np.where(is_sane, T, 300.0),
        "p": np.where(is_sane, p, 1e5),
        "x": x / x.sum(axis=1, keepdims=True),
    }
    return sane, np.select([~is_valid, ~is_sane], [Status.INVALID_STATE, Status.OUT_OF_RANGE])


def _result(
    request: _Request,
    calculate: Callable[..., Floats],
    status: Ints,
    with_uncertainty: bool,
    varied: doubt.Budget | None = None,
) -> Result:
    package, (names, of_table) = request.phase.package, _models(request)
    basis, extrapolated = _evidence(request, names, of_table)
    budget: doubt.Budget = {}
    with np.errstate(all="ignore"):
        value = calculate(package)
        # A derivative may rightly be infinite, as the partial molar entropy of an absent compound is.
        is_undefined = np.isnan(
            calculate(package, "") if request.suffix in derivatives.OF_COMPOSITION else value
        ).any(axis=1)
        status = np.where((status == Status.OK) & is_undefined, Status.OUT_OF_RANGE, status)
        value = np.where((status == Status.OK)[:, None], value, np.nan)
        if with_uncertainty:
            if package.is_fluid:
                budget = fluid_phase.budget_of(package, calculate, names, of_equation=of_table)
            else:
                subjects = doubt.subjects(package, names, of_table=of_table)
                budget = doubt.budget_of(package, calculate, value, subjects)
            _add_errors_of_equations(budget, request, value, of_table)
            budget |= varied or {}
        uncertainty = doubt.total(budget, value) if with_uncertainty else np.zeros((0, 1))
    name = ".".join(filter(None, [request.name, request.suffix]))
    unit = (request.wanted.unit + derivatives.SUFFIXES.get(request.suffix, "")).strip()
    reach = (
        f"{package.model} has no {request.name} here: no such phase, a gas too dense for the correlations,"
        " or a pure component that cannot be in that phase"
    )
    values = Values(
        name,
        unit,
        value,
        uncertainty,
        status,
        extrapolated & (status == Status.OK),
        basis,
        out_of_range=reach,
    )
    return Result(values, request.shape, budget)


def _models(request: _Request) -> tuple[tuple[str, ...], bool]:
    """The names of the pure and excess models behind a property, and whether the phase model is too."""
    phase, rule = request.phase, request.wanted.of_liquid
    if phase.state == table.LIQUID:
        if request.name == "excessEnthalpy" and has_measured_excess_enthalpy(phase.package):
            return (correlated_properties.EXCESS_ENTHALPY,), False
        if rule and (rule is not correlated_properties.VOLUME or phase.is_incompressible):
            return (rule.pure, rule.excess), False
    is_correlated = correlated_properties.GAS_VISCOSITY in request.wanted.models
    return request.wanted.models, not is_correlated and request.name != "molecularWeight"


def _evidence(request: _Request, names: tuple[str, ...], of_table: bool) -> tuple[Basis, Bools]:
    phase, package = request.phase, request.phase.package
    is_caloric = catalogue.HEAT_CAPACITY in names
    basis, outside = correlated_properties.evidence(package, names, phase.T, phase.x)
    is_liquid = np.full(len(phase.T), phase.state == table.LIQUID)
    if not of_table:
        frozen = [
            is_frozen(pure, phase.T) & (x > 0) for pure, x in zip(package.pures, phase.x.T, strict=True)
        ]
        is_doubtful = (phase.p > _MAX_CORRELATED_PRESSURE) | np.any(frozen, axis=0)
        return basis, outside | (is_liquid & is_doubtful & bool(names))
    outside |= package.is_extrapolated(phase.T, phase.p, phase.x, is_liquid, is_caloric=False)
    return weakest([basis, package.basis(is_caloric=is_caloric)]), outside


def _add_errors_of_equations(budget: doubt.Budget, request: _Request, value: Floats, of_table: bool) -> None:
    phase, errors = request.phase, request.wanted.errors
    if correlated_properties.GAS_VISCOSITY in request.wanted.models and phase.state == table.VAPOR:
        # Of the mixing rule, and of leaving out the density.
        Tc, pc = (
            np.array([pure.model(name).value for pure in phase.package.pures])
            for name in ("criticalTemperature", "criticalPressure")
        )
        crowding = 0.28 * phase.p / phase.T * (phase.x * Tc / pc).sum(axis=1)
        doubt.add(
            budget,
            "equations",
            value * np.hypot(0.15 * (1 - (phase.x**2).sum(axis=1)), 1.2 * crowding)[:, None],
        )
    elif errors and of_table and phase.state == table.LIQUID and not phase.package.is_fluid:
        whole = request.wanted.calculate(phase)
        for i in range(len(phase.package.pures)):
            error = errors(phase, *(phase.x[:, [i]] * part for part in doubt.liquid_errors(phase.package, i)))
            doubt.add(budget, (i,), value * error / whole if request.suffix else error)
