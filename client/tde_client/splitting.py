"""A batch that is too large for one message goes in several, and their replies are joined."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

from google.protobuf.message import Message

from tde_api import columns

Response = TypeVar("Response", bound=Message)

_AMOUNTS = ("z", "x", "first", "second")
# In a reply. A server takes several times as many.
_NUMBERS = 4_000_000


def call(
    send: Callable[[Any, type[Response]], Response], request: Any, kind: type[Response], width: int = 1
) -> Response:
    """`width` is the number of compounds."""
    known = request.DESCRIPTOR.fields_by_name
    sizes = {
        name: width if name in _AMOUNTS else 1
        for name in (*columns.FIELDS.values(), *_AMOUNTS)
        if name in known
    }
    count = max(len(getattr(request, name)) // size for name, size in sizes.items())
    step = max(1, _NUMBERS // _reply_width(request, width))
    if count <= step:
        return send(request, kind)
    part = type(request)()
    part.CopyFrom(request)
    whole = {
        n: columns.take(getattr(request, n)) for n, size in sizes.items() if len(getattr(request, n)) > size
    }
    joined: Any = None
    for start in range(0, count, step):
        for name, values in whole.items():
            part.ClearField(name)
            columns.put(part, **{name: values[start * sizes[name] : (start + step) * sizes[name]]})
        reply: Any = send(part, kind)
        if joined is not None:
            _append(joined, reply)
            continue
        joined = reply
        # A package is pinned already; without this, an update could come between two parts.
        if "at" in known:
            part.at = f"{reply.stamp.digest}/{reply.stamp.user_data_digest or 'none'}"
    return cast(Response, joined)


def _reply_width(request: Any, width: int) -> int:
    """At most so many numbers for each state."""
    each = max(columns.property_width(getattr(request, "property", ""), width), columns.flash_width(width))
    return each * max(2, columns.copies(request, width))


def _append(whole: Any, part: Any) -> None:
    """Phases and the parts of a budget are the same in every reply, and in the same order."""
    for field, value in part.ListFields():
        own = getattr(whole, field.name)
        if field.name in ("stamp", "origin", "compound", "sources", "shape"):
            continue
        if field.name == "basis":
            whole.basis = max(own, value)
        elif field.name == "failures":
            own.extend(failure for failure in value if failure not in own)
        elif field.message_type and field.is_repeated:
            for mine, theirs in zip(own, value, strict=True):
                _append(mine, theirs)
        elif field.message_type:
            _append(own, value)
        elif field.is_repeated:
            columns.put(whole, **{field.name: columns.take(value)})
