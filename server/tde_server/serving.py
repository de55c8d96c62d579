"""The services on a port, with health checks and reflection."""

from collections.abc import Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor

import grpc
from grpc_health.v1 import health, health_pb2, health_pb2_grpc
from grpc_reflection.v1alpha import reflection
from grpc_status import rpc_status

from tde_api.columns import MAX_MESSAGE_BYTES
from tde_core.errors import InvalidInput
from tde_server import routes
from tde_server.library import Library

# Far more than cores, so that requests which wait for an evaluation leave threads for the rest.
_THREADS = 64
_GRACE_SECONDS = 5.0
# It starts processes, and runs whatever a scheduler sends back.
_LOCAL_ONLY = "tde_api.v1.PrecomputeService"


class Server:
    def __init__(self, library: Library, host: str, port: int) -> None:
        """Start to listen. Port 0 takes any free one."""
        options = [
            ("grpc.max_receive_message_length", MAX_MESSAGE_BYTES),
            # Or a second server on this port would silently take a share of the calls.
            ("grpc.so_reuseport", 0),
        ]
        self._server = grpc.server(ThreadPoolExecutor(_THREADS), options=options)
        self._health = health.HealthServicer()
        offered = {name: methods for name, methods in routes.services().items() if name != _LOCAL_ONLY}
        for service, methods in offered.items():
            handlers = {method: _handler(library, route) for method, route in methods.items()}
            self._server.add_generic_rpc_handlers([grpc.method_handlers_generic_handler(service, handlers)])
            self._health.set(service, health_pb2.HealthCheckResponse.SERVING)
        health_pb2_grpc.add_HealthServicer_to_server(self._health, self._server)
        reflection.enable_server_reflection(
            [*offered, health.SERVICE_NAME, reflection.SERVICE_NAME], self._server
        )
        host = f"[{host}]" if ":" in host and not host.startswith("[") else host
        try:
            self.address = f"{host}:{self._server.add_insecure_port(f'{host}:{port}')}"
        except RuntimeError as error:
            raise InvalidInput(
                f"cannot listen on {host}:{port}: the port is in use, or the host is not this one"
            ) from error
        self._server.start()

    def stop(self) -> None:
        self._health.enter_graceful_shutdown()
        self._server.stop(_GRACE_SECONDS).wait()


def _handler(library: Library, route: routes.Route) -> "grpc.RpcMethodHandler[bytes, bytes]":
    def replies(requests: Iterable[bytes], context: grpc.ServicerContext) -> Iterator[bytes]:
        for reply in route.answer(library, requests):
            if not isinstance(reply, bytes):
                context.abort_with_status(rpc_status.to_status(reply))
            yield reply

    if route.takes_stream:
        return grpc.stream_stream_rpc_method_handler(replies)
    if route.gives_stream:
        return grpc.unary_stream_rpc_method_handler(lambda request, context: replies([request], context))
    return grpc.unary_unary_rpc_method_handler(lambda request, context: next(replies([request], context)))
