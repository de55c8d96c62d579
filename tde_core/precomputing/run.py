"""Evaluating many systems: compounds first, then pairs, each unless its very data were evaluated before."""

import functools
from collections import defaultdict, deque
from collections.abc import Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, wait
from dataclasses import asdict, dataclass
from typing import Any

from tde_core.archive.content import DataSet
from tde_core.archive.records import Record, system_term
from tde_core.archive.snapshot import Snapshot
from tde_core.evaluation.binary import series
from tde_core.evaluation.engine import engine_version
from tde_core.evaluation.precomputed import Store
from tde_core.precomputing import jobs
from tde_core.precomputing.jobs import Job, Summary
from tde_core.precomputing.workers import Workers

System = tuple[str, ...]

_DEATH = Summary(failure="the process that evaluated it died")
_BATCH = 500


@dataclass(frozen=True)
class Outcome:
    keys: System
    summary: Summary
    is_reused: bool


def with_compounds(systems: Sequence[System]) -> list[System]:
    """Each once and in order, with every pair's compounds."""
    compounds = {(key,) for system in systems for key in system}
    return sorted(compounds) + sorted({tuple(sorted(system)) for system in systems} - compounds)


class Run:
    def __init__(
        self, snapshot: Snapshot, store: Store, workers: Workers, *, retries_failed: bool = False
    ) -> None:
        self._snapshot, self._store, self._workers, self._retries_failed = (
            snapshot,
            store,
            workers,
            retries_failed,
        )
        self._reactions = defaultdict(list)
        for term in snapshot.reactions():
            for key in term.partition(":")[2].split("|"):
                self._reactions[key].append(term)
        self._records = functools.lru_cache(1024)(snapshot.records)
        self._citation = functools.cache(lambda known: snapshot.record(known).payload)
        self._fingerprint = functools.cache(self._fingerprint_of)
        store.create()

    def outcomes(self, systems: Sequence[System]) -> Iterator[Outcome]:
        """For the systems of `with_compounds`. Each is stored before it is given."""
        for size in (1, 2):
            stage, missing = [system for system in systems if len(system) == size], []
            for start in range(0, len(stage), _BATCH):
                known = {keys: self._stored(keys) for keys in stage[start : start + _BATCH]}
                self._store.share(
                    self._snapshot.version.digest, [self._fingerprint(k) for k in known if known[k]]
                )
                yield from (Outcome(keys, summary, True) for keys, summary in known.items() if summary)
                missing += [keys for keys, summary in known.items() if not summary]
            # A death takes the other jobs in flight with it, so each of those gets a turn alone.
            suspects: list[System] = []
            yield from self._evaluated(missing, suspects, is_alone=False)
            yield from self._evaluated(suspects, [], is_alone=True)

    def _evaluated(
        self, systems: Sequence[System], suspects: list[System], *, is_alone: bool
    ) -> Iterator[Outcome]:
        waiting, running = deque(systems), dict[Future[Any], System]()
        while waiting or running:
            room = 1 if is_alone else 2 * self._workers.capacity()
            while waiting and len(running) < room:
                keys = waiting.popleft()
                running[self._workers.submit(self._job(keys))] = keys
            for future in wait(running, return_when=FIRST_COMPLETED).done:
                keys = running.pop(future)
                try:
                    summary, entries = future.result()
                except self._workers.deaths:
                    if not is_alone:
                        suspects.append(keys)
                        continue
                    summary, entries = _DEATH, {}
                self._store.put(
                    self._snapshot.version.digest, self._fingerprint(keys), asdict(summary), entries
                )
                yield Outcome(keys, summary, False)

    def _stored(self, keys: System) -> Summary | None:
        found = self._store.summary(self._fingerprint(keys))
        return Summary(**found) if found and not (found["failure"] and self._retries_failed) else None

    def _own_terms(self, keys: System) -> list[str]:
        if len(keys) == 1:
            return [system_term(keys), f"key:{keys[0]}", *self._reactions[keys[0]]]
        # A pre-evaluated model depends on whether the archive has its papers.
        behind = sorted({doi for model in self._snapshot.pair_models(*keys) for doi in model.dois})
        terms = [system_term(keys), system_term(keys, "models"), *(f"doi:{doi}" for doi in behind)]
        # The check for swapped components reads a paper's tables of other pairs.
        compared = {series.paper_to_compare(self._snapshot, data) for data in self._snapshot.data_sets(*keys)}
        return terms + [term for doi in sorted(compared - {""}) for term in self._snapshot.paper_terms(doi)]

    def _fingerprint_of(self, keys: System) -> str:
        """A data set's hash covers its citation, and a pair's fingerprint those of its compounds."""
        own = [record.hash for term in self._own_terms(keys) for record in self._records(term)]
        return jobs.fingerprint(*keys, *own, *(self._fingerprint((key,)) for key in keys if len(keys) > 1))

    def _job(self, keys: System) -> Job:
        terms, known = self._own_terms(keys), dict[str, bytes]()
        for key in keys if len(keys) > 1 else ():
            terms += [system_term([key]), f"key:{key}"]
            known |= self._store.entries(self._fingerprint((key,)))
        records: dict[str, list[Record]] = {term: self._records(term) for term in terms}
        contents = (record.content for listed in records.values() for record in listed)
        cited = sorted({content.citation for content in contents if isinstance(content, DataSet)})
        payloads = {term: [record.payload for record in listed] for term, listed in records.items()}
        return Job(keys, payloads, list(map(self._citation, cited)), known, engine_version())
