"""Recomputes a receipt, and finds what differs."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from tde_api.v1 import common_pb2
from tde_client.errors import UnknownVersion
from tde_client.receipts import Receipt, as_data
from tde_client.transport import Transport

_CAUSES = {
    "archive": "digest",
    "user data": "user_data_digest",
    "engine": "engine",
    "frozen package": "frozen_digest",
}


@dataclass(frozen=True)
class Change:
    """`uncertainty` is the receipt's for that number, if it has one."""

    field: str
    was: object
    now: object
    difference: float | None = None
    uncertainty: float | None = None


@dataclass(frozen=True)
class Replay:
    """`causes` has what was and is, for each part of the stamp that differs."""

    changes: list[Change]
    causes: dict[str, tuple[str, str]]
    stamp: common_pb2.Stamp
    lacks_version: bool
    lacks_user_data: bool


def replay(transport: Transport, receipt: Receipt, at: str | None, frozen: str | None) -> Replay:
    """At the receipt's own version and user data, unless `at` names others or they are not here."""
    request, stamp = receipt.request, receipt.stamp
    pinned = request.package if hasattr(request, "package") else request
    version, _, user_data = (at or "").partition("/")
    versions = [version] if version else [stamp.digest, ""]
    states = [user_data] if user_data else [stamp.user_data_digest or "none", "current"]
    choices = [f"{version}/{state}" for version in versions for state in states]
    if frozen or getattr(pinned, "frozen", ""):
        pinned.frozen, pinned.frozen_digest, choices = frozen or pinned.frozen, "", [at or ""]
    for choice in choices:
        pinned.at = choice
        try:
            response: Any = transport.call(request, receipt.response_type)
            break
        except UnknownVersion:
            if choice == choices[-1]:
                raise
    lacks_version, lacks_user_data = (
        choice.startswith("/") and not frozen,
        choice.endswith("/current") and not user_data,
    )
    stamps = (receipt.stamp, response.stamp)
    causes = {
        cause: (_described(stamps[0], name), _described(stamps[1], name))
        for cause, name in _CAUSES.items()
        if getattr(stamps[0], name) != getattr(stamps[1], name)
    }
    changes = list(_changes("", receipt.result, as_data(response), None))
    return Replay(changes, causes, response.stamp, lacks_version, lacks_user_data)


def _described(stamp: common_pb2.Stamp, name: str) -> str:
    value: str = getattr(stamp, name)
    return (
        value
        if name == "engine"
        else f"{stamp.version} ({value[:12]})"
        if name == "digest"
        else value[:12] or "none"
    )


def _changes(path: str, was: Any, now: Any, doubt: Any) -> Iterator[Change]:
    """Only what the receipt holds is compared: a later release may answer with more."""
    if isinstance(was, list) and isinstance(now, list) and path.endswith("phases"):
        was, now, doubt = (
            {phase.get("name"): phase for phase in phases or ()} for phases in (was, now, doubt)
        )
    if isinstance(was, dict) and isinstance(now, dict):
        for name, part in was.items():
            own = was.get("uncertainty") if name in ("states", "value") else doubt and doubt.get(name)
            yield from _changes(f"{path}.{name}".lstrip("."), part, now.get(name), own)
    elif isinstance(was, list) and isinstance(now, list) and len(was) == len(now):
        doubts = doubt if isinstance(doubt, list) and len(doubt) == len(was) else [None] * len(was)
        for i, parts in enumerate(zip(was, now, doubts, strict=True)):
            yield from _changes(f"{path}[{i}]", *parts)
    elif isinstance(was, list) and isinstance(now, list):
        yield Change(path, f"{len(was)} entries", f"{len(now)} entries")
    elif was != now:
        are_numbers = isinstance(was, float | int) and isinstance(now, float)
        yield Change(
            path, was, now, now - was if are_numbers else None, doubt if isinstance(doubt, float) else None
        )
