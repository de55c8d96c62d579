"""Equations of state through the client: properties, flashes, and what is refused."""

import numpy as np
import pytest
from CoolProp.CoolProp import PropsSI

import tde_client
from tde_core.streams.catalogue import SINGLE_PHASE

SPECIFICATIONS = [("p", "h"), ("p", "s"), ("T", "v"), ("v", "u")]


@pytest.mark.parametrize(
    ("name", "key"),
    [
        ("density", "Dmolar"),
        ("massDensity", "D"),
        ("compressibilityFactor", "Z"),
        ("heatCapacityCp", "Cpmolar"),
        ("heatCapacityCv", "Cvmolar"),
        ("speedOfSound", "A"),
        ("jouleThomsonCoefficient", "d(T)/d(P)|Hmolar"),
        ("enthalpy", "Hmolar"),
        ("entropy", "Smolar"),
    ],
)
def test_the_reference_equation_gives_coolprops_stable_phase(tde, name, key):
    T, p = np.array([300.0, 500, 500, 570, 700]), np.array([1e5, 1e6, 2e7, 6e6, 3e7])
    found, exact = (
        tde.pure("benzene", name, T=T, p=p, model="reference"),
        PropsSI(key, "T", T, "P", p, "Benzene"),
    )
    if name in ("enthalpy", "entropy"):
        assert np.diff(found.value) == pytest.approx(np.diff(exact), rel=1e-4)
    else:
        assert found.value == pytest.approx(exact, rel=1e-4)
    assert found.basis == "reference" and (found.uncertainty > 0).all() and found.stamp.version == "q2"


@pytest.mark.parametrize(
    ("name", "given"),
    [
        *(
            (name, {})
            for name in ("criticalTemperature", "criticalVolume", "normalBoilingPoint", "acentricFactor")
        ),
        *((name, {"T": [400.0]}) for name in ("heatOfVaporization", "vaporMassDensity", "volumeOfLiquid")),
        ("virialCoefficient", {"T": [400.0, 700]}),
        ("boilingPointTemperature", {"p": [1e4, 4e6]}),
        ("liquidMassDensity", {"T": [350.0], "p": [2e7]}),
    ],
)
def test_a_fitted_equation_agrees_with_the_correlations_within_their_uncertainties(tde, name, given):
    ours, usual = (tde.pure("benzene", name, **given, model=model) for model in ("span-wagner", "auto"))
    assert ours.unit == usual.unit and np.all(ours.uncertainty < 0.2 * np.abs(ours.value))
    assert np.all(np.abs(ours.value - usual.value) < np.hypot(ours.uncertainty, usual.uncertainty))


def test_the_third_virial_coefficient(tde):
    exact = PropsSI("Cvirial", "T", 560.0, "Dmolar", 1e-6, "Benzene")
    read, fitted = (
        tde.pure("benzene", "thirdVirialCoefficient", T=560.0, model=m) for m in ("reference", "span-wagner")
    )
    assert read.value == pytest.approx(exact, rel=1e-3)
    assert fitted.value == pytest.approx(exact, rel=0.3) and abs(fitted.value - exact) < fitted.uncertainty


def test_states_that_the_equation_does_not_hold_are_refused_one_by_one(tde):
    T, p = [300, 450, 100, 5000, 300, -1, np.nan, 700], [1e5, 1e5, 1e5, 1e5, 1e10, 1e5, 1e5, 3e7]
    found = tde.pure("benzene", "liquidMassDensity", T=T, p=p, model="span-wagner")
    assert list(found.status) == ["ok", *["out_of_range"] * 4, *["invalid_state"] * 2, "ok"]
    assert found.extrapolated[-1] and np.isnan(found.value[1:-1]).all()
    with pytest.raises(tde_client.StateFailed, match="critical point is at 56"):
        tde.pure("benzene", "vaporPressure", T=600.0, model="span-wagner")
    with pytest.raises(tde_client.NotAvailable, match="gives no viscosityOfLiquid"):
        tde.pure("benzene", "viscosityOfLiquid", T=300.0, model="pc-saft")
    with pytest.raises(tde_client.InvalidInput, match="enthalpy needs p"):
        tde.pure("benzene", "enthalpy", T=300.0, model="pc-saft")
    with pytest.raises(tde_client.InvalidInput, match="one compound"):
        tde.package(["benzene", "methanol"], model="pc-saft")
    with pytest.raises(tde_client.NotAvailable, match="no reference equation"):
        tde.pure("acetic acid", "vaporPressure", T=300.0, model="reference")


def test_the_vapor_of_an_acid_is_refused(tde):
    assert tde.pure("acetic acid", "liquidMassDensity", T=298.15, model="pc-saft").value == pytest.approx(
        1044, rel=0.02
    )
    with pytest.raises(tde_client.StateFailed, match="single molecules"):
        tde.pure("acetic acid", "vaporMassDensity", T=390.0, model="pc-saft")
    assert any("dimers" in warning for warning in tde.package(["acetic acid"], model="pc-saft").warnings)


