"""The CAPE-OPEN services of a real server, through the generated stubs."""

import grpc
import numpy as np
import pytest
from CoolProp.CoolProp import PropsSI

import running
from server.test_serving import failure_of
from tde_api.v1 import cape_open_pb2 as api
from tde_api.v1 import cape_open_pb2_grpc as stubs
from tde_api.v1 import common_pb2, streams_pb2, streams_pb2_grpc

PACKAGE = streams_pb2.PackageHandle(compounds=["methanol", "water"], model="nrtl")
STATE = {"package": PACKAGE, "temperature": [320.0], "pressure": [1e5]}
LIQUID = api.PhaseState(label="liquid", fraction=[0.4, 0.6])


@pytest.fixture(scope="module")
def channel(plant_home):
    with (
        running.server(plant_home) as server,
        grpc.insecure_channel(server.address, [("grpc.enable_http_proxy", 0)]) as opened,
    ):
        yield opened


def spec(name, *values, **fields):
    return api.Specification(property=name, values=values, **fields)


def test_the_lists(channel):
    manager = stubs.PropertyPackageManagerServiceStub(channel)
    assert "peng-robinson" in manager.GetPropertyPackageList(api.GetPropertyPackageListRequest()).models
    handle = manager.GetPropertyPackage(api.GetPropertyPackageRequest(package=PACKAGE)).opened.package
    water = (
        stubs.CompoundsServiceStub(channel)
        .GetCompoundList(api.GetCompoundListRequest(package=handle))
        .compounds[1]
    )
    assert (water.compound.cas, water.molecular_weight) == (["7732-18-5"], pytest.approx(18.015))
    phases = stubs.PhasesServiceStub(channel).GetPhaseList(api.GetPhaseListRequest(package=handle)).phases
    assert [phase.label for phase in phases] == ["Vapor", "Liquid", "Liquid2"]
    assert phases[2].key_compound_id == water.compound.key
    reply = stubs.UniversalConstantServiceStub(channel).GetUniversalConstant(
        api.GetUniversalConstantRequest()
    )
    found = {constant.name: constant.value for constant in reply.constants}
    assert found["molarGasConstant"] == pytest.approx(
        found["avogadroConstant"] * found["boltzmannConstant"], rel=1e-14
    )


def test_every_listed_compound_property_gives_a_result_or_a_reason(channel):
    service = stubs.CompoundsServiceStub(channel)
    listed = service.GetCompoundPropLists(api.GetCompoundPropListsRequest())
    replies = [
        service.GetCompoundConstant(
            api.GetCompoundConstantRequest(package=PACKAGE, properties=listed.constants)
        ),
        service.GetTDependentProperty(
            api.GetTDependentPropertyRequest(
                package=PACKAGE, properties=listed.t_dependent, temperature=[330]
            )
        ),
        service.GetPDependentProperty(
            api.GetPDependentPropertyRequest(package=PACKAGE, properties=listed.p_dependent, pressure=[1e5])
        ),
    ]
    water = {found.property: found for reply in replies for found in reply.results if found.compound == 1}
    assert water.keys() == {*listed.constants, *listed.t_dependent, *listed.p_dependent}
    assert all(found.WhichOneof("outcome") for found in water.values())
    assert water["chemicalFormula"].text == "H2O"
    slope = water["vaporPressure.Dtemperature"].values
    assert slope.value[0] == pytest.approx(
        np.diff(PropsSI("P", "T", [329.99, 330.01], "Q", 0, "Water"))[0] / 0.02, rel=1e-5
    )
    assert 1e-4 < slope.uncertainty[0] / slope.value[0] < 0.02


def test_the_check_call_foretells_what_can_be_calculated(channel):
    service, refused = stubs.PropertyRoutineServiceStub(channel), set()
    for name in [
        name for name in service.GetPropLists(api.GetPropListsRequest()).single_phase if "." not in name
    ] + ["pH"]:
        request = api.CalcSinglePhasePropRequest(
            **STATE, properties=[name.upper()], phase=LIQUID, uncertainty=True
        )
        if service.CheckPropSpec(
            api.CheckPropSpecRequest(package=PACKAGE, property=name, phases=["Liquid"])
        ).supported:
            (found,) = service.CalcSinglePhaseProp(request).results
            assert found.property == name and np.isfinite([*found.value, *found.uncertainty]).all()
        else:
            refused.add(failure_of(service.CalcSinglePhaseProp, request)[:2])
    assert refused == {
        ("UNIMPLEMENTED", "ECapeLimitedImpl"),
        ("FAILED_PRECONDITION", "ECapeThrmPropertyNotAvailable"),
    }


