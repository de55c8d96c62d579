"""The uncertainty of any result of a package, by moving each model along each of its directions of error.

This is linear propagation, which takes the models as independent of one another (Diky et al., J. Chem. Inf.
Model. 2013, 53, 249, eqs 2 to 4).
"""

from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import dataclass, replace

import numpy as np

from tde_core import interruption
from tde_core.constants import COVERAGE, Floats
from tde_core.equilibrium import flashes
from tde_core.errors import InvalidInput
from tde_core.evaluation import tables
from tde_core.models import curves, table
from tde_core.models.model import Model, constant
from tde_core.streams.package import Package

# In standard deviations: small enough to be linear, and large enough to stand above the solvers' tolerance.
STEP = 0.01

# Expanded (95 %) contributions, whose squares add up. A key is the place of a compound, the places of a
# pair in rising order, or the name of a variable that the caller varied.
Budget = dict[tuple[int, ...] | str, Floats]

_REDUCED_TEMPERATURES = np.array([0.55, 0.62, 0.7, 0.8])


@dataclass(frozen=True)
class Subject:
    """One model of a package: a compound's or an excess property's by `name`, or a pair's phase model."""

    places: tuple[int, ...]
    name: str
    model: Model

    def replaced(self, package: Package, model: Model) -> Package:
        mixture, places = package.table, self.places
        if len(places) == 1:
            pures = list(package.pures)
            pures[places[0]] = replace(pures[places[0]], models=pures[places[0]].models | {self.name: model})
            moved = replace(package, pures=tuple(pures))
            if self.name in _table_models(package):
                tables.set_pure(mixture := mixture.copy(), places[0], self.name, model)
                tables.finish(mixture)
        elif self.name:
            pairs = package.excess[self.name] | {(places[0], places[1]): model}
            moved = replace(package, excess=package.excess | {self.name: pairs})
        else:
            tables.set_pair(mixture := mixture.copy(), places[0], places[1], model.parameters)
            moved = replace(package, pairs=package.pairs | {(places[0], places[1]): model})
        # Spares the moved package from building its whole table again.
        vars(moved)["table"] = mixture
        return moved


def subjects(package: Package, names: Collection[str] = (), *, of_table: bool = True) -> Iterator[Subject]:
    """The models behind phase equilibria if `of_table`, and the pure and excess models with these names."""
    wanted = dict.fromkeys([*(_table_models(package) if of_table else ()), *names])
    for i, pure in enumerate(package.pures):
        for name in wanted:
            if name == "acentricFactor" and package.family == table.CUBIC:
                yield Subject((i,), name, _acentric_factor_of_cubic(package, i))
            elif name in pure.models:
                yield Subject((i,), name, pure.models[name])
    if of_table:
        yield from (Subject(places, "", model) for places, model in package.pairs.items())
    for name in wanted:
        yield from (Subject(places, name, model) for places, model in package.excess.get(name, {}).items())


def budget_of(
    package: Package, calculate: Callable[[Package], Floats], centre: Floats, models: Iterator[Subject]
) -> Budget:
    """For `centre`, which `calculate` gives for the package as it is."""
    budget: Budget = {}
    for subject in models:
        interruption.check()
        for k, variant in enumerate(curves.variants(subject.model, STEP)):
            change = calculate(subject.replaced(package, variant)) - centre
            # At the edge of what can be solved, the step the other way may succeed.
            if (np.isnan(change) & ~np.isnan(centre)).any():
                other = subject.replaced(package, curves.variants(subject.model, -STEP)[k])
                change = np.where(np.isnan(change), calculate(other) - centre, change)
            add(budget, tuple(sorted(subject.places)), COVERAGE * change / STEP)
    return budget


def add(budget: Budget, key: tuple[int, ...] | str, contribution: Floats) -> None:
    budget[key] = np.hypot(budget.get(key, 0.0), contribution)


