"""Carries requests to a server, or to the same services in this process."""

import functools
import queue
import re
import threading
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any, Protocol, TypeVar, cast

from google.protobuf.descriptor import Descriptor, MethodDescriptor
from google.protobuf.message import Message
from google.rpc import error_details_pb2, status_pb2

from tde_api.columns import MAX_MESSAGE_BYTES
from tde_api.v1 import streams_pb2
from tde_client import errors

Response = TypeVar("Response", bound=Message)

_LOOPBACK = re.compile(r"(localhost|127(\.\d+){3}|\[::1\]):\d+")


class Backend(Protocol):
    def answer(
        self, method: MethodDescriptor, requests: Iterable[bytes]
    ) -> Iterator[bytes | status_pb2.Status]: ...

    def close(self) -> None: ...


class Transport:
    def __init__(self, address: str | None, frozen_files: Sequence[Path] = ()) -> None:
        self._backend: Backend | None = _embedded(frozen_files) if address is None else _Remote(address)

    def call(self, request: Message, response: type[Response]) -> Response:
        (only,) = self.replies(method_of(request), [request], response)
        return only

    def replies(
        self, method: MethodDescriptor, requests: Iterable[Message], response: type[Response]
    ) -> Iterator[Response]:
        if self._backend is None:
            raise errors.Error("the connection is closed")
        for reply in self._backend.answer(method, (request.SerializeToString() for request in requests)):
            if not isinstance(reply, bytes):
                info = error_details_pb2.ErrorInfo()
                for detail in reply.details:
                    detail.Unpack(info)
                raise errors.of_kind(info.metadata.get("kind", ""))(reply.message)
            yield response.FromString(reply)

    def close(self) -> None:
        if self._backend:
            self._backend.close()
        self._backend = None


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


def _embedded(frozen_files: Sequence[Path]) -> Backend:
    from tde_server.embedded import EmbeddedServer

    return EmbeddedServer(frozen_files)


class _Remote:
    """gRPC is imported here, so that an embedded call starts sooner."""

    def __init__(self, address: str) -> None:
        import grpc

        if not re.fullmatch(r"\S+:\d{1,5}", address) or int(address.rpartition(":")[2]) > 65535:
            raise errors.InvalidInput(f"a server's address is HOST:PORT, not {address!r}")
        self._address = address
        options = [
            ("grpc.max_receive_message_length", MAX_MESSAGE_BYTES),
            ("grpc.enable_http_proxy", int(not _LOOPBACK.fullmatch(address))),
            # Find a restarted server soon.
            ("grpc.initial_reconnect_backoff_ms", 100),
            ("grpc.max_reconnect_backoff_ms", 1000),
        ]
        self._channel = grpc.insecure_channel(address, options)

    def answer(
        self, method: MethodDescriptor, requests: Iterable[bytes]
    ) -> Iterator[bytes | status_pb2.Status]:
        import grpc
        from grpc_status import rpc_status

        argument = iter(requests) if method.client_streaming else next(iter(requests))
        kind = "_".join(
            "stream" if is_so else "unary" for is_so in (method.client_streaming, method.server_streaming)
        )
        call = getattr(self._channel, kind)(f"/{method.containing_service.full_name}/{method.name}")
        for is_last in (method.client_streaming, True):
            try:
                yield from call(argument) if method.server_streaming else [call(argument)]
                return
            except grpc.RpcError as error:
                if error.code() != grpc.StatusCode.UNAVAILABLE:
                    yield rpc_status.from_call(error) or status_pb2.Status(
                        message=f"{error.code().name}: {error.details()}"
                    )
                    return
                # Safe to repeat once the server is back: a call that changes anything has a request id.
                if is_last or not self._reconnects():
                    break
        raise errors.Unreachable(f"no server answers at {self._address}; start one with tde-server")

    def _reconnects(self) -> bool:
        import grpc

        try:
            grpc.channel_ready_future(self._channel).result(timeout=2)
        except grpc.FutureTimeoutError:
            return False
        return True

    def close(self) -> None:
        self._channel.close()
