"""The equations with given parameters: against other programs, and against the identities of thermodynamics."""

import numpy as np
import pytest
from CoolProp import CoolProp
from hypothesis import given
from hypothesis import strategies as st

from tde_core.constants import R
from tde_core.evaluation.eos import reference
from tde_core.models.helmholtz import registry
from tde_core.models.helmholtz.fluid import Fluid, Near
from tde_core.models.helmholtz.states import States, Substance
from tde_core.models.helmholtz.surface import Surface
from tde_core.models.helmholtz.taylor import Taylor
from tde_core.models.model import Model

pytestmark = pytest.mark.usefixtures("quiet")

# cp = 80 (T/300 K)^0.6 J/(mol K) between 200 and 900 K, as a series of two terms.
_SPAN = np.log(900 / 200)
IDEAL_GAS = Model(
    "heat-capacity-series",
    (np.log(80) + 0.6 * (np.log(200 / 300) + _SPAN / 2), 0.3 * _SPAN),
    ((0.0, 0.0), (0.0, 0.0)),
    "predicted",
    (200.0, 900.0),
    {"T_scale": 300.0, "T_low": 200.0, "T_high": 900.0},
)
# Lemmon and Span, J. Chem. Eng. Data 2006, 51, 785, which CoolProp has too.
# fmt: off
NONANE = [1.1151, -2.702, 0.83416, -0.38828, 0.1376, 0.00028185,
          0.62037, 0.015847, -0.61726, -0.15043, -0.012982, 0.0044325, 594.55, 1810]
ACETONE = [0.90041, -2.1267, -0.083409, 0.065683, 0.00016527, -0.039663,
           0.72085, 0.0092318, -0.17217, -0.14961, -0.076124, -0.018166, 508.1, 4700]
# fmt: on
PARAMETERS = {
    "translated-peng-robinson": [562.0, 4.9e6, 0.21, -2e-6],
    "sanchez-lacombe": [562.0, 4.9e6, 0.21, 1.5e-5],
    "pc-saft": [2.4653, 3.6478, 287.35],
    "span-wagner-nonpolar": NONANE,
    "span-wagner-polar": ACETONE,
}


def substance_of(name, parameters=None):
    equation, own = registry.EQUATIONS[name], np.array(parameters or PARAMETERS[name], float)
    return Substance(Fluid(Surface.of(equation, own), 0.35 * equation.landmarks(own).T), 0.078, IDEAL_GAS)


@pytest.fixture(scope="module", params=PARAMETERS)
def substance(request):
    with np.errstate(all="ignore"):
        return substance_of(request.param)


def single_phases(fluid, count=60):
    random = np.random.default_rng(1)
    T = fluid.critical.T * random.uniform(0.4, 1.55, count)
    p = np.exp(random.uniform(np.log(1e3), np.log(1e8), count))
    return T, p, p > fluid.saturation(T).p


def test_every_equation_is_in_the_identity_suite():
    assert PARAMETERS.keys() == registry.EQUATIONS.keys()


@given(st.floats(0.2, 3), st.floats(0.2, 3), st.floats(-2.5, 2.5))
def test_taylor_series_give_the_derivatives_of_calculus(x, y, a):
    X, Y = Taylor.variables(np.array([x]), np.array([y]), (2, 4))
    power = (a * (X * Y - 1).log1p()).exp() / Y
    assert power.derivative(1, 2) == pytest.approx(a * (a - 1) * (a - 2) * x**a * y ** (a - 1), abs=1e-9)
    assert (Y**a).derivative(0, 4) == pytest.approx(a * (a - 1) * (a - 2) * (a - 3) * y**a, abs=1e-9)
    assert (X + Y).polynomial([1, a, 0, 2]).derivative(2, 1) == pytest.approx(12 * x * x * y)


@pytest.mark.parametrize(
    "parameters", [[1.0, 3.7039, 150.03], [2.4653, 3.6478, 287.35], [7.98, 3.99, 257.75]]
)
def test_pc_saft_agrees_with_teqp(parameters):
    teqp, z = pytest.importorskip("teqp"), np.ones(1)
    named = dict(zip(("m", "sigma_Angstrom", "epsilon_over_k"), parameters, strict=True))
    peer = teqp.make_model({"kind": "PCSAFT", "model": {"coeffs": [named | {"name": "", "BibTeXKey": ""}]}})
    fluid = substance_of("pc-saft", parameters).fluid
    T, p, is_liquid = single_phases(fluid)
    density = fluid.density(T, p, is_liquid)
    d = fluid.surface.at(T, density, (2, 3))
    # teqp differentiates by 1/T.
    ours = {"00": d[0, 0], "01": d[0, 1], "02": d[0, 2], "03": d[0, 3], "10": -d[1, 0], "11": -d[1, 1]}
    for orders, values in (ours | {"20": d[2, 0] + 2 * d[1, 0]}).items():
        theirs = [getattr(peer, f"get_Ar{orders}")(*state, z) for state in zip(T, density, strict=True)]
        assert values == pytest.approx(theirs, rel=1e-9, abs=1e-13)
    assert fluid.critical[:2] == pytest.approx(peer.solve_pure_critical(*fluid.critical[:2]), rel=1e-9)
    T = np.array([0.6 * fluid.critical.T])
    _, (liquid,), (vapor,) = fluid.saturation(T)
    assert [liquid, vapor] == pytest.approx(peer.pure_VLE_T(T[0], 1.01 * liquid, 0.9 * vapor, 50), rel=1e-9)
    virial = peer.get_Bnvir(3, T[0], z)
    assert np.ravel(fluid.virial_coefficients(T)[::2]) == pytest.approx([virial[2], virial[3]], rel=1e-9)