def total(budget: Budget, centre: Floats) -> Floats:
    return np.asarray(np.hypot.reduce([0 * centre, *budget.values()]))


def checked(variations: Mapping[str, float] | None, inputs: Collection[str]) -> dict[str, float]:
    for name, size in (variations or {}).items():
        if name not in inputs:
            raise InvalidInput(f"variations: {name[:40]!r} is not among the inputs {', '.join(inputs)}")
        if not 0 <= size < np.inf:
            raise InvalidInput(f"variations: that of {name} must be finite and not negative")
    return {name: size for name, size in sorted((variations or {}).items()) if size}


def add_variations(
    budget: Budget,
    calculate: Callable[[Mapping[str, Floats]], Floats],
    given: Mapping[str, Floats],
    variations: Mapping[str, float],
) -> None:
    """What the stated variation of each input contributes. Of a composition, each mole fraction varies."""
    for name, size in variations.items():
        centre = calculate(given)
        value, changes = given[name], [np.full(len(centre), size)]
        if value.ndim == 2:
            value = value / value.sum(axis=1, keepdims=True)
            count = value.shape[1]
            # Towards each pure compound; of n such changes, n − 1 are independent.
            towards = [
                (row - value) / np.maximum(1 - value[:, [i]], STEP * size)
                for i, row in enumerate(np.eye(count))
            ]
            changes = [size * np.sqrt(1 - 1 / count) * change for change in towards]
        for change in changes:
            forward, backward = (
                calculate({**given, name: value + step * change}) - centre for step in (STEP, -STEP)
            )
            add(budget, name, np.where(np.isnan(forward), backward, forward) / STEP)


def liquid_errors(package: Package, place: int) -> tuple[float, float]:
    """How far the package misses a compound's evaluated enthalpy of vaporization, and its liquid's volume."""
    pure = package.pures[place]
    T, liquid, vapor = _saturation(package, place)
    enthalpy = vapor["h"] - liquid["h"] - curves.values(pure.model("heatOfVaporization"), T)
    volume = liquid["v"] - pure.molar_mass / curves.values(pure.model("liquidMassDensity"), T)
    return float(np.sqrt(np.nanmean(enthalpy**2))), float(np.nanmax(np.abs(volume)))


def _table_models(package: Package) -> tuple[str, ...]:
    return (*tables.NEEDS[package.family], "idealGasHeatCapacity")


def _acentric_factor_of_cubic(package: Package, place: int) -> Model:
    """What the equation misses of the vapor pressure counts as doubt of ω: d ln p/dω ≈ −5.37 (Tc/T − 1)."""
    pure = package.pures[place]
    T, liquid, _ = _saturation(package, place)
    misses = np.log(liquid["p"] / curves.values(pure.model("vaporPressure"), T))
    doubt = np.nanmax(np.abs(misses) / (5.37 * (1 / _REDUCED_TEMPERATURES - 1)))
    omega = pure.model("acentricFactor")
    return constant(omega.value, np.hypot(omega.uncertainty, doubt), omega.basis)


def _saturation(package: Package, place: int) -> tuple[Floats, dict[str, Floats], dict[str, Floats]]:
    """T, and the variables of one compound's saturated liquid and vapor by the package's own equations."""
    mixture = package.table.copy()
    mixture[:, table.IDEAL_GAS : table.IDEAL_GAS + 3 * table.IDEAL_GAS_NODES] = 0
    T = _REDUCED_TEMPERATURES * package.pures[place].model("criticalTemperature").value
    given = {"T": np.tile(T, 2), "vapor_fraction": np.repeat([0.0, 1.0], len(T))}
    found = flashes.flash(mixture, np.tile(np.eye(len(mixture))[place], (2 * len(T), 1)), given)
    liquid, vapor = (
        dict(zip(flashes.VARIABLES, half.T, strict=True)) for half in np.split(found.variables, 2)
    )
    return T, liquid, vapor
