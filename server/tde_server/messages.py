"""The core's results as protobuf messages."""

import functools
from collections.abc import Callable, Iterable

import numpy as np

from tde_api import columns
from tde_api.v1 import common_pb2
from tde_core.compounds.identity import Compound
from tde_core.constants import Ints
from tde_core.equilibrium.workspace import Status
from tde_core.models.model import Basis, Model, Source
from tde_core.streams.properties import Values
from tde_core.streams.single_phase import Result

_STATUSES = np.array([common_pb2.Status.Value(f"STATUS_{status.name}") for status in Status], np.uint8)
_CAPE_OPEN_ERRORS: dict[int, str] = {
    Status.INVALID_STATE: "ECapeInvalidArgument",
    Status.NO_SOLUTION: "ECapeSolvingError",
    Status.NOT_CONVERGED: "ECapeSolvingError",
    Status.THREE_LIQUIDS: "ECapeLimitedImpl",
    Status.OUT_OF_RANGE: "ECapeOutOfBounds",
}


@functools.cache
def basis(name: Basis) -> common_pb2.Basis.ValueType:
    return common_pb2.Basis.Value(f"BASIS_{name.upper().replace('-', '_')}")


def packed_statuses(codes: Ints) -> bytes:
    return _STATUSES[codes].tobytes()


def failures(codes: Ints, explain: Callable[[int], str]) -> list[common_pb2.Failure]:
    failed = sorted(set(codes[codes != Status.OK].tolist()))
    return [
        common_pb2.Failure(
            status=_STATUSES[code].item(), message=explain(code), cape_open_error=_CAPE_OPEN_ERRORS[code]
        )
        for code in failed
    ]


def compound(known: Compound) -> common_pb2.Compound:
    return common_pb2.Compound(
        name=known.name, key=known.key, formula=known.formula, cas=known.cas, inchi=known.inchi
    )


def sources(known: Iterable[Source]) -> list[common_pb2.Source]:
    return [common_pb2.Source(**vars(source)) for source in known]


def values(found: Values) -> common_pb2.Values:
    def explain(code: int) -> str:
        invalid = "T and p must be positive and finite, and amounts finite, not negative and not all zero"
        return found.out_of_range if code == Status.OUT_OF_RANGE else invalid

    message = common_pb2.Values(
        property=found.name,
        unit=found.unit,
        basis=basis(found.basis),
        failures=failures(found.status, explain),
    )
    columns.put(message, value=found.value, uncertainty=found.uncertainty)
    columns.put(message, status=_STATUSES[found.status], extrapolated=found.extrapolated)
    return message


def shaped(found: Result) -> common_pb2.Values:
    message = values(found.values)
    message.shape.extend(found.shape)
    return message


def model(known: Model) -> common_pb2.Model:
    return common_pb2.Model(
        equation=known.equation,
        parameters=known.parameters,
        covariance=[entry for row in known.covariance for entry in row],
        constants=known.constants,
        temperature_range=known.T_range,
        basis=basis(known.basis),
        sources=sources(known.sources),
        notes=known.notes,
    )
