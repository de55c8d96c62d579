"""Models that were fitted elsewhere stand in for a pair's measurements, until the archive has those."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from tde_core.archive.content import PHASES, PairModel
from tde_core.archive.snapshot import Snapshot
from tde_core.evaluation.binary.options import Options
from tde_core.evaluation.binary.results import Fitted, Properties
from tde_core.models.model import Model, Source, as_rows

UNUSED = "the pre-evaluated model cannot take further data"


def standing(snapshot: Snapshot, keys: Sequence[str], subject: str = PHASES) -> list[PairModel]:
    """The preferred one first. Once the archive has one of a model's papers, its evaluation decides."""
    return [
        model
        for model in snapshot.pair_models(*keys)
        if model.subject == subject and not any(snapshot.records(f"doi:{doi}") for doi in model.dois)
    ]


def of_phases(own: Fitted, stored: Sequence[PairModel], equations: Sequence[str], options: Options) -> Fitted:
    """`own` is what the archive's data gave for one of the equations."""
    if not stored:
        return own
    if own.model and own.model.basis == "experimental":
        return _noted(own, _set_aside(stored[0]))
    fitting = [
        one for one in stored if one.equation in equations and not (options.terms or options.symmetric)
    ]
    if not fitting:
        offered = " and ".join(one.equation for one in stored)
        return _noted(own, f"Measurements support the pre-evaluated {offered}, with the usual terms.")
    found = _in_place_of(own, fitting[0])
    if fitting[0].gas not in ("", options.gas):
        return _noted(found, f"It was fitted under the gas model {fitting[0].gas}.")
    return found


def of_properties(own: Properties, snapshot: Snapshot, keys: Sequence[str]) -> Properties:
    fits = dict(own.fits)
    for name in sorted({model.subject for model in snapshot.pair_models(*keys)} - {PHASES}):
        for stored in standing(snapshot, keys, name)[:1]:
            found = fits.get(name, Fitted(None))
            fits[name] = _noted(found, _set_aside(stored)) if found.model else _in_place_of(found, stored)
    return Properties(fits)


def model_of(stored: PairModel) -> Model:
    count = len(stored.parameters)
    errors = np.array([[0.0] * (count - len(row)) + row for row in stored.errors])
    note = (
        f"Pre-evaluated from {_papers(stored)} that this version lacks, of mean quality {stored.quality:.2f}."
    )
    return Model(
        stored.equation,
        stored.parameters,
        as_rows(np.einsum("di,dj->ij", errors, errors)),
        "pre-evaluated",
        stored.T_range,
        stored.constants,
        tuple(Source(**source) for source in stored.sources),
        (note, *stored.notes),
    )


def _in_place_of(own: Fitted, stored: PairModel) -> Fitted:
    unused = (
        replace(one, used=0, rejected=one.used + one.rejected, reason=UNUSED, deviation=None, weight=0.0)
        if one.used
        else one
        for one in own.sets
    )
    return Fitted(model_of(stored), tuple(unused), stored.adequacy, predictions=own.predictions)


def _noted(found: Fitted, note: str) -> Fitted:
    return replace(found, model=found.model and replace(found.model, notes=(*found.model.notes, note)))


def _set_aside(stored: PairModel) -> str:
    return f"It replaces a pre-evaluated model, and so knows nothing of the {_papers(stored)} behind that."


def _papers(stored: PairModel) -> str:
    return f"{len(stored.sources)} paper{'s' * (len(stored.sources) > 1)}"
