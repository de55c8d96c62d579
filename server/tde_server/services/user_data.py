"""UserDataService: the only calls that change anything."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import Protocol

from tde_api.v1 import user_data_pb2 as api
from tde_core.archive.user import plans, targets
from tde_core.archive.user.entries import Entry
from tde_core.archive.user.overlay import SEPARATOR, Overlay
from tde_core.archive.user.store import Plan
from tde_core.errors import InvalidInput
from tde_core.formats import amendments
from tde_server.library import Library
from tde_server.services import data

_MAX_TEXT = 2000


class _Request(Protocol):
    request_id: str
    at: str


def add_data(library: Library, request: api.AddDataRequest) -> api.AddDataResponse:
    # It loads the evaluations, which an answer from cached models must not.
    from tde_core.formats.remarks import remarks

    name, snapshot = _short("name", request.file.name) or "a file", _snapshot(library, request)
    _short("source", request.file.source)
    found = data.understood(request.file, snapshot)
    entry = plans.addition(name, found.records)
    after = snapshot.with_entries([*snapshot.entries, entry], found.records)
    warnings = [f"Left out: {problem}." for problem in found.problems]
    warnings += remarks(after, [content for _, content in found.data_sets])
    if snapshot.records(f"doi:{after.paper_name(found.data_sets[0][1].citation)}") and entry.effect not in {
        known.effect for known in snapshot.entries
    }:
        warnings.append(
            "This DOI is known already. The file's tables stand in for the archive's of the same properties."
        )

    def plan(in_force: plans.Entries) -> Plan:
        warnings.extend(plans.overlaps(entry, in_force, after))
        return plans.entering([entry], found.records, in_force)

    change = _change(library, request, plan)
    change.warnings.extend(warnings)
    sets = [data.data_set_message(after, record) for record, _ in found.data_sets]
    return api.AddDataResponse(change=change, understood=found.account, data_sets=sets)


def remove_entries(library: Library, request: api.RemoveEntriesRequest) -> api.RemoveEntriesResponse:
    return api.RemoveEntriesResponse(
        change=_change(library, request, partial(plans.removing, request.entries))
    )


def reject_data(library: Library, request: api.RejectDataRequest) -> api.RejectDataResponse:
    asked, reason = request.target, _short("reason", request.reason)
    aimed = targets.aim(_snapshot(library, request), asked.name, asked.points, asked.paper)
    entries = [Entry("rejection", about, reason, target=target) for target, about in aimed]
    return api.RejectDataResponse(change=_enter(library, request, entries))


def restore_data(library: Library, request: api.RestoreDataRequest) -> api.RestoreDataResponse:
    asked = request.target
    plan: Callable[[plans.Entries], Plan]
    if asked.name.isdecimal() and len(asked.name) < 8:
        if asked.points or asked.paper:
            raise InvalidInput("an entry is restored whole: give its number alone")
        plan = partial(plans.reviving, int(asked.name), library.user_store.all_entries())
    else:
        plan = partial(
            plans.lifting, targets.aim(_snapshot(library, request), asked.name, asked.points, asked.paper)
        )
    return api.RestoreDataResponse(change=_change(library, request, plan))


def amend_data(library: Library, request: api.AmendDataRequest) -> api.AmendDataResponse:
    asked, kind = request.target, request.WhichOneof("change")
    if kind is None or asked.paper:
        raise InvalidInput("give a data set, and either a value or an uncertainty")
    make = amendments.correction if kind == "value" else amendments.uncertainty
    reason, text = _short("reason", request.reason), getattr(request, kind)
    entries = make(_snapshot(library, request), asked.name, asked.points, request.column, text, reason)
    return api.AmendDataResponse(change=_enter(library, request, entries))


def _snapshot(library: Library, request: _Request) -> Overlay:
    if SEPARATOR in request.at:
        raise InvalidInput("at: only the current user data can be changed, so give a version alone")
    return library.snapshot(library.version(request.at))


def _enter(library: Library, request: _Request, entries: Sequence[Entry]) -> api.UserChange:
    return _change(library, request, partial(plans.entering, entries, ()))


def _change(library: Library, request: _Request, plan: Callable[[plans.Entries], Plan]) -> api.UserChange:
    _snapshot(library, request)
    view = library.version(request.at)
    step = library.user_store.change(_short("request_id", request.request_id), plan)
    stamp = library.stamp(replace(view, user_data=step.digest) if step else view)
    return api.UserChange(step=data.step_message(step) if step else None, stamp=stamp)


def _short(field: str, text: str) -> str:
    if len(text) > _MAX_TEXT:
        raise InvalidInput(f"{field} has more than {_MAX_TEXT} characters")
    return text
