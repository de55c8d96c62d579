"""The services inside the client's own process."""

from collections.abc import Sequence
from pathlib import Path

from google.rpc import status_pb2

from tde_core.home import data_folder
from tde_server import routes
from tde_server.library import Library


class EmbeddedServer:
    def __init__(self, frozen_files: Sequence[Path]) -> None:
        self._library = Library(data_folder(), frozen_files)

    def answer(self, service: str, method: str, request: bytes) -> bytes | status_pb2.Status:
        return routes.answer(self._library, service, method, request)

    def close(self) -> None:
        self._library.close()
