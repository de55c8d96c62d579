"""Models on demand, for one version of the archive.

The evaluations import RDKit, CoolProp, thermo and SciPy, which take seconds: only a cache miss loads them.
"""

import functools
import logging

from tde_core.archive.snapshot import Snapshot
from tde_core.compounds import lookup
from tde_core.evaluation.cache import ModelCache
from tde_core.evaluation.results import Pure, model_from_data, pure_from_data
from tde_core.models.model import Model

log = logging.getLogger(__name__)


class Evaluator:
    def __init__(self, snapshot: Snapshot, cache: ModelCache) -> None:
        self.snapshot = snapshot
        self._cache = cache
        self.resolve = functools.lru_cache(4096)(functools.partial(lookup.resolve, directory=snapshot))

    def pure(self, identifier: str) -> Pure:
        compound = self.resolve(identifier)

        def make() -> Pure:
            log.info("Evaluating %s", compound.name)
            from tde_core.evaluation.pure import sequence

            return sequence.evaluate(self.snapshot, compound)

        key = (self.snapshot.version.digest, "pure", compound.key, compound.name)
        return self._cache.get(key, make, pure_from_data)

    def pair(self, equation: str, first: Pure, second: Pure) -> Model:
        """`equation` is nrtl or peng-robinson. The pair must be in the order of its keys."""
        keys = (first.compound.key, second.compound.key)
        assert keys[0] < keys[1]

        def make() -> Model:
            log.info("Evaluating %s + %s", first.compound.name, second.compound.name)
            from tde_core.evaluation.binary import activity, cubic

            evaluations = {"nrtl": activity.evaluate, "peng-robinson": cubic.evaluate}
            return evaluations[equation](self.snapshot, first, second)

        return self._cache.get((self.snapshot.version.digest, equation, *keys), make, model_from_data)
