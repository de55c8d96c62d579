"""A file's data sets against an evaluation that has not seen them, and their fate in one that has."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

import numpy as np

from tde_core.archive.content import Citation, DataSet
from tde_core.archive.records import Record
from tde_core.archive.snapshot import Snapshot
from tde_core.archive.user import plans
from tde_core.archive.user.entries import Entry, Target
from tde_core.archive.user.overlay import Overlay
from tde_core.compounds.identity import Compound
from tde_core.errors import NotAvailable
from tde_core.evaluation.binary import reading
from tde_core.evaluation.cache import ModelCache
from tde_core.evaluation.evaluator import Evaluator
from tde_core.streams import pairs
from tde_core.streams.checks import compounds, points
from tde_core.streams.checks.pairs import Served
from tde_core.streams.checks.points import Agreement, Compared


@dataclass(frozen=True)
class Fate:
    """Of one quantity in an evaluation with the new data. `quality` and `tests` are those of VLE."""

    quantity: str
    used: int
    rejected: int
    reason: str
    quality: float | None = None
    tests: dict[str, float] = field(default_factory=dict)


@dataclass(frozen=True)
class Review:
    """Of one compound or pair. A mole fraction is that of the first of `compounds`."""

    compounds: tuple[str, ...]
    comparisons: list[tuple[Compared, list[Agreement]]]
    fates: list[Fate]


class _Selection(Snapshot):
    """Only some data sets, for code that reads a snapshot."""

    def __init__(self, whole: Snapshot, sets: Sequence[DataSet]) -> None:
        self._whole, self._sets = whole, sets

    def data_sets(self, *keys: str) -> list[DataSet]:
        return list(self._sets)

    def citation(self, record_hash: str) -> Citation:
        return self._whole.citation(record_hash)


def review(snapshot: Overlay, cache: ModelCache, records: Sequence[Record]) -> tuple[list[Review], Overlay]:
    """Also gives the snapshot with the data. No model that has seen them goes to the disk."""
    addition = plans.addition("", records)
    others = [entry for entry in snapshot.entries if entry.effect != addition.effect]
    after = snapshot.with_entries([*others, addition], records)
    sets = [record.content for record in records if isinstance(record.content, DataSet)]
    # The file may have been added or published already, and must not vouch for itself.
    doi = after.citation(sets[0].citation).doi.lower()
    unseen = [Entry("rejection", "", target=Target(doi))] if doi and snapshot.records(f"doi:{doi}") else []
    lookup = snapshot.with_entries(others).compounds
    new = [r for r in records if isinstance(r.content, Compound) and not lookup("key", r.content.key)]
    before = snapshot.with_entries([*others, *unseen, *[plans.addition("", new)] * bool(new)], records)
    evaluators = Evaluator(before, ModelCache(None) if new else cache), Evaluator(after, ModelCache(None))
    systems = dict.fromkeys(tuple(sorted(data.compounds)) for data in sets if not data.reaction)
    with np.errstate(all="ignore"):
        return [
            _of_system(keys, [data for data in sets if tuple(sorted(data.compounds)) == keys], *evaluators)
            for keys in systems
            if len(keys) <= 2
        ], after


def _of_system(keys: tuple[str, ...], sets: list[DataSet], before: Evaluator, after: Evaluator) -> Review:
    names = tuple(after.resolve(key).name for key in keys)
    citation = after.snapshot.citation(sets[0].citation)
    try:
        new, old = (_of_compound if len(keys) == 1 else _of_pair)(keys, sets, before, after.snapshot)
        fates = list(_fates(keys, after, citation, {one.name for one in new}))
    except NotAvailable as error:
        return Review(names, [], [Fate("all", 0, 0, str(error))])
    return Review(names, [(one, points.literature(one, old)) for one in new], fates)


def _of_compound(
    keys: tuple[str, ...], sets: list[DataSet], before: Evaluator, after: Snapshot
) -> tuple[list[Compared], list[Compared]]:
    pure = before.pure(keys[0])
    return list(compounds.compared(_Selection(after, sets), pure)), list(
        compounds.compared(before.snapshot, pure)
    )


def _of_pair(
    keys: tuple[str, ...], sets: list[DataSet], before: Evaluator, after: Snapshot
) -> tuple[list[Compared], list[Compared]]:
    served = Served(before, keys)
    new = reading.read(sets, after.citation, served.pures)
    kinds = {one.kind for one in new}
    old = reading.read(before.snapshot.data_sets(*keys), before.snapshot.citation, served.pures)
    return list(served.compared(new)), list(served.compared(one for one in old if one.kind in kinds))


def _fates(keys: tuple[str, ...], after: Evaluator, citation: Citation, names: set[str]) -> Iterator[Fate]:
    if len(keys) == 1:
        # Without any reference equation, which would ignore the data.
        models = after.pure(keys[0], data_only=True).models
        names |= {"liquidCompression"} if "liquidMassDensity" in names else set()
        names |= {"vaporNonideality", "virialCoefficient"} if "vaporMassDensity" in names else set()
        for name in sorted(names & models.keys()):
            for source in models[name].sources:
                if source.label == citation.label:
                    yield Fate(name, source.used, source.rejected, source.reason)
        return
    pair = pairs.evaluate(after, keys)
    reports = (one for fit in (pair.fitted, *pair.properties.values()) for one in fit.sets)
    found = [
        Fate(one.quantity, one.used, one.rejected, one.reason, one.quality if one.tests else None, one.tests)
        for one in reports
        if one.label == citation.label
    ]
    # An excess enthalpy is in two fits, mostly with one fate.
    yield from (fate for at, fate in enumerate(found) if fate not in found[:at])
