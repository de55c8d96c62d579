"""From requests' bytes to responses' or a status: the one path of remote and embedded calls."""

import functools
import logging
import re
from collections.abc import Callable, Generator, Iterable
from dataclasses import dataclass
from types import ModuleType
from typing import Any

from google.protobuf import message_factory
from google.protobuf.message import DecodeError, Message
from google.rpc import code_pb2, error_details_pb2, status_pb2

from tde_api.v1 import (
    archive_pb2,
    cape_open_pb2,
    data_pb2,
    eos_pb2,
    evaluation_pb2,
    export_pb2,
    precompute_pb2,
    pure_pb2,
    reports_pb2,
    solvents_pb2,
    streams_pb2,
    user_data_pb2,
)
from tde_core import errors
from tde_server.library import Library
from tde_server.services import (
    archive,
    data,
    data_checks,
    eos,
    evaluation,
    exports,
    packages,
    precompute,
    pure,
    reports,
    searching,
    solvents,
    streams,
    user_data,
)
from tde_server.services.cape_open import compounds, equilibrium, lists, routines

log = logging.getLogger(__name__)

# A method of a service in a proto file is the function of its name in one of these modules.
_HANDLERS: dict[ModuleType, tuple[ModuleType, ...]] = {
    eos_pb2: (eos,),
    pure_pb2: (pure,),
    streams_pb2: (streams, packages),
    evaluation_pb2: (evaluation,),
    reports_pb2: (reports,),
    archive_pb2: (archive,),
    export_pb2: (exports,),
    data_pb2: (data, data_checks, searching),
    user_data_pb2: (user_data,),
    cape_open_pb2: (lists, compounds, routines, equilibrium),
    solvents_pb2: (solvents,),
    precompute_pb2: (precompute,),
}

# The gRPC code and the CAPE-OPEN name of each failure.
_FAILURES: dict[type[Exception], tuple[int, str]] = {
    errors.InvalidInput: (code_pb2.INVALID_ARGUMENT, "ECapeInvalidArgument"),
    errors.Unsupported: (code_pb2.UNIMPLEMENTED, "ECapeLimitedImpl"),
    errors.UnknownCompound: (code_pb2.NOT_FOUND, "ECapeInvalidArgument"),
    errors.AmbiguousCompound: (code_pb2.INVALID_ARGUMENT, "ECapeInvalidArgument"),
    errors.UnknownVersion: (code_pb2.NOT_FOUND, "ECapeInvalidArgument"),
    errors.Busy: (code_pb2.RESOURCE_EXHAUSTED, "ECapeOutOfResources"),
    errors.NotAvailable: (code_pb2.FAILED_PRECONDITION, "ECapeThrmPropertyNotAvailable"),
}
_IN_STREAM: dict[str, Callable[[Library, Any], Message]] = {
    "flash": streams.flash,
    "single_phase": streams.get_single_phase_property,
    "two_phase": streams.get_two_phase_property,
}


@dataclass(frozen=True)
class Route:
    request_type: type[Message]
    handler: Callable[[Library, Any], Any]
    takes_stream: bool
    gives_stream: bool

    def reply(self, library: Library, request: bytes) -> bytes | status_pb2.Status:
        """Of a method without streams."""
        try:
            response: Message = self.handler(library, self.request_type.FromString(request))
            return response.SerializeToString()
        except Exception as error:  # noqa: BLE001 - `_described` logs what is not an expected failure
            return _status(error)

    def answer(self, library: Library, requests: Iterable[bytes]) -> Generator[bytes | status_pb2.Status]:
        """Of any method. A status is the last item."""
        for request in requests:
            try:
                found = self.handler(library, self.request_type.FromString(request))
                for response in [found] if isinstance(found, Message) else found:
                    yield response.SerializeToString()
            except Exception as error:  # noqa: BLE001 - as in `reply`
                yield _status(error)
                return


@functools.cache
def services() -> dict[str, dict[str, Route]]:
    """By the full name of each service, and the name of each of its methods."""
    found: dict[str, dict[str, Route]] = {}
    for proto, modules in _HANDLERS.items():
        functions = {name: value for module in modules for name, value in vars(module).items()}
        for service in proto.DESCRIPTOR.services_by_name.values():
            for method in service.methods:
                name = re.sub(r"(?<!^)(?=[A-Z])", "_", method.name).lower()
                handler = _calculate if method.client_streaming else functions[name]
                request_type = message_factory.GetMessageClass(method.input_type)
                route = Route(request_type, handler, method.client_streaming, method.server_streaming)
                found.setdefault(service.full_name, {})[method.name] = route
    return found


def _calculate(library: Library, request: streams_pb2.CalculateRequest) -> streams_pb2.CalculateResponse:
    """One request of the stream Calculate."""
    kind = request.WhichOneof("request")
    try:
        if kind is None:
            raise errors.InvalidInput(f"the request holds none of {', '.join(_IN_STREAM)}")
        outcome: dict[str, Any] = {kind: _IN_STREAM[kind](library, getattr(request, kind))}
    except errors.TdeError as error:
        outcome = {"error": _described(error)}
    return streams_pb2.CalculateResponse(**outcome)


def _status(error: Exception) -> status_pb2.Status:
    described = _described(error)
    status = status_pb2.Status(code=described.code, message=described.message)
    details = {"reason": described.cape_open_error, "metadata": {"kind": described.kind}}
    status.details.add().Pack(error_details_pb2.ErrorInfo(domain="opentde", **details))
    return status


def _described(error: Exception) -> streams_pb2.CalculationError:
    if isinstance(error, DecodeError):
        error = errors.InvalidInput("the request's bytes are not of the method's type")
    elif isinstance(error, MemoryError):
        error = errors.Busy("the server is out of memory; send fewer states at once")
    elif not isinstance(error, errors.TdeError):
        log.error("A request failed", exc_info=error)
        error = errors.TdeError(f"a fault in opentde: {type(error).__name__}; the log has the details")
    code, name = _FAILURES.get(type(error), (code_pb2.INTERNAL, "ECapeUnknown"))
    # The message travels in the trailers, which have little room.
    message = str(error).encode(errors="replace")[:1200].decode(errors="ignore")
    return streams_pb2.CalculationError(
        code=code, message=message, cape_open_error=name, kind=type(error).__name__
    )