def assert_like_coolprop(fluid, name, count=60):
    peer = CoolProp.AbstractState("HEOS", name)
    T, p, _ = single_phases(fluid, count)
    T = np.maximum(T, 1.2 * fluid.T_low)
    density = fluid.density(T, p, p > fluid.saturation(T).p)
    d = fluid.surface.at(T, density, (2, 2))
    theirs = []
    for state in zip(density, T, strict=True):
        peer.update(CoolProp.DmolarT_INPUTS, *state)
        tau, delta = peer.tau(), peer.delta()
        first = [peer.alphar(), delta * peer.dalphar_dDelta(), -tau * peer.dalphar_dTau()]
        second = [delta**2 * peer.d2alphar_dDelta2(), -tau * delta * peer.d2alphar_dDelta_dTau()]
        theirs.append([*first, *second, tau**2 * peer.d2alphar_dTau2()])
    ours = np.array([d[0, 0], d[0, 1], d[1, 0], d[0, 2], d[1, 1], d[2, 0] + 2 * d[1, 0]]).T
    assert ours == pytest.approx(np.array(theirs), rel=1e-9, abs=1e-12)
    T = fluid.critical.T * np.linspace(0.75, 0.99, 8)
    _, liquid, vapor = fluid.saturation(T)
    for quality, found in enumerate((liquid, vapor)):
        assert found == pytest.approx(CoolProp.PropsSI("Dmolar", "T", T, "Q", quality, name), rel=1e-9)


@pytest.mark.parametrize(("form", "name"), [("nonpolar", "n-Nonane"), ("polar", "Acetone")])
def test_span_wagner_agrees_with_coolprop(form, name):
    assert_like_coolprop(substance_of(f"span-wagner-{form}").fluid, name)


# Between them, these have each kind of term.
@pytest.mark.parametrize("name", ["Water", "CarbonDioxide", "Ammonia", "Methanol", "R125", "R13"])
def test_a_reference_equation_is_coolprops(name, evaluator):
    compound = evaluator.resolve(CoolProp.get_fluid_param_string(name, "CAS"))
    assert_like_coolprop(registry.fluid_of(reference.model_of(compound)), name, 25)


@pytest.mark.parametrize("name", ["translated-peng-robinson", "sanchez-lacombe"])
def test_a_translated_equation_has_the_published_pressure_and_its_constants(name):
    Tc, pc, omega, shift = PARAMETERS[name]
    fluid = substance_of(name).fluid
    T, p, is_liquid = single_phases(fluid)
    V = 1 / fluid.density(T, p, is_liquid) + shift
    if name == "sanchez-lacombe":
        d = 5.1178 + 13.5698 * omega + 5.9404 * omega**2 - 1.2952 * omega**3
        energy, v = (
            R * Tc * (1 + d**0.5) ** 2 / (2 * d),
            R * Tc / pc * (np.log(1 + d**-0.5) - (d**0.5 - 0.5) / d),
        )
        published = -(d**2) * energy * v / V**2 - R * T * ((d - 1) / V + np.log1p(-d * v / V) / v)
    else:
        alpha = (1 + (0.37464 + 1.54226 * omega - 0.26992 * omega**2) * (1 - np.sqrt(T / Tc))) ** 2
        a, b = 0.457235528921 * (R * Tc) ** 2 / pc, 0.0777960739039 * R * Tc / pc
        published = R * T / (V - b) - a * alpha / (V**2 + 2 * b * V - b**2)
    assert published == pytest.approx(p, rel=1e-8, abs=0.01)
    assert fluid.critical[::2] == pytest.approx((Tc, pc), rel=1e-9)
    assert -1 - np.log10(fluid.saturation(np.array([0.7 * Tc])).p / pc) == pytest.approx(omega, abs=0.004)


