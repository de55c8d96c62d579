"""StreamService."""

from collections.abc import Mapping, Sequence

import numpy as np

from tde_api import columns
from tde_api.v1 import streams_pb2
from tde_core.constants import Floats
from tde_core.errors import InvalidInput
from tde_core.streams import flashing, frozen, single_phase
from tde_server import messages
from tde_server.library import Library

# States × components: the reply to more could pass the largest message.
_MAX_AMOUNTS = 5_000_000
_MAX_STATES = 1_000_000
_FIELDS = {
    "T": "temperature",
    "p": "pressure",
    "vapor_fraction": "vapor_fraction",
    "h": "enthalpy",
    "s": "entropy",
}


def open_package(
    library: Library, request: streams_pb2.OpenPackageRequest
) -> streams_pb2.OpenPackageResponse:
    opened = library.open(request.package)
    package, stamp = opened.package, opened.stamp
    handle = streams_pb2.PackageHandle(
        compounds=[pure.identifier for pure in package.pures], model=package.model
    )
    if request.package.frozen:
        handle.frozen, handle.frozen_digest = request.package.frozen, stamp.frozen_digest
    else:
        handle.at, handle.version_name = stamp.digest, stamp.version
    pairs = sorted((min(places), max(places), model.basis) for places, model in package.pairs.items())
    return streams_pb2.OpenPackageResponse(
        package=handle,
        compounds=[messages.compound(pure.compound) for pure in package.pures],
        model=package.model,
        why=package.why,
        pairs=[
            streams_pb2.PairBasis(first=i, second=j, basis=messages.basis(basis)) for i, j, basis in pairs
        ],
        warnings=package.warnings,
        stamp=stamp,
    )


def flash(library: Library, request: streams_pb2.FlashRequest) -> streams_pb2.FlashResponse:
    opened = library.open(request.package)
    fields = {name: getattr(request, field) for name, field in _FIELDS.items() if getattr(request, field)}
    z, given = _batch("z", request.z, len(opened.package.pures), fields)
    found = flashing.flash(opened.package, z, given, request.uncertainty)
    response = streams_pb2.FlashResponse(
        basis=messages.basis(found.basis),
        failures=messages.failures(found.status, lambda code: flashing.explain(code, opened.package)),
        stamp=opened.stamp,
    )
    columns.put(response, status=messages.statuses(found.status), extrapolated=found.extrapolated)
    _put_states(response.states, found, 1 - found.vapor_fraction)
    if found.uncertainty:
        _put_states(response.uncertainty, found.uncertainty, found.uncertainty.vapor_fraction)
    return response


def get_single_phase_property(
    library: Library, request: streams_pb2.GetSinglePhasePropertyRequest
) -> streams_pb2.GetSinglePhasePropertyResponse:
    opened = library.open(request.package)
    x, given = _batch(
        "x", request.x, len(opened.package.pures), {"T": request.temperature, "p": request.pressure}
    )
    found = single_phase.single_phase_property(
        opened.package, request.property, request.phase, given["T"], given["p"], x, request.uncertainty
    )
    return streams_pb2.GetSinglePhasePropertyResponse(
        values=messages.values(found),
        per_component=found.name in single_phase.PER_COMPONENT,
        stamp=opened.stamp,
    )


def freeze_package(
    library: Library, request: streams_pb2.FreezePackageRequest
) -> streams_pb2.FreezePackageResponse:
    if request.package.frozen:
        raise InvalidInput("package: it is frozen already")
    opened = library.open(request.package)
    stamp = opened.stamp
    origin = frozen.Origin(stamp.version, stamp.digest, stamp.user_data_digest, stamp.engine)
    return streams_pb2.FreezePackageResponse(document=frozen.freeze(opened.package, origin), stamp=stamp)


def _batch(
    name: str, amounts: Sequence[float], width: int, fields: Mapping[str, Sequence[float]]
) -> tuple[Floats, dict[str, Floats]]:
    """Columns of equal length, from fields that hold one state or all."""
    if not amounts or len(amounts) % width:
        raise InvalidInput(f"{name} has {len(amounts)} amounts, but needs {width} for each state")
    lengths = {name: len(amounts) // width} | {variable: len(field) for variable, field in fields.items()}
    count = max(lengths.values())
    for variable, length in lengths.items():
        if length not in (1, count):
            raise InvalidInput(f"{variable} has {length} states, where 1 or {count} are needed")
    if count > (most := min(_MAX_STATES, _MAX_AMOUNTS // width)):
        raise InvalidInput(f"a batch for this package holds up to {most:,} states, not {count:,}")
    given = {variable: np.broadcast_to(columns.take(field), count) for variable, field in fields.items()}
    return np.broadcast_to(columns.take(amounts).reshape(-1, width), (count, width)), given


def _put_states(message: streams_pb2.States, states: flashing.States, liquid_fraction: Floats) -> None:
    columns.put(message, **{field: getattr(states, name) for name, field in _FIELDS.items()})
    columns.put(message.phases.add(name="Vapor"), fraction=states.vapor_fraction, composition=states.y)
    columns.put(message.phases.add(name="Liquid"), fraction=liquid_fraction, composition=states.x)