@pytest.mark.parametrize("model", ["span-wagner", "pc-saft", "translated-peng-robinson", "sanchez-lacombe"])
def test_every_kind_of_flash_returns_to_its_state(tde, model):
    package, random = tde.package(["benzene"], model=model), np.random.default_rng(2)
    T, p = random.uniform(285, 900, 60), np.exp(random.uniform(np.log(1e3), np.log(9e7), 60))
    Tc, pc = (
        tde.pure("benzene", f"critical{name}", model=model).value for name in ("Temperature", "Pressure")
    )
    T[:10], p[:10] = Tc * random.uniform(0.995, 1.005, 10), pc * random.uniform(0.97, 1.03, 10)
    boiling = package.flash(z=[1], T=np.linspace(285, Tc - 0.01, 30), vapor_fraction=random.uniform(0, 1, 30))
    for start in (package.flash(z=[1], T=T, p=p), boiling):
        assert start.ok.all()
        for names in SPECIFICATIONS + [("p", "vapor_fraction")] * (start is boiling):
            back = package.flash(z=[1], **{name: getattr(start, name) for name in names})
            assert pytest.approx(start.T, rel=1e-7) == back.T, names
            assert back.p == pytest.approx(start.p, rel=1e-5, abs=1), names
            assert back.vapor_fraction == pytest.approx(start.vapor_fraction, abs=1e-5), names


def test_a_package_gives_what_the_compound_does_with_the_same_uncertainty(tde):
    package = tde.package(["benzene"], model="span-wagner")
    boiling = package.flash(z=[1], T=400.0, vapor_fraction=0.5, uncertainty=True)
    pressure = tde.pure("benzene", "vaporPressure", T=400.0, model="span-wagner")
    assert boiling.p == pressure.value
    assert boiling.uncertainty.p == pytest.approx(pressure.uncertainty, rel=0.02)
    for name in ("density", "enthalpy", "heatCapacityCp", "speedOfSound", "jouleThomsonCoefficient"):
        ours = package.single_phase(name, "Liquid", x=[1], T=400.0, p=5e6, uncertainty=True)
        alone = tde.pure("benzene", name, T=400.0, p=5e6, model="span-wagner")
        assert (ours.value, ours.uncertainty) == pytest.approx((alone.value, alone.uncertainty), rel=1e-4)
    at = {"T": 400.0, "p": boiling.p}
    assert package.two_phase("kvalue", first=[1], second=[1], **at).value == pytest.approx([1])
    slope = package.single_phase("enthalpy.Dtemperature", "Vapor", x=[1], **at)
    assert slope.value == pytest.approx(package.single_phase("heatCapacityCp", "Vapor", x=[1], **at).value)
    viscosity = package.single_phase("viscosity", "Vapor", x=[1], **at, uncertainty=True)
    assert (
        viscosity.value == pytest.approx(1.0e-5, rel=0.1)
        and 0 < viscosity.uncertainty < 0.3 * viscosity.value
    )


def test_a_package_has_every_property_of_a_phase(tde):
    package = tde.package(["benzene"], model="span-wagner")
    usual = tde.package(["benzene"], model="peng-robinson")
    for name in SINGLE_PHASE.keys() - {"refractiveIndex", "entropyF"}:
        ours, cubic = (p.single_phase(name, "Vapor", x=[1], T=500.0, p=2e5).value for p in (package, usual))
        assert ours == pytest.approx(cubic, rel=0.2, abs=1e-12), name


def test_the_uncertainty_of_a_temperature_from_an_enthalpy_is_that_of_the_enthalpy_over_cp(tde):
    package = tde.package(["benzene"], model="pc-saft")
    start = package.flash(z=[1], T=650.0, p=2e6, uncertainty=True)
    back = package.flash(z=[1], h=start.h, p=2e6, uncertainty=True)
    cp = package.single_phase("heatCapacityCp", "Vapor", x=[1], T=650.0, p=2e6).value
    assert pytest.approx(start.uncertainty.h / cp, rel=0.01) == back.uncertainty.T


def test_a_flash_says_what_it_cannot_do(tde):
    package = tde.package(["benzene"], model="pc-saft")
    found = package.flash(z=[1], T=[400, 700, 100, -5, 400], vapor_fraction=[0, 0, 0, 0, 1.5])
    assert list(found.status) == ["ok", "no_solution", "out_of_range", "invalid_state", "invalid_state"]
    assert list(package.flash(z=[1], p=1e5, h=[-1e6, 1e7]).status) == ["out_of_range"] * 2
    assert list(package.flash(z=[1], T=400.0, v=[1e-6, 5e-5]).status) == ["out_of_range"] * 2
    cold = package.flash(z=[1], T=274.0, p=[1e5, 100])
    assert np.ravel(cold.solid).tolist() == [True, False] and cold.extrapolated[0]
    # Neither may come from another model under this one's name.
    with pytest.raises(tde_client.InvalidInput, match="no envelopes or random draws"):
        package.envelope(z=[1])
    with pytest.raises(tde_client.InvalidInput, match="no envelopes or random draws"):
        package.draws(1)[0].flash(z=[1], T=400.0, p=1e5)
