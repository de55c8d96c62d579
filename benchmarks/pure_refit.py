"""Refit the project's own prediction method, and rescore the published ones: writes prediction/fitted.npz.

    python benchmarks/pure_refit.py [--values FILE]

It reads the current version in TDE_HOME, which should hold the ThermoML Archive, without the two folds that
the benchmarks score. Each value is evaluated from that compound's data alone. FILE keeps them between runs.
"""

import argparse
import json
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import suppress
from pathlib import Path

import numpy as np
from folds import REPORTED_FOLD, TUNING_FOLD, WithoutFold
from pure_checks import subject_of

from tde_core import home
from tde_core.archive.snapshot import Snapshot
from tde_core.archive.store import Archive
from tde_core.compounds import structure
from tde_core.compounds.identity import Compound
from tde_core.constants import T_REFERENCE
from tde_core.errors import NotAvailable
from tde_core.evaluation import evidence
from tde_core.evaluation.pure import (
    caloric,
    critical,
    formation,
    liquid,
    phases,
    quantities,
    standard_entropy,
    transport,
    vapor_pressure,
)
from tde_core.evaluation.pure.fits import fit_constant
from tde_core.evaluation.pure.subject import Subject, typical_prior
from tde_core.models import curves
from tde_core.models.model import Model
from tde_core.prediction import estimates, groups, training
from tde_core.prediction.fragments import fragments_of
from tde_core.prediction.similarity import Molecules
from tde_core.prediction.targets import LOW_PRESSURE, TARGETS

Value = tuple[str, float, float]

CRITICAL = {
    "critical temperature": quantities.CRITICAL_TEMPERATURE,
    "critical pressure": quantities.CRITICAL_PRESSURE,
    "critical volume": quantities.CRITICAL_VOLUME,
}
# Data must come this near to 298.15 K, and for a slope span this much, in K.
_NEAR, _SPAN = 60.0, 19.0
_LEAST_BOILING_POINT_OF_A_LIQUID = 240.0


def _volume(subject: Subject) -> Model:
    series = evidence.excluding(phases.liquid(subject, quantities.DENSITY, 0.09), 240, 380, "far")
    return subject.fit("", series, typical_prior(series, -0.28, 0.1, 0.01), quantities.DENSITY)


_OF_THE_LIQUID: dict[str, Callable[[Subject], Model]] = {
    "liquid volume": _volume,
    "liquid heat capacity": caloric.liquid_heat_capacity,
    "speed of sound": liquid.speed_of_sound,
    "viscosity": transport.liquid_viscosity,
    "thermal conductivity": transport.liquid_conductivity,
    "surface tension": liquid.surface_tension,
    "refractive index": liquid.refractive_index,
}


def _boiling(subject: Subject) -> Iterator[Value]:
    series = vapor_pressure.series_of(subject)
    if (
        boiling := critical.boiling_from_data(subject, series, None)
    ) and boiling.uncertainty < 0.03 * boiling.value:
        yield "boiling point", boiling.value, boiling.uncertainty
    low = [one.where(one.values < 200 * LOW_PRESSURE) for one in evidence.usable(series)]
    if any((one.values < 15 * LOW_PRESSURE).any() for one in low):
        with suppress(NotAvailable):
            found = vapor_pressure.temperature_at(
                vapor_pressure.fit_without_critical_point(subject, low, None), LOW_PRESSURE
            )
            if found.uncertainty < 0.03 * found.value:
                yield "low boiling point", found.value, found.uncertainty


def _at_room_temperature(name: str, model: Model, molar_mass: float) -> Iterator[Value]:
    low, high = model.T_range
    if (
        max(low - _NEAR, model.constants["T_low"])
        <= T_REFERENCE
        <= min(high + _NEAR / 2, model.constants["T_high"])
    ):
        at, sign = [T_REFERENCE], -1 if name == "liquid volume" else 1
        value = curves.values(model, at)[0] ** sign * (molar_mass if sign < 0 else 1)
        yield name, value, value * curves.relative_uncertainties(model, at)[0]
        if high - low > _SPAN and f"{name} slope" in TARGETS:
            slope, *moved = (curves.slopes(one, at)[0] for one in (model, *curves.variants(model, 1.0)))
            yield f"{name} slope", sign * slope, float(np.hypot.reduce(np.array(moved) - slope))


