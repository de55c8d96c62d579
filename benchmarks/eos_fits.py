"""Every figure on equations of state in docs/figures.md, from the current version in TDE_HOME.

python benchmarks/eos_fits.py [--compounds 200] [benzene] [references] [coverage] [sweep]
"""

import argparse
import random
from collections import Counter, defaultdict
from collections.abc import Iterator

import eos_checks
import numpy as np
from folds import REPORTED_FOLD, WithoutFold

from tde_core import home
from tde_core.archive.content import DataSet
from tde_core.archive.snapshot import Snapshot
from tde_core.archive.store import Archive
from tde_core.compounds import lookup
from tde_core.compounds.identity import Compound
from tde_core.errors import NotAvailable
from tde_core.evaluation.eos import case
from tde_core.evaluation.eos.results import EQUATION_OF_STATE
from tde_core.evaluation.pure import quantities, reference, sequence
from tde_core.evaluation.results import Pure
from tde_core.streams import fluids
from tde_core.streams.fluid_properties import fluid_property

_MODELS = ("span-wagner", "pc-saft", "translated-peng-robinson", "sanchez-lacombe")
# Every fit starts from the equations of these two.
_ANCHORS = ("Krypton", "n-Decane")
_WELL_MEASURED, _COVERED = 20, 24


class SaturationOnly(Snapshot):
    """Vapor pressures and densities on the phase boundary, the constants, and the ideal gas."""

    def __init__(self, whole: Snapshot) -> None:
        vars(self).update(vars(whole))

    def data_sets(self, *keys: str) -> list[DataSet]:
        return [data for data in super().data_sets(*keys) if self._is_wanted(data)]

    @staticmethod
    def _is_wanted(data: DataSet) -> bool:
        names = {column.quantity for column in data.columns if column.role == "property"}
        if data.phase_names == {"Ideal gas"} or all(
            n.startswith(("Critical", "Normal", "Triple")) for n in names
        ):
            return True
        is_saturated = data.phase_names >= {"Liquid", "Gas"} or data.basis == "handbook"
        return is_saturated and names <= {quantities.SATURATION_PRESSURE, *quantities.DENSITY.forms}


def _evaluated(snapshot: Snapshot, compound: Compound) -> Pure:
    return sequence.evaluate(snapshot, compound, data_only=True)


def _is_promising(snapshot: Snapshot, pure: Pure) -> bool:
    try:
        return case.gather(snapshot, pure).prognosis.verdict == "good"
    except NotAvailable:
        return False


def _with_references(snapshot: Snapshot, compounds: list[Compound]) -> Iterator[Pure]:
    for compound in compounds:
        if reference.fluid_name(compound) not in (None, *_ANCHORS):
            pure = _evaluated(snapshot, compound)
            if _is_promising(snapshot, pure):
                yield pure


def benzene(snapshot: Snapshot, *_: object) -> Iterator[str]:
    """The experiment of the paper's section 8."""
    compound, little = lookup.resolve("benzene", directory=snapshot), SaturationOnly(snapshot)
    pure = eos_checks.fitted(little, _evaluated(little, compound), "span-wagner").pure
    whole = case.gather(snapshot, _evaluated(snapshot, compound))
    points = whole.points.where(
        whole.points.of_kind("singlePhaseDensity") & (np.abs(whole.points.T - whole.Tc) > 10)
    )
    misses = 100 * np.abs(
        fluids.substance(pure).at(points.T, points.p, points.is_liquid).density / points.value - 1
    )
    yield (
        f"Benzene from saturation alone: {len(misses)} single-phase densities of {len(set(points.paper))} papers,"
        f" {points.T.min():.0f} to {points.T.max():.0f} K, up to {points.p.max() / 1e6:.0f} MPa"
    )
    yield f"  mean {misses.mean():.2f} %, worst {misses.max():.2f} %, {np.mean(misses < 1):.1%} within 1 %"
    exact = eos_checks.exact(pure, "massDensity", points.T, points.p) / pure.molar_mass
    is_wrong = np.abs(exact / points.value - 1) > 0.02
    worst = misses[~is_wrong].max()
    yield f"  {is_wrong.sum()} are over 2 % from the reference equation too; the worst other is {worst:.2f} %"
    T, p = (a.ravel() for a in np.meshgrid(np.arange(285.0, 725, 10), np.geomspace(1e5, 1e8, 40)))
    clear = (np.abs(T - whole.Tc) > 10) & ~(
        np.abs(np.log(p / eos_checks.exact(pure, "vaporPressure", T, None))) < 0.05
    )
    T, p = T[clear], p[clear]
    misses = 100 * np.abs(
        fluid_property(pure, "massDensity", T, p).value / eos_checks.exact(pure, "massDensity", T, p) - 1
    )
    yield (
        f"  against the reference equation at {np.isfinite(misses).sum()} states, the gas and supercritical too:"
        f" mean {np.nanmean(misses):.2f} %, worst {np.nanmax(misses):.2f} %, {np.mean(misses < 1):.1%} within 1 %"
    )


