"""The services inside the client's own process."""

from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

from google.protobuf.descriptor import MethodDescriptor
from google.rpc import status_pb2

from tde_core.home import data_folder
from tde_server import routes
from tde_server.library import Library


class EmbeddedServer:
    def __init__(self, frozen_files: Sequence[Path]) -> None:
        self._library = Library(data_folder(), frozen_files)

    def reply(self, method: MethodDescriptor, request: bytes) -> bytes | status_pb2.Status:
        return _route(method).reply(self._library, request)

    def answer(
        self, method: MethodDescriptor, requests: Iterable[bytes]
    ) -> Iterator[bytes | status_pb2.Status]:
        return _route(method).answer(self._library, requests)

    def close(self) -> None:
        self._library.close()


def _route(method: MethodDescriptor) -> routes.Route:
    return routes.services()[method.containing_service.full_name][method.name]
