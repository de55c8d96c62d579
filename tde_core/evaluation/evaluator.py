"""Models on demand, for one version of the archive.

The evaluations import RDKit, CoolProp, thermo and SciPy, which take seconds: only a cache miss loads them.
"""

import functools
import logging

from tde_core.archive.snapshot import Snapshot
from tde_core.compounds import lookup
from tde_core.compounds.identity import Compound
from tde_core.evaluation.cache import ModelCache
from tde_core.evaluation.results import Alternatives, Pure, alternatives_from_data, pure_from_data

log = logging.getLogger(__name__)


class Evaluator:
    def __init__(self, snapshot: Snapshot, cache: ModelCache) -> None:
        self.snapshot = snapshot
        self.cache = cache
        self.resolve = functools.lru_cache(4096)(functools.partial(lookup.resolve, directory=snapshot))

    def pure(self, identifier: str, *, data_only: bool = False) -> Pure:
        """`data_only` ignores the reference equation that the compound may have."""
        compound = self.resolve(identifier)

        def make() -> Pure:
            log.info("Evaluating %s", compound.name)
            from tde_core.evaluation.pure import sequence

            return sequence.evaluate(self.snapshot, compound, data_only=data_only)

        return self.cache.get(self._key("pure", compound, data_only), make, pure_from_data)

    def alternatives(self, identifier: str, family: str, *, data_only: bool = False) -> Alternatives:
        """The compound's curves, refitted to the equations of one of `ALTERNATIVE_FAMILIES`."""

        def make() -> Alternatives:
            from tde_core.evaluation.pure import alternatives

            return alternatives.refit(self.pure(identifier, data_only=data_only), family)

        return self.cache.get(
            self._key(family, self.resolve(identifier), data_only), make, alternatives_from_data
        )

    def _key(self, what: str, compound: Compound, data_only: bool) -> tuple[str, ...]:
        return (self.snapshot.version.digest, what, compound.key, compound.name, *["data only"] * data_only)
