"""A pair's models, from the cache where they are there. Only a miss loads the slow libraries."""

import logging
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from tde_core.errors import NotAvailable
from tde_core.evaluation import tables
from tde_core.evaluation.binary import pre_evaluated
from tde_core.evaluation.binary.measurements import VLE
from tde_core.evaluation.binary.options import Options
from tde_core.evaluation.binary.phases import CUBIC
from tde_core.evaluation.binary.results import Fitted, Properties, fitted_from_data, properties_from_data
from tde_core.evaluation.evaluator import Evaluator
from tde_core.evaluation.results import Pure, model_from_data
from tde_core.models import table
from tde_core.models.hayden_oconnell import ACID, BONDING_CLASSES
from tde_core.models.model import Model

log = logging.getLogger(__name__)

BEST = "best"
DIMERISING = "hayden-oconnell"
_USUAL = Options()


def pair_fit(
    evaluator: Evaluator, equation: str, first: Pure, second: Pure, options: Options = _USUAL
) -> Fitted:
    """`equation` is peng-robinson, an activity model, or BEST of those. The keys must be in order."""
    options = Options(terms=options.terms) if equation == CUBIC else options
    equations = table.LIQUID_MODELS if equation == BEST else [equation]

    def make() -> Fitted:
        log.info("Evaluating %s + %s", first.compound.name, second.compound.name)
        from tde_core.evaluation.binary import activity, cubic, pair_data

        # An optimiser's wild steps overflow; what is not finite in the end is refused there.
        with np.errstate(all="ignore"):
            pair = pair_data.PairData(evaluator.snapshot, equipped(evaluator, [first, second], options.gas))
            own = (
                cubic.evaluate(pair, options)
                if equation == CUBIC
                else activity.evaluate(pair, equations, options)
            )
        stored = pre_evaluated.standing(evaluator.snapshot, _keys(first, second))
        return pre_evaluated.of_phases(own, stored, equations, options)

    return evaluator.cache.get(
        _key(evaluator, first, second, equation, repr(options)), make, fitted_from_data
    )


def pair_model(
    evaluator: Evaluator, equation: str, first: Pure, second: Pure, options: Options = _USUAL
) -> Model:
    found = pair_fit(evaluator, equation, first, second, options)
    if found.model is None:
        raise NotAvailable(f"{found.missing}. Try the model peng-robinson, or ask for ideal")
    return found.model


def pair_properties(evaluator: Evaluator, first: Pure, second: Pure) -> dict[str, Fitted]:
    """By the names of `pure_values.UNITS`; a property that nobody measured is absent."""

    def make() -> Properties:
        from tde_core.evaluation.binary import pair_data, properties

        with np.errstate(all="ignore"):
            own = properties.evaluate(pair_data.PairData(evaluator.snapshot, [first, second]))
        return pre_evaluated.of_properties(own, evaluator.snapshot, _keys(first, second))

    return evaluator.cache.get(_key(evaluator, first, second, "properties"), make, properties_from_data).fits


def suits_activity_model(evaluator: Evaluator, first: Pure, second: Pure) -> bool:
    """Whether a compound forms hydrogen bonds, and most of the pair's boiling points suit an activity model."""
    pures = first, second
    if not all(tables.can_build(table.ACTIVITY, pure) for pure in pures):
        return False
    classes = {BONDING_CLASSES[int(_molecular(evaluator, pure, "bondingClass").value)] for pure in pures}
    if not classes & {"acid", "water", "alcohol"}:
        return False
    found = pair_fit(evaluator, BEST, first, second, Options(usual_gas(evaluator, pures)))
    stored = pre_evaluated.standing(evaluator.snapshot, _keys(first, second))
    if stored and not (found.model and found.model.basis == "experimental"):
        return stored[0].equation != CUBIC
    boiling = [one for one in found.sets if one.kind == VLE]
    return found.model is not None and sum(one.used - one.rejected for one in boiling) >= 0


def usual_gas(evaluator: Evaluator, pures: Sequence[Pure]) -> str:
    """Virial, unless a carboxylic acid pairs up in the vapor."""
    volatile = [pure for pure in pures if tables.can_build(table.ACTIVITY, pure)]
    has_acid = any(_molecular(evaluator, pure, "bondingClass").value == ACID for pure in volatile)
    return DIMERISING if has_acid else "virial"


def equipped(evaluator: Evaluator, pures: Sequence[Pure], gas: str) -> tuple[Pure, ...]:
    """The compounds, with the further constants that the gas model needs."""
    names = ("bondingClass", "dipoleMoment", "radiusOfGyration")
    return tuple(
        replace(pure, models=pure.models | {name: _molecular(evaluator, pure, name) for name in names})
        if gas == DIMERISING and tables.can_build(table.ACTIVITY, pure)
        else pure
        for pure in pures
    )


def _molecular(evaluator: Evaluator, pure: Pure, name: str) -> Model:
    def make() -> Model:
        from tde_core.evaluation.binary import molecules

        return molecules.CONSTANTS[name](pure)

    return evaluator.cache.get(
        (evaluator.snapshot.version.digest, name, pure.compound.key), make, model_from_data
    )


def _keys(first: Pure, second: Pure) -> tuple[str, str]:
    return first.compound.key, second.compound.key


def _key(evaluator: Evaluator, first: Pure, second: Pure, *what: str) -> tuple[str, ...]:
    """With the names, which the reasons for rejection quote."""
    compounds = first.compound, second.compound
    assert compounds[0].key < compounds[1].key
    return evaluator.snapshot.version.digest, *what, *(part for c in compounds for part in (c.key, c.name))
