"""Carries a request to a server, or to the same services in this process."""

import re
from collections.abc import Sequence
from pathlib import Path
from typing import Protocol, TypeVar, cast

from google.protobuf.descriptor import MethodDescriptor
from google.protobuf.message import Message
from google.rpc import error_details_pb2, status_pb2

from tde_api.columns import MAX_MESSAGE_BYTES
from tde_client import errors

Response = TypeVar("Response", bound=Message)

_LOOPBACK = re.compile(r"(localhost|127(\.\d+){3}|\[::1\]):\d+")


class Backend(Protocol):
    def answer(self, service: str, method: str, request: bytes) -> bytes | status_pb2.Status: ...

    def close(self) -> None: ...


class Transport:
    def __init__(self, address: str | None, frozen_files: Sequence[Path] = ()) -> None:
        self._backend: Backend | None = _embedded(frozen_files) if address is None else _Remote(address)

    def call(self, request: Message, response: type[Response]) -> Response:
        if self._backend is None:
            raise errors.Error("the connection is closed")
        method = method_of(request)
        reply = self._backend.answer(
            method.containing_service.full_name, method.name, request.SerializeToString()
        )
        if isinstance(reply, bytes):
            return response.FromString(reply)
        info = error_details_pb2.ErrorInfo()
        for detail in reply.details:
            detail.Unpack(info)
        raise errors.of_kind(info.metadata.get("kind", ""))(reply.message)

    def close(self) -> None:
        if self._backend:
            self._backend.close()
        self._backend = None


def method_of(request: Message) -> MethodDescriptor:
    """Each RPC has a request type of its own, in the file of its service."""
    methods = (m for service in request.DESCRIPTOR.file.services_by_name.values() for m in service.methods)
    return cast(MethodDescriptor, next(m for m in methods if m.input_type is request.DESCRIPTOR))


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

    def answer(self, service: str, method: str, request: bytes) -> bytes | status_pb2.Status:
        import grpc
        from grpc_status import rpc_status

        call: grpc.UnaryUnaryMultiCallable[bytes, bytes] = self._channel.unary_unary(f"/{service}/{method}")
        for is_retry in (False, True):
            try:
                return call(request)
            except grpc.RpcError as error:
                if error.code() != grpc.StatusCode.UNAVAILABLE:
                    return rpc_status.from_call(error) or status_pb2.Status(
                        message=f"{error.code().name}: {error.details()}"
                    )
                # No call changes anything, so it is safe to repeat one once the server is back.
                if is_retry or not self._reconnects():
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
