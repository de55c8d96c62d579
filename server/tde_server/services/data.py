"""DataService: listing."""

from typing import TYPE_CHECKING

import numpy as np

from tde_api import columns
from tde_api.v1 import data_pb2
from tde_core.archive.content import DataSet
from tde_core.archive.records import Record, system_term
from tde_core.archive.user import targets
from tde_core.archive.user.entries import Entry, amended
from tde_core.archive.user.overlay import Overlay
from tde_core.archive.user.store import Step
from tde_core.errors import InvalidInput
from tde_core.formats.tables.options import Options, Substance
from tde_server.library import Library

if TYPE_CHECKING:
    from tde_core.formats.user_files import Understood

_MAX_COMPONENTS = 10


def list_user_data(library: Library, request: data_pb2.ListUserDataRequest) -> data_pb2.ListUserDataResponse:
    view = library.version(request.at)
    snapshot = library.snapshot(view)
    entries = [
        entry_message(number, entry, targets.reached(snapshot, entry), targets.set_aside(snapshot, entry))
        for number, entry in library.user_store.entries(view.user_data).items()
    ]
    history = map(step_message, library.user_store.history() if request.history else ())
    return data_pb2.ListUserDataResponse(entries=entries, history=history, stamp=library.stamp(view))


def list_data_sets(library: Library, request: data_pb2.ListDataSetsRequest) -> data_pb2.ListDataSetsResponse:
    if not 0 < len(request.compounds) <= _MAX_COMPONENTS:
        raise InvalidInput(f"compounds: give 1 to {_MAX_COMPONENTS}")
    view = library.version(request.at)
    snapshot, keys = (
        library.snapshot(view),
        [library.evaluator(view).resolve(one).key for one in request.compounds],
    )
    found = [data_set_message(snapshot, record) for record in snapshot.originals(system_term(keys))]
    found.sort(key=lambda one: (not one.own, one.columns[0].quantity, one.label))
    return data_pb2.ListDataSetsResponse(data_sets=found, stamp=library.stamp(view))


def get_data_set(library: Library, request: data_pb2.GetDataSetRequest) -> data_pb2.GetDataSetResponse:
    view = library.version(request.at)
    snapshot = library.snapshot(view)
    found = data_set_message(snapshot, targets.data_set(snapshot, request.id)[0], with_numbers=True)
    return data_pb2.GetDataSetResponse(data_set=found, stamp=library.stamp(view))


def understood(file: data_pb2.DataFile, snapshot: Overlay) -> "Understood":
    # The readers would slow every start.
    from tde_core.formats.user_files import read_file

    fields = {"T": "temperature", "p": "pressure"}
    options = Options(
        compounds=tuple(Substance(one.identifier, one.mol_file) for one in file.compounds),
        names=tuple(file.names),
        columns=dict(file.columns),
        conditions={name: getattr(file, field) for name, field in fields.items() if file.HasField(field)},  # type: ignore[arg-type]
        coverage=file.coverage if file.HasField("coverage") else None,
        **{
            name: getattr(file, name)
            for name in ("kind", "phase", "solid", "decimal", "encoding", "sheet", "source")
        },
    )
    return read_file(file.name, file.content, options, snapshot)


def entry_message(number: int, entry: Entry, reached: list[Record], set_aside: int = 0) -> data_pb2.UserEntry:
    ids = [record.hash[: targets.ID_LENGTH] for record in reached]
    return data_pb2.UserEntry(
        number=number,
        kind=entry.kind,
        about=entry.about,
        reason=entry.reason,
        data_sets=ids,
        pre_evaluated_models=set_aside,
    )


def step_message(step: Step) -> data_pb2.UserStep:
    added, removed = (
        [entry_message(*one, []) for one in part.items()] for part in (step.added, step.removed)
    )
    return data_pb2.UserStep(
        number=step.number, time=step.time, user_data_digest=step.digest, added=added, removed=removed
    )


def data_set_message(snapshot: Overlay, record: Record, *, with_numbers: bool = False) -> data_pb2.DataSet:
    original = record.content
    assert isinstance(original, DataSet)
    data, is_rejected = amended(record.hash, original, snapshot.aimed_at(record))
    before, after = (np.hstack([one.values, one.uncertainties]) for one in (original, data))
    is_amended = ((before != after) & ~np.isnan(after)).any(axis=1)
    citation, names = snapshot.citation(data.citation), {key: _name(snapshot, key) for key in data.compounds}
    temperatures = data.values[:, [column.unit == "K" and column.is_direct for column in data.columns]]
    known = temperatures[np.isfinite(temperatures)]
    message = data_pb2.DataSet(
        id=record.hash[: targets.ID_LENGTH],
        label=citation.label,
        doi=citation.doi,
        own=record.hash in snapshot.own,
        compounds=names.values(),
        phases=[
            phase.name + f" of {names.get(phase.compound)}" * bool(phase.compound) for phase in data.phases
        ],
        points=len(data.values),
        temperature_range=[known.min(), known.max()] if len(known) else [],
        rejected_points=(np.flatnonzero(is_rejected) + 1).tolist(),
        amended_points=(np.flatnonzero(is_amended) + 1).tolist(),
    )
    for at, column in enumerate(data.columns):
        added = message.columns.add(
            quantity=column.quantity + f" ({column.details.get('ePresentation')})" * (not column.is_direct),
            unit=column.unit,
            phase=column.phase,
            compound=names.get(column.compound, column.compound),
            measured=column.role == "property",
        )
        if with_numbers:
            columns.put(added, value=data.values[:, at], uncertainty=data.uncertainties[:, at])
    return message


def _name(snapshot: Overlay, key: str) -> str:
    return next((compound.name for compound in snapshot.compounds("key", key)), key)
