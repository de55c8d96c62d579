"""The evaluation against reference equations, the predicted critical temperatures, and a sweep for faults."""

import json
import time
import traceback
from collections import Counter
from collections.abc import Iterator
from dataclasses import asdict

import numpy as np

from tde_core.archive.snapshot import Snapshot
from tde_core.archive.starter.tables import rows
from tde_core.compounds import lookup, structure
from tde_core.compounds.identity import Compound
from tde_core.constants import R
from tde_core.errors import NotAvailable
from tde_core.evaluation import evidence
from tde_core.evaluation.pure import critical, quantities, reference, sequence, shapes, vapor_pressure
from tde_core.evaluation.pure.data import PureData
from tde_core.evaluation.pure.fits import fit_constant
from tde_core.evaluation.pure.subject import Subject
from tde_core.evaluation.results import Pure
from tde_core.prediction import estimates, groups
from tde_core.prediction.fragments import FIRST_ORDER, fragments_of
from tde_core.prediction.similarity import Comparison, Molecules
from tde_core.prediction.targets import TARGETS
from tde_core.streams import properties

_COMPARED = (
    "vaporPressure",
    "liquidMassDensity",
    "vaporMassDensity",
    "virialCoefficient",
    "heatOfVaporization",
    "idealGasHeatCapacity",
    "heatCapacityOfLiquid",
    "speedOfSoundInLiquid",
)
_FLUIDS, _WELL_MEASURED, _BEST, _DRAWN = 20, 400, 100, 1500


def subject_of(snapshot: Snapshot, compound: Compound) -> Subject:
    """For evaluating a property from its data alone."""
    mass = structure.molar_mass(compound)
    return Subject(Pure(compound, mass, {}), PureData(snapshot, compound.key, mass), None)


def by_number_of_data_sets(snapshot: Snapshot, keys: list[str]) -> list[Compound]:
    ranked = sorted(keys, key=lambda key: -snapshot.data_set_count(key))
    return [snapshot.compounds("key", key)[0] for key in ranked]


def against_references(snapshot: Snapshot, ranked: list[Compound]) -> Iterator[str]:
    """The fluids with the most data sets, at 20 temperatures from the triple point to 0.98 Tc."""
    within: dict[str, list[bool]] = {name: [] for name in _COMPARED}
    deviations: dict[str, list[float]] = {name: [] for name in _COMPARED}
    for compound in [one for one in ranked[:400] if reference.fluid_name(one)][:_FLUIDS]:
        exact, ours = (sequence.evaluate(snapshot, compound, data_only=flag) for flag in (False, True))
        T = np.linspace(
            exact.model("vaporPressure").T_range[0], 0.98 * exact.model("criticalTemperature").value, 20
        )
        for name in _COMPARED:
            right, found = (properties.pure_property(pure, name, T) for pure in (exact, ours))
            both = np.isfinite(right.value + found.value)
            within[name] += (np.abs(found.value - right.value) <= found.uncertainty)[both].tolist()
            deviations[name] += np.abs(found.value / right.value - 1)[both].tolist()
    yield "| Property | States | Within our uncertainty | Median deviation |\n|---|---|---|---|"
    for name in _COMPARED:
        share, median = 100 * np.mean(within[name]), 100 * np.median(deviations[name])
        yield f"| {name} | {len(within[name])} | {share:.1f} % | {median:.2g} % |"
    everything = np.concatenate(list(within.values()))
    yield f"| all | {len(everything)} | {100 * everything.mean():.1f} % | |"


def critical_temperatures(snapshot: Snapshot, ranked: list[Compound]) -> Iterator[str]:
    """Each compound's own value is left out of the own method's fit and of the choice of method.

    "Well measured" are those whose best source states the smallest uncertainty.
    """
    name, iupac = (
        "critical temperature",
        {row.cas for row in rows("Critical Properties/IUPACOrganicCriticalProps.tsv")},
    )
    fitted, molecules = estimates.stored(name)
    comparison, target, found = Comparison(molecules), TARGETS[name], []
    refused = 0
    for compound in ranked:
        if not any(
            data.find("Critical temperature") is not None for data in snapshot.data_sets(compound.key)
        ):
            continue
        if not groups.is_organic_molecule(compound):
            continue
        subject = subject_of(snapshot, compound)
        series = subject.data.constant(quantities.CRITICAL_TEMPERATURE, quantities.LIQUID)
        boiling = critical.boiling_from_data(subject, vapor_pressure.series_of(subject), None)
        if not (evidence.usable(series) and boiling and boiling.uncertainty < 0.03 * boiling.value):
            continue
        Tc, fragments = (
            fit_constant(series, 0).value,
            fragments_of(molecule := structure.molecule_of(compound)),
        )
        own, inputs = Molecules.of([fragments], molecules.groups), target.inputs(fragments, boiling.value)
        relation = comparison.relation(own)
        distances = relation.distance[0]
        # The same groups and boiling point: the compound itself, or a stereoisomer filed under another key.
        is_itself = (distances < 1e-6) & (np.abs(fitted.inputs[:, -1] - inputs[-1]) < 0.03)
        if is_itself.any():
            itself = np.argmin(np.where(is_itself, np.abs(fitted.inputs[:, -1] - inputs[-1]), np.inf))
            by_own = Tc * np.exp(fitted.errors[itself, 0])
        else:
            by_own = target.value(fitted.totals(relation, inputs[None])[0], fragments, boiling.value)
        # As in use, the own method needs enough other molecules with each first-order group.
        others = molecules.counts[np.flatnonzero(~is_itself)]
        examples = dict(zip(molecules.groups, (others > 0).sum(axis=0), strict=True))
        needed = [group for group in fragments.counts if group.startswith(FIRST_ORDER)]
        if any(examples.get(group, 0) < estimates._FEWEST_EXAMPLES for group in needed):
            by_own = np.nan
        values = [by_own, *(method(molecule, boiling.value) for _, method in target.rivals)]
        values = [value if value and value > 1.05 * boiling.value else np.nan for value in values]
        if np.all(np.isnan(values)):
            refused += 1
            continue
        choice = estimates.choose(
            fitted.errors,
            np.where(is_itself, np.inf, distances),
            list(np.isfinite(values)),
            fragments.complexity,
        )
        stated = Tc * evidence.joined(series)[0].uncertainty.min()
        doubt = Tc * min(fitted.doubts @ choice.symptoms * (2 if np.isnan(by_own) else 1), target.most_doubt)
        found.append(
            [
                stated,
                bool(iupac & set(compound.cas)),
                doubt,
                values[choice.method] - Tc,
                *(np.array(values) - Tc),
            ]
        )
    table = np.array(found)
    table = table[np.argsort(table[:, 0], kind="stable")]
    methods = ["Chosen", "Own method", *(name for name, _ in target.rivals)]
    yield (
        f"| Set | Compounds | {' | '.join(methods)} | Over 10 K | Covered |\n"
        + "|---" * (4 + len(methods))
        + "|"
    )
    for label, part in (
        ("well measured", table[:_WELL_MEASURED]),
        ("IUPAC", table[table[:, 1] > 0]),
        ("all", table),
    ):
        errors = np.abs(part[:, 3:])
        means = " | ".join(f"{mean:.2f} K" for mean in np.nanmean(errors, axis=0))
        covered = np.mean(errors[:, 0] <= np.hypot(part[:, 0], part[:, 2]))
        yield f"| {label} | {len(part)} | {means} | {np.sum(errors[:, 0] > 10)} | {100 * covered:.1f} % |"
    yield f"\nNo method applies to {refused} more."


