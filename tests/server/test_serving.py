"""A real server, called through the generated stubs as any other client would."""

import socket

import grpc
import numpy as np
import pytest
from google.rpc import error_details_pb2
from grpc_health.v1 import health_pb2, health_pb2_grpc
from grpc_reflection.v1alpha.proto_reflection_descriptor_database import ProtoReflectionDescriptorDatabase
from grpc_status import rpc_status

import running
from tde_api import columns
from tde_api.v1 import common_pb2, pure_pb2, pure_pb2_grpc, streams_pb2, streams_pb2_grpc


@pytest.fixture(scope="module")
def server(plant_home):
    with running.server(plant_home) as process:
        yield process


@pytest.fixture(scope="module")
def channel(server):
    with grpc.insecure_channel(server.address, [("grpc.enable_http_proxy", 0)]) as opened:
        yield opened


def failure_of(call, request):
    with pytest.raises(grpc.RpcError) as caught:
        call(request)
    info = error_details_pb2.ErrorInfo()
    rpc_status.from_call(caught.value).details[0].Unpack(info)
    return caught.value.code().name, info.reason, caught.value.details()


def test_it_listens_on_the_loopback_with_health_and_reflection(server, channel):
    assert server.address.startswith("127.0.0.1:")
    for service in ("", "tde_api.v1.StreamService"):
        health = health_pb2_grpc.HealthStub(channel).Check(health_pb2.HealthCheckRequest(service=service))
        assert health.status == health.SERVING
    reflected = ProtoReflectionDescriptorDatabase(channel)
    for service in reflected.get_services():
        assert reflected.FindFileContainingSymbol(service).service
    assert {"tde_api.v1.PureService", "tde_api.v1.StreamService"} <= set(reflected.get_services())


def test_a_handle_written_by_hand_flashes_a_batch(channel):
    handle = streams_pb2.PackageHandle(compounds=["methanol", "water"], at="q1")
    request = streams_pb2.FlashRequest(package=handle, z=[1, 1], temperature=[300, -1, 400], pressure=[1e5])
    reply = streams_pb2_grpc.StreamServiceStub(channel).Flash(request)
    assert list(reply.status) == [common_pb2.STATUS_OK, common_pb2.STATUS_INVALID_STATE, common_pb2.STATUS_OK]
    assert list(reply.states.vapor_fraction[::2]) == [0, 1]
    assert (reply.stamp.version, reply.basis) == ("q1", common_pb2.BASIS_EXPERIMENTAL)
    assert "positive" in reply.failures[0].message


@pytest.mark.parametrize(
    ("fields", "code", "name", "words"),
    [
        ({"compound": "watr"}, "NOT_FOUND", "ECapeInvalidArgument", "water"),
        ({"compound": "xylene"}, "INVALID_ARGUMENT", "ECapeInvalidArgument", "p-xylene"),
        ({"compound": "é" * 1900}, "NOT_FOUND", "ECapeInvalidArgument", "unknown compound"),
        ({"at": "q9"}, "NOT_FOUND", "ECapeInvalidArgument", "q1"),
        ({"property": "vaporPresure"}, "INVALID_ARGUMENT", "ECapeInvalidArgument", "vaporPressure"),
        ({"property": "vaporPressure"}, "INVALID_ARGUMENT", "ECapeInvalidArgument", "needs T"),
        ({"compound": "CO2"}, "FAILED_PRECONDITION", "ECapeThrmPropertyNotAvailable", "carbon dioxide"),
    ],
)
def test_failures_carry_a_code_a_cape_open_name_and_words(channel, fields, code, name, words):
    request = pure_pb2.GetPurePropertyRequest(
        **{"compound": "water", "property": "normalBoilingPoint"} | fields
    )
    found = failure_of(pure_pb2_grpc.PureServiceStub(channel).GetPureProperty, request)
    assert found[:2] == (code, name) and words in found[2]


@pytest.mark.parametrize(
    ("fields", "words"),
    [
        ({"z": [1, 1, 1]}, "z has 3 amounts"),
        ({"temperature": [300, 310], "pressure": [1, 2, 3]}, "T has 2 states"),
    ],
)
def test_columns_that_do_not_fit_are_named(channel, fields, words):
    usual = {
        "package": {"compounds": ["methanol", "water"]},
        "z": [1, 1],
        "temperature": [300],
        "pressure": [1e5],
    }
    found = failure_of(
        streams_pb2_grpc.StreamServiceStub(channel).Flash, streams_pb2.FlashRequest(**usual | fields)
    )
    assert found[0] == "INVALID_ARGUMENT" and words in found[2]


def test_too_many_states_or_compounds_are_refused_before_any_work(channel):
    pure = pure_pb2.GetPurePropertyRequest(compound="water", property="vaporPressure")
    flash = streams_pb2.FlashRequest(package={"compounds": ["methanol", "water"]}, z=[1, 1], pressure=[1e5])
    for request in (pure, flash):
        columns.put(request, temperature=np.ones(1_000_001))
    crowd = streams_pb2.OpenPackageRequest(package={"compounds": 101 * ["watr"]})
    streams = streams_pb2_grpc.StreamServiceStub(channel)
    for call, request, words in (
        (pure_pb2_grpc.PureServiceStub(channel).GetPureProperty, pure, "up to 1,000,000 states"),
        (streams.Flash, flash, "up to 1,000,000 states"),
        (streams.OpenPackage, crowd, "1 to 100"),
    ):
        code, _, message = failure_of(call, request)
        assert code == "INVALID_ARGUMENT" and words in message


def test_bytes_that_are_no_request_are_refused(channel):
    assert (
        failure_of(channel.unary_unary("/tde_api.v1.StreamService/Flash"), b"\xff\xff")[0]
        == "INVALID_ARGUMENT"
    )


def test_a_taken_port_is_one_clear_line(plant_home):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        assert (
            "port is in use" in running.run(plant_home, "tde-server", "--port", taken.getsockname()[1]).error
        )