def values_of(subject: Subject, snapshot: Snapshot) -> Iterator[Value]:
    """Each target's value and expanded uncertainty, as far as the data give them."""
    yield from (boiling := list(_boiling(subject)))
    for name, quantity in CRITICAL.items():
        with suppress(NotAvailable):
            found = fit_constant(subject.data.constant(quantity, quantities.LIQUID), quantity.unstated)
            yield name, found.value, found.uncertainty
    if all(T > _LEAST_BOILING_POINT_OF_A_LIQUID for name, T, _ in boiling if name == "boiling point"):
        for name, evaluate in _OF_THE_LIQUID.items():
            with suppress(NotAvailable):
                yield from _at_room_temperature(name, evaluate(subject), subject.known.molar_mass)
    for one in evidence.usable(subject.data.curve(quantities.HEAT_CAPACITY, "ideal gas")):
        if len(one.T) > 5 and one.T.min() <= caloric.GAS_ANCHORS[0] and one.T.max() >= caloric.GAS_ANCHORS[1]:
            curve = np.polynomial.Chebyshev.fit(np.log(one.T), np.log(one.values), 5)
            for T in caloric.GAS_ANCHORS:
                yield (
                    f"gas heat capacity at {T:g} K",
                    np.exp(curve(np.log(T))),
                    0.01 * np.exp(curve(np.log(T))),
                )
    with suppress(NotAvailable):
        found = standard_entropy.statistical(subject)
        yield "gas entropy", found.value, found.uncertainty
    if formation.observations(subject, snapshot):
        for name, state in (("heatOfVaporization", "liquid"), ("heatOfSublimation", "crystal")):
            with suppress(NotAvailable):
                series = subject.data.curve(quantities.VAPORIZATION_ENTHALPY, state)
                subject.models[name] = subject.fit(
                    "", series, typical_prior(series, -0.2, 0.15, 0.05), quantities.VAPORIZATION_ENTHALPY
                )
        formation.evaluate(subject, snapshot)
        if gas := subject.models.get(formation.NAMES["ideal gas"]):
            yield "gas formation enthalpy", gas.value, gas.uncertainty


def gather(snapshot: WithoutFold) -> dict[str, dict[str, tuple[float, float]]]:
    """By InChI and target."""
    found = {}
    for (key,) in snapshot.systems(1):
        (compound,) = snapshot.compounds("key", key)
        if groups.is_organic_molecule(compound) and (subject := subject_of(snapshot, compound)).is_molecular:
            with np.errstate(divide="ignore", invalid="ignore"):
                values = {name: (float(value), float(U)) for name, value, U in values_of(subject, snapshot)}
            found[compound.inchi] = values
    return {inchi: values for inchi, values in found.items() if values}


def refit(values: dict[str, dict[str, tuple[float, float]]]) -> None:
    molecules = [structure.molecule_of(Compound("", (), inchi=inchi)) for inchi in values]
    fragments = [fragments_of(molecule) for molecule in molecules]
    occurrences = Counter(group for one in fragments for group in one.counts)
    everyone = Molecules.of(fragments, sorted(occurrences))
    arrays = {
        "groups": np.array(everyone.groups),
        "atoms": everyone.atoms.astype(np.int16),
        "counts": everyone.counts.data.astype(np.int16),
        "columns": everyone.counts.indices.astype(np.int32),
        "starts": everyone.counts.indptr.astype(np.int32),
    }
    boiling = np.array([known.get("boiling point", [np.nan])[0] for known in values.values()])
    for name, target in TARGETS.items():
        rows, examples = [], []
        for i, known in enumerate(values.values()):
            Tb = boiling[i] if "boiling point" in known or not name.startswith("critical") else np.nan
            if name in known and (np.isfinite(Tb) or not target.needs_boiling_point):
                value, uncertainty = known[name]
                if {"above boiling": value > 1.1 * Tb, "below boiling": value < 0.9 * Tb}.get(
                    target.scale, True
                ):
                    rows.append(i)
                    examples.append(training.Example(molecules[i], fragments[i], value, uncertainty, Tb))
        fitted = training.train(target, examples, np.array(rows), everyone)
        arrays |= {f"{name}/{field}": _compact(field, part) for field, part in vars(fitted).items()}
        medians = np.nanmedian(np.abs(fitted.errors), axis=0)
        print(f"{name}: {len(rows)} molecules; median error of each method {medians.round(4)}", flush=True)
        if name == "boiling point":
            # Where it was not measured, the other targets take the predicted one, as they will in use.
            unknown = np.flatnonzero(np.isnan(boiling))
            boiling[unknown] = training.predicted(target, fitted, everyone, unknown, fragments)
    np.savez_compressed(estimates.FILE, **arrays)


def _compact(field: str, part: np.ndarray) -> np.ndarray:
    return part.astype({"rows": np.int32, "errors": np.float32, "inputs": np.float32}.get(field, float))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--values", type=Path)
    kept = parser.parse_args().values
    if kept and kept.exists():
        values = json.loads(kept.read_text())
    else:
        values = gather(WithoutFold(Archive(home.data_folder()), TUNING_FOLD, REPORTED_FOLD))
        if kept:
            kept.write_text(json.dumps(values))
    refit(values)


if __name__ == "__main__":
    main()