def test_the_identities_of_one_phase(substance):
    T, p, is_liquid = single_phases(substance.fluid)
    here = substance.at(T, p, is_liquid)

    def by(of, dT=0.0, dp=0.0):
        upper, lower = (of(substance.at(T + k * dT, p + k * dp, is_liquid)) for k in (1, -1))
        return (upper - lower) / (2 * (dT + dp))

    def gibbs(states):
        return states.enthalpy() - states.T * states.entropy()

    def volume(states):
        return 1 / states.density

    dT, dp, close = 1e-5 * T, np.where(is_liquid, 1e3, 1e-5 * p), {"rel": 2e-5}
    v, v_T, v_p = volume(here), by(volume, dT), by(volume, dp=dp)
    assert here.pressure() == pytest.approx(p, rel=1e-9, abs=1e-3)
    assert by(States.enthalpy, dT) == pytest.approx(here.cp(), **close)
    assert T * by(States.entropy, dT) == pytest.approx(here.cp(), **close)
    assert by(gibbs, dp=dp) == pytest.approx(v, **close)
    assert by(States.entropy, dp=dp) == pytest.approx(-v_T, **close)
    assert here.compressibility() == pytest.approx(-v_p / v, **close)
    assert here.cv() == pytest.approx(here.cp() + T * v_T**2 / v_p, **close)
    assert here.joule_thomson() * here.cp() == pytest.approx(-by(States.enthalpy, dp=dp), rel=1e-4, abs=1e-9)
    assert here.speed_of_sound() ** 2 == pytest.approx(-(v**2) / v_p * here.cp() / here.cv() / 0.078, **close)
    ideal = substance.at(T, 0 * p + 1e-8, T < 0)
    assert gibbs(here) - gibbs(ideal) == pytest.approx(R * T * (here.ln_phi(p) + np.log(p / 1e-8)), rel=1e-9)


def test_the_identities_of_saturation(substance):
    fluid = substance.fluid
    T = fluid.critical.T * np.linspace(0.36, 0.995, 40)
    both, (colder, warmer) = substance.saturated(T), (substance.saturated(T + dT) for dT in (-1e-3, 1e-3))
    assert both.liquid.ln_phi(both.p) == pytest.approx(both.vapor.ln_phi(both.p), abs=1e-9)
    heat, expansion = both.vaporization_enthalpy(), 1 / both.vapor.density - 1 / both.liquid.density
    assert (warmer.p - colder.p) / 2e-3 == pytest.approx(heat / (T * expansion), rel=1e-6)
    assert both.vapor.entropy() - both.liquid.entropy() == pytest.approx(heat / T, rel=1e-8)
    along = T * (warmer.liquid.entropy() - colder.liquid.entropy()) / 2e-3
    assert both.saturation_heat_capacity() == pytest.approx(along, rel=1e-5)
    assert fluid.boiling_temperature(both.p) == pytest.approx(T, rel=1e-9)


def test_the_dome_closes_at_the_critical_point(substance):
    Tc, middle, pc = substance.fluid.critical
    p, liquid, vapor = substance.fluid.saturation(
        Tc * (1 - np.append(np.geomspace(1e-2, 1e-14, 40), [0, -1e-9]))
    )
    assert (np.diff(liquid[:-1]) < 0).all() and (np.diff(vapor[:-1]) > 0).all()
    assert (p[-2], liquid[-2], vapor[-2]) == pytest.approx((pc, middle, middle)) and np.isnan(p[-1])


def test_the_dilute_gas_follows_its_virial_coefficients_and_the_reference_state(substance):
    T = substance.fluid.critical.T * np.array([0.7, 1.0, 1.5])
    density, (B, _, C) = (
        np.full(3, 1e-5 * substance.fluid.critical.density),
        substance.fluid.virial_coefficients(T),
    )
    assert (States(substance, T, density).d.Z - 1 - B * density) / density**2 == pytest.approx(C, rel=0.02)
    gas = substance.at(np.array([298.15]), np.array([1e-5]), np.array([False]))
    assert (gas.enthalpy()[0], gas.entropy()[0]) == pytest.approx((0, R * np.log(101325 / 1e-5)), abs=1e-5)


def test_a_phase_beyond_its_limit_of_stability_is_not_taken_from_a_loop_inside_the_dome(substance):
    fluid = substance.fluid
    T = fluid.critical.T * np.linspace(0.4, 0.9, 30)
    assert np.isnan(fluid.density(T, np.full(30, 2 * fluid.critical.p), T < 0)).all()
    p, liquid, _ = fluid.saturation(T)
    superheated = fluid.density(T, 0.7 * p, T > 0)
    assert ((superheated <= liquid) & (superheated > 0.97 * liquid)).all()


def test_a_near_fluid_changes_as_one_that_is_solved_afresh(substance):
    fluid = substance.fluid
    change = 1e-7 * fluid.surface.parameters * np.cos(np.arange(len(fluid.surface.parameters)))
    near, afresh = Near(fluid, change), Fluid(fluid.surface.moved(change), fluid.T_low)
    T, p, is_liquid = single_phases(fluid)
    cold = fluid.critical.T * np.linspace(0.4, 0.98, 9)
    for solve in (lambda f: f.density(T, p, is_liquid), lambda f: np.array(f.saturation(cold))):
        assert solve(near) / solve(fluid) - 1 == pytest.approx(
            solve(afresh) / solve(fluid) - 1, rel=0.01, abs=1e-12
        )
