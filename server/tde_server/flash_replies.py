"""The reply to a flash, written in protobuf's wire form: field by field, it takes longer than the flash."""

import numpy as np

from tde_api import columns
from tde_api.v1 import common_pb2, streams_pb2
from tde_core.streams import flashing
from tde_core.streams.package import Package
from tde_server import messages
from tde_server.library import Opened

_reply = columns.writer(
    streams_pb2.FlashResponse, "states", "status", "extrapolated", "solid", "supercritical"
)
_states = columns.writer(streams_pb2.States, *columns.FIELDS.values(), "phases", "phases", "phases")
_phase = columns.writer(streams_pb2.Phase, "name", "fraction", "composition")


def flash_response(
    opened: Opened, found: flashing.Flashes, with_budget: bool = False
) -> streams_pb2.FlashResponse:
    flags = found.extrapolated.tobytes(), found.solid.tobytes(), found.supercritical.tobytes()
    statuses = messages.packed_statuses(found.status)
    response = streams_pb2.FlashResponse.FromString(_reply(_written(found), statuses, *flags))
    response.basis = messages.basis(found.basis)
    response.stamp.CopyFrom(opened.stamp)
    if statuses.count(common_pb2.STATUS_OK) < len(statuses):
        response.failures.extend(
            messages.failures(found.status, lambda code: flashing.explain(code, opened.package))
        )
    if found.uncertainty:
        response.uncertainty.MergeFromString(_written(found.uncertainty))
    for source, part in found.budget.items() if with_budget else ():
        response.budget.add(origin=origin(opened.package, source)).uncertainty.MergeFromString(_written(part))
    return response


def origin(package: Package, source: tuple[int, ...] | str) -> common_pb2.Origin:
    if isinstance(source, str):
        return common_pb2.Origin(name=source)
    return common_pb2.Origin(
        name=" + ".join(package.pures[i].compound.name for i in source), compounds=source
    )


def _written(of: flashing.States) -> bytes:
    """As doubles, which are little-endian on every platform that numba serves."""
    return _states(
        *map(np.ndarray.tobytes, (of.T, of.p, of.vapor_fraction, of.h, of.s, of.v, of.u)),
        _phase(b"Vapor", of.vapor_fraction.tobytes(), of.y.tobytes()),
        _phase(b"Liquid", of.liquid_fraction.tobytes(), of.x.tobytes()),
        _phase(b"Liquid2", of.second_liquid_fraction.tobytes(), of.x2.tobytes()),
    )