def faults(pure: Pure) -> Iterator[str]:
    """What no evaluation may show, whatever its data."""
    json.dumps(asdict(pure), allow_nan=False)
    for name in properties.CURVES.keys() & pure.models.keys():
        model = pure.models[name]
        found = properties.pure_property(pure, name, np.linspace(*model.T_range, 12)[1:-1])
        if np.any(found.status) or not np.all(np.isfinite(found.value) & (found.uncertainty > 0)):
            yield f"{name} has no value or no uncertainty in its own range"
        if model.basis != "reference" and (fault := shapes.fault(name, model)):
            yield f"{name}: {fault}"
    if "vaporNonideality" in pure.models:
        T = np.linspace(*pure.models["vaporNonideality"].T_range, 30)[:-1]
        vapor, liquid = (
            properties.pure_property(pure, n, T).value for n in ("vaporMassDensity", "liquidMassDensity")
        )
        if np.any(np.diff(vapor) <= 0) or np.any(vapor >= liquid) or np.any(vapor <= 0):
            yield "vaporMassDensity: it must rise, and stay under the liquid's"
    points = [
        pure.models[n].value
        for n in ("normalFreezingPoint", "normalBoilingPoint", "criticalTemperature")
        if n in pure.models
    ]
    if points != sorted(points):
        yield "melting, boiling and critical temperatures are out of order"
    if {"acentricFactor", "criticalVolume"} <= pure.models.keys():
        Tc, pc, volume = (pure.models[f"critical{n}"].value for n in ("Temperature", "Pressure", "Volume"))
        if not 0.05 < pc * volume / (R * Tc) < 0.6:
            yield f"no fluid has the critical compressibility factor {pc * volume / (R * Tc):.2g}"
    if (
        unexplained := (properties.CONSTANTS | properties.CURVES).keys()
        - pure.models.keys()
        - pure.missing.keys()
        - {"molecularWeight"}
    ):
        yield f"no reason for the absence of {sorted(unexplained)}"


def sweep(snapshot: Snapshot, ranked: list[Compound], drawn: int = _DRAWN) -> Iterator[str]:
    """Times are of the processor, after the libraries are loaded."""
    sequence.evaluate(snapshot, lookup.resolve("aniline", directory=snapshot))
    others = np.random.default_rng(0).permutation(len(ranked) - _BEST)[:drawn] + _BEST
    for label, compounds in (
        ("best measured", ranked[:_BEST]),
        ("drawn at random", [ranked[i] for i in others]),
    ):
        times, tally = [], Counter[str]()
        for compound in compounds:
            start = time.process_time()
            try:
                pure = sequence.evaluate(snapshot, compound)
                times.append(time.process_time() - start)
                found = list(faults(pure))
            except NotAvailable as error:
                tally["refused"] += 1
                yield f"  {compound.key}: {error}"
                continue
            except Exception:  # noqa: BLE001 - counting crashes is the purpose
                tally["crashes"] += 1
                yield f"  {compound.key}: {traceback.format_exc(-2)}"
                continue
            tally["invalid"] += bool(found)
            tally["in conflict"] += any(
                "Not consistent" in note for m in pure.models.values() for note in m.notes
            )
            yield from (f"  {compound.key}: {fault}" for fault in found)
        yield (
            f"{len(compounds)} {label}: {tally['crashes']} crashes, {tally['invalid']} invalid,"
            f" {tally['refused']} refused, {tally['in conflict']} with a constraint given up;"
            f" median {np.median(times):.2f} s, worst {max(times):.2f} s"
        )
