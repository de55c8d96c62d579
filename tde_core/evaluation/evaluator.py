"""Models on demand, for one version of the archive.

The evaluations import RDKit, CoolProp, thermo and SciPy, which take seconds: only a cache miss loads them.
"""

import functools
import logging

from tde_core.archive.snapshot import Snapshot
from tde_core.compounds import lookup
from tde_core.evaluation.cache import ModelCache
from tde_core.evaluation.results import Pure, pure_from_data

log = logging.getLogger(__name__)


class Evaluator:
    def __init__(self, snapshot: Snapshot, cache: ModelCache) -> None:
        self.snapshot = snapshot
        self.cache = cache
        self.resolve = functools.lru_cache(4096)(functools.partial(lookup.resolve, directory=snapshot))

    def pure(self, identifier: str) -> Pure:
        compound = self.resolve(identifier)

        def make() -> Pure:
            log.info("Evaluating %s", compound.name)
            from tde_core.evaluation.pure import sequence

            return sequence.evaluate(self.snapshot, compound)

        key = (self.snapshot.version.digest, "pure", compound.key, compound.name)
        return self.cache.get(key, make, pure_from_data)
