"""One system's evaluation as a parcel with all its data, so that a worker needs no archive."""

import hashlib
import json
import logging
import zlib
from collections.abc import Callable, Mapping
from dataclasses import asdict, dataclass, field
from typing import Any, cast

import numpy as np

from tde_core.archive.records import Record
from tde_core.archive.snapshot import Snapshot, Version
from tde_core.errors import InvalidInput, NotAvailable
from tde_core.evaluation.binary import binodal, on_demand
from tde_core.evaluation.cache import ModelCache, Result
from tde_core.evaluation.engine import engine_version
from tde_core.evaluation.evaluator import Evaluator
from tde_core.evaluation.precomputed import entry_name
from tde_core.solvents import pools
from tde_core.streams import pairs

_REACTION = "reaction:"
_LLE_STEP = 0.5


@dataclass(frozen=True)
class Job:
    """`terms` has the records' payloads under each term that may be read, and `cited` those of their citations.

    `known` has the compressed cache entries of a pair's compounds.
    """

    keys: tuple[str, ...]
    terms: Mapping[str, list[bytes]]
    cited: list[bytes]
    known: Mapping[str, bytes]
    engine: str


@dataclass(frozen=True)
class Summary:
    """`refusal` says why the data support no model, and `failure` how opentde itself failed.

    A pair has its phase model's `equation`, `basis` and `T_range`, and within that range the lowest and highest
    temperature of two liquids.
    """

    refusal: str = ""
    failure: str = ""
    equation: str = ""
    basis: str = ""
    T_range: list[float] = field(default_factory=list)
    two_liquids: list[float] = field(default_factory=list)


def run(job: Job) -> tuple[Summary, dict[str, bytes]]:
    """With the new cache entries, compressed."""
    if job.engine != engine_version():
        raise InvalidInput(f"a worker has the engine {engine_version()}, but this program has {job.engine}")
    logging.getLogger("tde_core").setLevel(logging.WARNING)
    cache = _Recorder(job.known)
    evaluator = Evaluator(_Excerpt(job), cache)
    try:
        with np.errstate(all="ignore"):
            summary = _pair(evaluator, job.keys) if len(job.keys) == 2 else _compound(evaluator, job.keys[0])
    except NotAvailable as error:
        summary = Summary(refusal=str(error))
    except Exception as error:  # noqa: BLE001 - it is recorded and reported, and the other systems go on
        summary = Summary(failure=f"{type(error).__name__}: {error}")
    return summary, {name: body for name, body in cache.entries.items() if name not in job.known}


def fingerprint(*parts: str) -> str:
    return hashlib.sha256(json.dumps(parts).encode()).hexdigest()[:32]


def _compound(evaluator: Evaluator, key: str) -> Summary:
    pure = evaluator.pure(key)
    on_demand.usual_gas(evaluator, [pure])
    pools.described(evaluator, evaluator.resolve(key))
    return Summary()


def _pair(evaluator: Evaluator, keys: tuple[str, ...]) -> Summary:
    pair = pairs.evaluate(evaluator, keys)
    model, split = pair.model, []
    if model.T_range and not pair.phases.is_cubic:
        T = np.linspace(model.T_range[0], model.T_range[1], 2 + int(np.ptp(model.T_range) / _LLE_STEP))
        split = T[binodal.gap_counts(pair.phases, T) > 0].tolist()
    return Summary("", "", model.equation, model.basis, list(model.T_range), split[:1] + split[-1:])


class _Excerpt(Snapshot):
    """It fails on any other term, since the fingerprint would not cover that."""

    def __init__(self, job: Job) -> None:
        self.version, self._job = Version(0, "excerpt", None, "", 0, 0), job
        self._cited = {record.hash: record for record in map(Record.from_payload, job.cited)}
        self._read: dict[str, list[Record]] = {}

    def records(self, term: str) -> list[Record]:
        # A compound's job has every reaction that it takes part in.
        if term.startswith(_REACTION) and term not in self._job.terms and len(self._job.keys) == 1:
            return []
        if term not in self._read:
            self._read[term] = list(map(Record.from_payload, self._job.terms[term]))
        return self._read[term]

    def record(self, record_hash: str) -> Record:
        return self._cited[record_hash]


class _Recorder(ModelCache):
    def __init__(self, known: Mapping[str, bytes]) -> None:
        self.entries, self._results = dict(known), cast(dict[str, Any], {})

    def get(
        self, key: tuple[str, ...], make: Callable[[], Result], read: Callable[[dict[str, Any]], Result]
    ) -> Result:
        name = entry_name(key)
        if name not in self.entries:
            self.entries[name] = zlib.compress(
                json.dumps(asdict(cast(Any, make())), allow_nan=False).encode()
            )
        if name not in self._results:
            self._results[name] = read(json.loads(zlib.decompress(self.entries[name])))
        return cast(Result, self._results[name])
