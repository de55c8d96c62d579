"""StreamService: opening and freezing packages."""

from collections.abc import Iterator

from tde_api.v1 import streams_pb2
from tde_core.errors import InvalidInput
from tde_core.streams import frozen
from tde_server import messages
from tde_server.library import Library


def open_package(
    library: Library, request: streams_pb2.OpenPackageRequest
) -> streams_pb2.OpenPackageResponse:
    opened, asked = library.open(request.package), request.package
    package, stamp = opened.package, opened.stamp
    handle = streams_pb2.PackageHandle(
        compounds=[pure.identifier for pure in package.pures],
        model=asked.model,
        gas=asked.gas,
        draw=asked.draw if asked.HasField("draw") else None,
    )
    if asked.frozen:
        handle.frozen, handle.frozen_digest = asked.frozen, stamp.frozen_digest
    else:
        library.pin(handle, stamp)
    pairs = sorted((min(places), max(places), model.basis) for places, model in package.pairs.items())
    return streams_pb2.OpenPackageResponse(
        package=handle,
        compounds=[messages.compound(pure.compound) for pure in package.pures],
        model=package.model,
        gas=package.gas,
        why=package.why,
        pairs=[
            streams_pb2.PairBasis(first=i, second=j, basis=messages.basis(basis)) for i, j, basis in pairs
        ],
        warnings=package.warnings,
        stamp=stamp,
    )


def open_package_with_progress(
    library: Library, request: streams_pb2.OpenPackageWithProgressRequest
) -> Iterator[streams_pb2.OpenPackageWithProgressResponse]:
    handle = request.package
    if not handle.frozen:
        # Pinned first, or an update meanwhile would start it all again.
        library.pin(handle, library.stamp(library.version_of(handle)))
        for step in library.evaluate_all(handle):
            yield streams_pb2.OpenPackageWithProgressResponse(progress=streams_pb2.Progress(**vars(step)))
    yield streams_pb2.OpenPackageWithProgressResponse(
        opened=open_package(library, streams_pb2.OpenPackageRequest(package=handle))
    )


def freeze_package(
    library: Library, request: streams_pb2.FreezePackageRequest
) -> streams_pb2.FreezePackageResponse:
    if request.package.frozen or request.package.HasField("draw"):
        raise InvalidInput("package: one that is frozen already, or drawn at random, cannot be frozen")
    opened = library.open(request.package)
    stamp = opened.stamp
    origin = frozen.Origin(stamp.version, stamp.digest, stamp.user_data_digest, stamp.engine)
    return streams_pb2.FreezePackageResponse(document=frozen.freeze(opened.package, origin), stamp=stamp)
