"""Calls to a server, or to several replicas in turn. Only a remote connection imports gRPC."""

import json
import os
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, cast

import grpc
from google.protobuf.descriptor import MethodDescriptor
from google.rpc import status_pb2
from grpc_status import rpc_status

from tde_api.columns import MAX_MESSAGE_BYTES
from tde_client import errors

_TLS = "tls://"
_LOOPBACK = re.compile(r"(ipv[46]:)?((localhost|127(\.\d+){3}|\[::1\]):\d+(,|$))+")
_ATTEMPTS, _RECONNECT_SECONDS = 4, 2
_ERRORS: dict[grpc.StatusCode, type[errors.Error]] = {
    grpc.StatusCode.UNAUTHENTICATED: errors.Denied,
    grpc.StatusCode.PERMISSION_DENIED: errors.Denied,
    grpc.StatusCode.RESOURCE_EXHAUSTED: errors.Busy,
    grpc.StatusCode.DEADLINE_EXCEEDED: errors.TimedOut,
}

File = str | os.PathLike[str]


@dataclass(frozen=True)
class Access:
    """What is not given is taken from the environment."""

    token: str | None = field(default=None, repr=False)
    ca: File | None = None
    certificate: File | None = None
    key: File | None = None
    timeout: float | None = None


class Remote:
    def __init__(self, address: str, access: Access) -> None:
        target = address.removeprefix(_TLS)
        if not re.fullmatch(r"\S+:\d{1,5}", target) or int(target.rpartition(":")[2]) > 65535:
            raise errors.InvalidInput(f"a server's address is HOST:PORT, not {address!r}")
        if access.timeout is not None and not (
            isinstance(access.timeout, int | float) and 0 < access.timeout < 1e9
        ):
            raise errors.InvalidInput("timeout must be a positive number of seconds")
        self._address, self._timeout, is_near = address, access.timeout, bool(_LOOPBACK.fullmatch(target))
        credentials = _credentials(access) if address.startswith(_TLS) else None
        if not credentials and (access.ca or access.certificate or access.key):
            raise errors.InvalidInput(f"certificates serve only an address that starts with {_TLS}")
        self._metadata = _bearer(access, is_private=bool(credentials) or is_near)
        options = [
            ("grpc.max_receive_message_length", MAX_MESSAGE_BYTES),
            ("grpc.enable_http_proxy", int(not is_near)),
            ("grpc.service_config", json.dumps({"loadBalancingConfig": [{"round_robin": {}}]})),
            # Calls are repeated here, so gRPC need not keep a copy of each.
            ("grpc.enable_retries", 0),
            ("grpc.enable_channelz", 0),
            # Find a restarted server soon.
            ("grpc.initial_reconnect_backoff_ms", 100),
            ("grpc.max_reconnect_backoff_ms", 1000),
        ]
        self._channel = (
            grpc.secure_channel(target, credentials, options)
            if credentials
            else grpc.insecure_channel(target, options)
        )
        self._calls: dict[MethodDescriptor, Any] = {}

    def reply(self, method: MethodDescriptor, request: bytes) -> bytes | status_pb2.Status:
        """Of a method without streams."""
        for _ in range(_ATTEMPTS):
            try:
                return cast(bytes, self._call(method)(request, self._timeout, self._metadata))
            except grpc.RpcError as error:
                if status := _status_of(error):
                    return status
                # Safe to repeat: a call that changes anything has a request id.
                if not self._reconnects():
                    break
        raise self._unreachable()

    def answer(
        self, method: MethodDescriptor, requests: Iterable[bytes]
    ) -> Iterator[bytes | status_pb2.Status]:
        """Of any method."""
        argument = iter(requests) if method.client_streaming else next(iter(requests))
        # An open stream of calculations has no end to wait for.
        timeout = None if method.client_streaming else self._timeout
        for _ in range(_ATTEMPTS):
            try:
                found = self._call(method)(argument, timeout, self._metadata)
                yield from _closing(found) if method.server_streaming else [found]
                return
            except grpc.RpcError as error:
                if status := _status_of(error):
                    yield status
                    return
                # Progress may start over.
                if method.client_streaming or not self._reconnects():
                    break
        raise self._unreachable()

    def close(self) -> None:
        self._channel.close()

    def _unreachable(self) -> errors.Unreachable:
        hint = (
            "check its certificate and yours"
            if self._address.startswith(_TLS)
            else f"if it uses TLS, put {_TLS} first"
        )
        return errors.Unreachable(
            f"no server answers at {self._address}; start one with tde-server, or {hint}"
        )

    def _call(self, method: MethodDescriptor) -> Any:
        if method not in self._calls:
            kinds = (
                "stream" if is_so else "unary" for is_so in (method.client_streaming, method.server_streaming)
            )
            path = f"/{method.containing_service.full_name}/{method.name}"
            self._calls[method] = getattr(self._channel, "_".join(kinds))(path, _registered_method=True)
        return self._calls[method]

    def _reconnects(self) -> bool:
        ready = grpc.channel_ready_future(self._channel)
        try:
            ready.result(timeout=_RECONNECT_SECONDS)
        except grpc.FutureTimeoutError:
            ready.cancel()
            return False
        return True


def _status_of(error: grpc.RpcError) -> status_pb2.Status | None:
    """None if the server is away. What gRPC itself refused is raised."""
    status = rpc_status.from_call(error)
    if not status and error.code() != grpc.StatusCode.UNAVAILABLE:
        raise _ERRORS.get(error.code(), errors.Error)(f"{error.code().name}: {error.details()}") from error
    return cast(status_pb2.Status | None, status)


def _closing(stream: Any) -> Iterator[bytes]:
    """The server stops working when the reader goes away."""
    try:
        yield from stream
    finally:
        stream.cancel()


def _credentials(access: Access) -> grpc.ChannelCredentials:
    contents = {}
    for name in ("ca", "key", "certificate"):
        if file := getattr(access, name) or os.environ.get(f"TDE_TLS_{name.upper()}"):
            try:
                contents[name] = Path(file).read_bytes()
            except OSError as error:
                raise errors.InvalidInput(f"cannot read the TLS {name} {file}: {error.strerror}") from error
            if b"-----BEGIN " not in contents[name]:
                raise errors.InvalidInput(f"the TLS {name} {file} is no PEM file")
    if ("key" in contents) != ("certificate" in contents):
        raise errors.InvalidInput("mutual TLS needs both a certificate and its key")
    return grpc.ssl_channel_credentials(contents.get("ca"), contents.get("key"), contents.get("certificate"))


def _bearer(access: Access, *, is_private: bool) -> tuple[tuple[str, str], ...]:
    token = str(access.token or os.environ.get("TDE_TOKEN", "")).strip()
    if not all("!" <= character <= "~" for character in token):
        raise errors.InvalidInput("a token has only ASCII characters, and no spaces")
    if token and not is_private:
        raise errors.InvalidInput(
            f"the token would cross the network unencrypted; put {_TLS} before the address"
        )
    return (("authorization", f"Bearer {token}"),) if token else ()