def references(snapshot: Snapshot, compounds: list[Compound], _: int) -> Iterator[str]:
    """The fluids with a good prognosis that have the most measured points."""

    def measured(compound: Compound) -> int:
        return sum(len(d.values) for d in snapshot.data_sets(compound.key) if d.basis == "experimental")

    ranked = sorted(filter(reference.fluid_name, compounds), key=measured, reverse=True)
    yield "Mean deviation from the reference equation in %: liquid density, vapor pressure, speed of sound"
    rows = []
    for _, pure in zip(range(_WELL_MEASURED), _with_references(snapshot, ranked), strict=False):
        found = eos_checks.fitted(snapshot, pure, "span-wagner")
        rows.append(100 * np.array(eos_checks.at_measured_states(snapshot, found.pure)))
        yield f"  {pure.compound.name[:40]:40} {' '.join(f'{x:6.3f}' for x in rows[-1])}  {found.seconds:.1f} s"
    met = np.sum(np.all(np.array(rows) <= [0.2, 0.5, 2], axis=1))
    yield f"  median {np.median(rows, axis=0).round(3)}; {met} of {len(rows)} are within 0.2, 0.5 and 2 %"


def coverage(snapshot: Snapshot, compounds: list[Compound], _: int) -> Iterator[str]:
    """Fluids drawn at random, however well measured, over all the states that are served."""
    drawn = zip(range(_COVERED), _with_references(snapshot, compounds), strict=False)
    pures = [pure for _, pure in drawn]
    for model in _MODELS:
        found = defaultdict(list)
        for pure in pures:
            try:
                for name, *columns in eos_checks.on_a_grid(eos_checks.fitted(snapshot, pure, model).pure):
                    found[name].append(columns)
            except NotAvailable as error:
                yield f"  {error}"
        yield f"{model}, {len(found['vaporPressure'])} fluids: median deviation and uncertainty, share covered"
        for name, parts in found.items():
            misses, ratios = (np.concatenate(column) for column in zip(*parts, strict=True))
            medians = f"{np.median(misses):7.2%} {np.median(misses / ratios):7.2%}"
            yield f"  {name:22} {medians} {np.mean(ratios <= 1):6.1%} of {len(ratios)}"


def sweep(snapshot: Snapshot, compounds: list[Compound], count: int) -> Iterator[str]:
    """Compounds with a good prognosis, drawn at random."""
    seconds, forms, done = defaultdict(list), Counter(), 0
    for compound in compounds:
        # No good prognosis without these, and it spares most of the evaluations.
        names = {
            c.quantity
            for d in snapshot.data_sets(compound.key)
            if "Liquid" in d.phase_names
            for c in d.columns
        }
        if not (any("eat capacity at" in name for name in names) and names & quantities.DENSITY.forms.keys()):
            continue
        if not _is_promising(snapshot, pure := _evaluated(snapshot, compound)):
            continue
        for model in _MODELS[:2]:
            try:
                found = eos_checks.fitted(snapshot, pure, model)
                seconds[model].append(found.seconds)
                forms[found.pure.model(EQUATION_OF_STATE).equation] += 1
            except NotAvailable as error:
                yield f"  {error}"
        if (done := done + 1) == count:
            break
    for model, times in seconds.items():
        spent = f"median {np.median(times):.2f} s, longest {max(times):.1f} s"
        yield f"{model}: {len(times)} of {done} valid; {spent}"
    yield f"  {dict(forms)}"


def main() -> None:
    checks = {check.__name__: check for check in (benzene, references, coverage, sweep)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", help="default: all four")
    parser.add_argument("--compounds", type=int, default=200, help="how many the sweep draws")
    given = parser.parse_args()
    if unknown := set(given.parts) - checks.keys():
        parser.error(f"unknown part {unknown.pop()!r}")
    folded = WithoutFold(Archive(home.data_folder()), REPORTED_FOLD)
    snapshot = folded.whole
    if not snapshot.version.papers:
        parser.error("the current version has no papers: import the ThermoML Archive first")
    compounds = [snapshot.compounds("key", key)[0] for (key,) in folded.systems(1)]
    random.Random(0).shuffle(compounds)
    with np.errstate(all="ignore"):
        for name in given.parts or checks:
            for line in checks[name](snapshot, compounds, given.compounds):
                print(line, flush=True)


if __name__ == "__main__":
    main()
