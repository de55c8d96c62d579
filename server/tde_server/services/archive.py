"""ArchiveService."""

from tde_api.v1 import archive_pb2
from tde_server.library import Library


def get_status(library: Library, request: archive_pb2.GetStatusRequest) -> archive_pb2.GetStatusResponse:
    stamp = library.stamp(library.version(""))
    versions = [
        archive_pb2.Version(
            name=version.name, digest=version.digest, papers=version.papers, values=version.values
        )
        for version in library.archive.versions()
        if version.parent is not None
    ]
    return archive_pb2.GetStatusResponse(
        stamp=stamp,
        versions=versions,
        updates=library.last_update_check,
        frozen_packages=library.frozen.names(),
    )
