"""The services on a port, with health checks and reflection."""

import time
from collections.abc import Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from typing import Self

import grpc
from google.rpc import status_pb2
from grpc_health.v1 import health, health_pb2, health_pb2_grpc
from grpc_reflection.v1alpha import reflection
from grpc_status import rpc_status

from tde_api.columns import MAX_MESSAGE_BYTES
from tde_core import interruption
from tde_core.errors import InvalidInput
from tde_core.evaluation.cache import MAX_WAITING
from tde_server import routes
from tde_server.library import Library
from tde_server.monitoring import Monitor
from tde_server.security import Security

# Calls that wait for an evaluation always leave threads for the rest. Any more are refused at once.
MAX_CALLS = 4 * MAX_WAITING

# It starts processes, and runs whatever a scheduler sends back.
_LOCAL_ONLY = "tde_api.v1.PrecomputeService"
_CHANGING = "tde_api.v1.UserDataService"


class Server:
    def __init__(self, library: Library, host: str, port: int, security: Security, monitor: Monitor) -> None:
        """Start to listen and to answer, but as not yet healthy. Port 0 takes any free one."""
        self._library, self._security, self._monitor = library, security, monitor
        options = [
            ("grpc.max_receive_message_length", MAX_MESSAGE_BYTES),
            # Or a second server on this port would silently take a share of the calls.
            ("grpc.so_reuseport", 0),
            ("grpc.enable_channelz", 0),
        ]
        self._server = grpc.server(
            ThreadPoolExecutor(MAX_CALLS), options=options, maximum_concurrent_rpcs=MAX_CALLS
        )
        self._offered = {name: methods for name, methods in routes.services().items() if name != _LOCAL_ONLY}
        for service, methods in self._offered.items():
            handlers = {method: self._handler(service, method, route) for method, route in methods.items()}
            self._server.add_registered_method_handlers(service, handlers)
        self._health = health.HealthServicer()
        self._report(health_pb2.HealthCheckResponse.NOT_SERVING)
        health_pb2_grpc.add_HealthServicer_to_server(self._health, self._server)
        reflection.enable_server_reflection(
            [*self._offered, health.SERVICE_NAME, reflection.SERVICE_NAME], self._server
        )
        self.address = self._listen(f"[{host}]" if ":" in host and not host.startswith("[") else host, port)
        self._server.start()

    def report_healthy(self) -> None:
        self._report(health_pb2.HealthCheckResponse.SERVING)

    def stop(self, seconds: float) -> None:
        """Take no new call, and give those under way so long to finish."""
        self._health.enter_graceful_shutdown()
        self._server.stop(seconds).wait()

    def _report(self, status: int) -> None:
        for service in ("", *self._offered):
            self._health.set(service, status)

    def _listen(self, host: str, port: int) -> str:
        address, credentials = f"{host}:{port}", self._security.credentials()
        try:
            if credentials:
                return f"{host}:{self._server.add_secure_port(address, credentials)}"
            return f"{host}:{self._server.add_insecure_port(address)}"
        except RuntimeError as error:
            raise InvalidInput(
                f"cannot listen on {address}: the port is in use, or the host is not this one"
            ) from error

    def _handler(
        self, service: str, method: str, route: routes.Route
    ) -> "grpc.RpcMethodHandler[bytes, bytes]":
        name, is_change = f"{service.rpartition('.')[2]}/{method}", service == _CHANGING
        is_guarded = is_change or bool(self._security.token)

        def admit(call: _Call, context: grpc.ServicerContext) -> None:
            if is_guarded and (
                refusal := self._security.refusal(context.invocation_metadata(), is_change=is_change)
            ):
                call.refuse(*refusal)

        def reply(request: bytes, context: grpc.ServicerContext) -> bytes:
            with _Call(name, context, self._monitor) as call:
                admit(call, context)
                return call.passed(route.reply(self._library, request))

        def replies(requests: Iterable[bytes], context: grpc.ServicerContext) -> Iterator[bytes]:
            with _Call(name, context, self._monitor) as call:
                admit(call, context)
                with closing(route.answer(self._library, requests)) as found:
                    yield from map(call.passed, found)

        if route.takes_stream:
            return grpc.stream_stream_rpc_method_handler(replies)
        if route.gives_stream:
            return grpc.unary_stream_rpc_method_handler(lambda request, context: replies([request], context))
        return grpc.unary_unary_rpc_method_handler(reply)


class _Call:
    """While it is entered, the thread's work stops if the caller goes away. Its end is recorded."""

    def __init__(self, name: str, context: grpc.ServicerContext, monitor: Monitor) -> None:
        self._name, self._context, self._monitor = name, context, monitor
        self._started, self._failure = time.perf_counter(), "CANCELLED"

    def passed(self, reply: bytes | status_pb2.Status) -> bytes:
        """A status ends the call."""
        if not isinstance(reply, bytes):
            status = rpc_status.to_status(reply)
            self._failure = status.code.name
            self._context.abort_with_status(status)
        return reply

    def refuse(self, code: grpc.StatusCode, message: str) -> None:
        self._failure = code.name
        self._context.abort(code, message)

    def __enter__(self) -> Self:
        interruption.watch(self._context.is_active)
        return self

    def __exit__(self, kind: type[BaseException] | None, *_: object) -> None:
        interruption.watch(None)
        self._monitor.record(self._name, self._failure if kind else "OK", time.perf_counter() - self._started)
        if kind is interruption.Interrupted:
            self._context.abort(grpc.StatusCode.CANCELLED, "the call was cancelled, or its deadline passed")
