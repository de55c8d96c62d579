"""Carries requests to a server, or to the same services in this process."""

import functools
import queue
import threading
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any, Protocol, TypeVar, cast

from google.protobuf.descriptor import Descriptor, MethodDescriptor
from google.protobuf.message import Message
from google.rpc import error_details_pb2, status_pb2

from tde_api.v1 import streams_pb2
from tde_client import errors

Response = TypeVar("Response", bound=Message)


class Backend(Protocol):
    def reply(self, method: MethodDescriptor, request: bytes) -> bytes | status_pb2.Status: ...

    def answer(
        self, method: MethodDescriptor, requests: Iterable[bytes]
    ) -> Iterator[bytes | status_pb2.Status]: ...

    def close(self) -> None: ...


class Transport:
    def __init__(self, address: str | None, frozen_files: Sequence[Path] = (), **access: Any) -> None:
        """`access` has the fields of `remote.Access`."""
        if address is None and (given := [name for name, value in access.items() if value is not None]):
            raise errors.InvalidInput(f"{given[0]} is for a connection to a server, and no address is given")
        self._backend: Backend | None = (
            _embedded(frozen_files) if address is None else _remote(address, access)
        )

    def call(self, request: Message, response: type[Response]) -> Response:
        """Of a method that streams its replies, the last."""
        method = method_of(request)
        if method.server_streaming:
            *_, last = self.replies(method, [request], response)
            return last
        return _read(self._open().reply(method, request.SerializeToString()), response)

    def replies(
        self, method: MethodDescriptor, requests: Iterable[Message], response: type[Response]
    ) -> Iterator[Response]:
        for reply in self._open().answer(method, (request.SerializeToString() for request in requests)):
            yield _read(reply, response)

    def close(self) -> None:
        if self._backend:
            self._backend.close()
        self._backend = None

    def _open(self) -> Backend:
        if self._backend is None:
            raise errors.Error("the connection is closed")
        return self._backend


class Session:
    """Sends the calls that it can over one open stream, and the rest as usual."""

    def __init__(self, transport: Transport) -> None:
        self._transport, self._turn = transport, threading.Lock()
        self._waiting: queue.SimpleQueue[Message | None] = queue.SimpleQueue()
        self._replies: Iterator[streams_pb2.CalculateResponse] | None = None
        self._fields = {
            field.message_type: field.name for field in streams_pb2.CalculateRequest.DESCRIPTOR.fields
        }

    def call(self, request: Message, response: type[Response]) -> Response:
        field = self._fields.get(cast(Any, request.DESCRIPTOR))
        if field is None:
            return self._transport.call(request, response)
        wrapped = streams_pb2.CalculateRequest(**cast(dict[str, Any], {field: request}))
        with self._turn:
            if self._replies is None:
                requests = cast(Iterator[Message], iter(self._waiting.get, None))
                self._replies = self._transport.replies(
                    method_of(wrapped), requests, streams_pb2.CalculateResponse
                )
            try:
                self._waiting.put(wrapped)
                reply = next(self._replies)
            except errors.Unreachable:
                # The stream went down with its server. Another replica, or that one restarted, may answer.
                self.close()
                return self._transport.call(request, response)
            except BaseException:
                # Or the reply to this request would be taken for that of the next.
                self.close()
                raise
        if reply.HasField("error"):
            raise errors.of_kind(reply.error.kind)(reply.error.message)
        return cast(Response, getattr(reply, field))

    def close(self) -> None:
        self._waiting.put(None)
        self._waiting, self._replies = queue.SimpleQueue(), None


def method_of(request: Message) -> MethodDescriptor:
    return _method_taking(cast(Descriptor, request.DESCRIPTOR))


@functools.cache
def _method_taking(request: Descriptor) -> MethodDescriptor:
    """Each RPC has a request type of its own, in the file of its service."""
    methods = (method for service in request.file.services_by_name.values() for method in service.methods)
    return next(method for method in methods if method.input_type is request)


def _read(reply: bytes | status_pb2.Status, response: type[Response]) -> Response:
    if isinstance(reply, bytes):
        return response.FromString(reply)
    info = error_details_pb2.ErrorInfo()
    for detail in reply.details:
        detail.Unpack(info)
    raise errors.of_kind(info.metadata.get("kind", ""))(reply.message)


def _embedded(frozen_files: Sequence[Path]) -> Backend:
    from tde_server.embedded import EmbeddedServer

    return EmbeddedServer(frozen_files)


def _remote(address: str, access: dict[str, Any]) -> Backend:
    from tde_client.remote import Access, Remote

    return Remote(address, Access(**access))
