"""From a request's bytes to a response's or a status: the one path of remote and embedded calls."""

import logging
from collections.abc import Callable
from typing import Any

from google.protobuf import descriptor_pool, message_factory
from google.protobuf.message import DecodeError, Message
from google.rpc import code_pb2, error_details_pb2, status_pb2

from tde_core import errors
from tde_server.library import Library
from tde_server.services import archive, evaluation, pure, streams

log = logging.getLogger(__name__)

SERVICES: dict[str, dict[str, Callable[[Library, Any], Message]]] = {
    "tde_api.v1.PureService": {"GetPureProperty": pure.get_pure_property},
    "tde_api.v1.StreamService": {
        "OpenPackage": streams.open_package,
        "Flash": streams.flash,
        "GetSinglePhaseProperty": streams.get_single_phase_property,
        "FreezePackage": streams.freeze_package,
    },
    "tde_api.v1.EvaluationService": {
        "Evaluate": evaluation.evaluate,
        "CompareVersions": evaluation.compare_versions,
    },
    "tde_api.v1.ArchiveService": {"GetStatus": archive.get_status},
}

# The gRPC code and the CAPE-OPEN name of each failure.
_FAILURES: dict[type[Exception], tuple[int, str]] = {
    errors.InvalidInput: (code_pb2.INVALID_ARGUMENT, "ECapeInvalidArgument"),
    errors.UnknownCompound: (code_pb2.NOT_FOUND, "ECapeInvalidArgument"),
    errors.AmbiguousCompound: (code_pb2.INVALID_ARGUMENT, "ECapeInvalidArgument"),
    errors.UnknownVersion: (code_pb2.NOT_FOUND, "ECapeInvalidArgument"),
    errors.NotAvailable: (code_pb2.FAILED_PRECONDITION, "ECapeThrmPropertyNotAvailable"),
    errors.ArchiveError: (code_pb2.INTERNAL, "ECapeUnknown"),
}


def answer(library: Library, service: str, method: str, request: bytes) -> bytes | status_pb2.Status:
    described = descriptor_pool.Default().FindMethodByName(f"{service}.{method}")
    try:
        parsed = message_factory.GetMessageClass(described.input_type).FromString(request)
        return SERVICES[service][method](library, parsed).SerializeToString()
    except DecodeError:
        return _status(errors.InvalidInput(f"the request is no {described.input_type.name}"))
    except errors.TdeError as error:
        return _status(error)
    except Exception as error:
        log.exception("%s failed", method)
        return _status(errors.TdeError(f"a fault in opentde: {type(error).__name__}: {error}"))


def _status(error: errors.TdeError) -> status_pb2.Status:
    code, name = _FAILURES.get(type(error), (code_pb2.INTERNAL, "ECapeUnknown"))
    # The message travels in the trailers, which have little room.
    status = status_pb2.Status(code=code, message=str(error).encode()[:1200].decode(errors="ignore"))
    info = error_details_pb2.ErrorInfo(reason=name, domain="opentde", metadata={"kind": type(error).__name__})
    status.details.add().Pack(info)
    return status