def test_k_values_and_ln_phi_agree_with_an_equilibrium(channel):
    request = api.CalcEquilibriumRequest(
        package=PACKAGE,
        fraction=[1, 1],
        first=spec("TEMPERATURE", 320),
        second=spec("phaseFraction", 0.5, phase="Vapor"),
    )
    states = stubs.EquilibriumRoutineServiceStub(channel).CalcEquilibrium(request).result.states
    vapor, liquid = (
        api.PhaseState(label=phase.name, fraction=phase.composition) for phase in states.phases[:2]
    )
    service, at = stubs.PropertyRoutineServiceStub(channel), STATE | {"pressure": states.pressure}
    names = ["kvalue", "logKvalue.Dmoles"]
    K, slopes = service.CalcTwoPhaseProp(
        api.CalcTwoPhasePropRequest(**at, properties=names, first=vapor, second=liquid)
    ).results
    assert K.value == pytest.approx(np.divide(vapor.fraction, liquid.fraction), rel=1e-8)
    moles = 4 * np.array(liquid.fraction)
    ln_phi = service.CalcAndGetLnPhi(
        api.CalcAndGetLnPhiRequest(**at, phase="Liquid", mole_numbers=moles, flags=9)
    )
    assert slopes.shape == [2, 2, 2] and not ln_phi.HasField("ln_phi_dt")
    assert 4 * np.array(ln_phi.ln_phi_dn.value) == pytest.approx(slopes.value[4:], abs=1e-6)


def test_a_flash_on_a_mass_basis(channel):
    per_kilogram = api.CalcSinglePhasePropRequest(
        **STATE,
        properties=["enthalpy"],
        phase=api.PhaseState(label="Liquid", fraction=[1, 1], basis="Mass"),
        basis="Mass",
    )
    (h,) = stubs.PropertyRoutineServiceStub(channel).CalcSinglePhaseProp(per_kilogram).results
    request = api.CalcEquilibriumRequest(
        package=PACKAGE,
        fraction=[1, 1],
        basis="mass",
        first=spec("enthalpy", *h.value, basis="Mass"),
        second=spec("pressure", 1e5),
    )
    states = stubs.EquilibriumRoutineServiceStub(channel).CalcEquilibrium(request).result.states
    assert (h.unit, states.temperature[0]) == ("J/kg", pytest.approx(320))
    assert states.phases[1].composition[0] == pytest.approx(18.015 / (18.015 + 32.042), abs=1e-5)


def test_flashes_that_are_not_offered_and_states_without_a_solution(channel):
    service = stubs.EquilibriumRoutineServiceStub(channel)
    for first, second, is_offered in (
        ("volume", "internalEnergy", True),
        ("enthalpy", "entropy", False),
        ("pH", "pressure", False),
    ):
        assert (
            service.CheckEquilibriumSpec(
                api.CheckEquilibriumSpecRequest(first=spec(first), second=spec(second))
            ).supported
            == is_offered
        )
    request = api.CalcEquilibriumRequest(
        package=PACKAGE, fraction=[1, 1], first=spec("enthalpy", 0), second=spec("entropy", 0)
    )
    assert failure_of(service.CalcEquilibrium, request)[:2] == ("UNIMPLEMENTED", "ECapeLimitedImpl")
    handle = streams_pb2.PackageHandle(compounds=["hydrogen", "toluene"])
    given = {"package": handle, "fraction": [0.03, 0.97], "second": spec("phaseFraction", 0, phase="Vapor")}
    bubble = service.CalcEquilibrium(
        api.CalcEquilibriumRequest(**given, first=spec("temperature", 350), solution_type="Normal")
    ).result
    assert bubble.status == [common_pb2.STATUS_OK]
    found = service.CalcEquilibrium(
        api.CalcEquilibriumRequest(**given, first=spec("temperature", 900))
    ).result
    assert found.failures[0].cape_open_error == "ECapeSolvingError"


def test_a_failed_request_does_not_end_the_stream(channel):
    good, bad = (
        streams_pb2.CalculateRequest(flash=streams_pb2.FlashRequest(**STATE, z=z)) for z in ([1, 1], [1])
    )
    first, error, empty, last = streams_pb2_grpc.StreamServiceStub(channel).Calculate(
        iter([good, bad, streams_pb2.CalculateRequest(), good])
    )
    assert first.SerializeToString() == last.SerializeToString()
    assert first.flash.status == [common_pb2.STATUS_OK] and "z has 1" in error.error.message
    assert empty.error.code == grpc.StatusCode.INVALID_ARGUMENT.value[0]
