import numpy as np
import pytest

from core.equilibrium.cubics import FLUIDS, cubic, flash, peer
from tde_core.equilibrium import envelope, flashes
from tde_core.models import peng_robinson, table

T, P, VF, H, S, V, U, SECOND = range(8)
WET_OIL = ["water", "methane", "propane", "isobutane", "butane", "decane"], [0.2, 0.2, 0.1, 0.1, 0.1, 0.3]


def test_vapor_water_and_oil():
    found = flash(cubic(WET_OIL[0]), WET_OIL[1], T=367.15, p=2.5e6)
    assert found.variables[0, [VF, SECOND]] == pytest.approx([0.251, 0.143], abs=1.5e-3)
    assert found.x2[0, 0] > 0.99 and found.x[0, -1] > 0.4


@pytest.mark.parametrize("names", flashes.SPECIFICATIONS[1:])
def test_three_phases_come_back_by_every_route(names):
    mix = cubic(WET_OIL[0])
    found = flash(mix, WET_OIL[1], T=[320.0, 367.15, 390.0], p=2.5e6).variables
    assert np.all(found[:, SECOND] > 0)
    again = flash(mix, WET_OIL[1], **{name: found[:, flashes.VARIABLES.index(name)] for name in names})
    assert again.variables == pytest.approx(found, rel=1e-6)


def test_fifty_components():
    names = list(FLUIDS)[2:-1]
    many = np.repeat(cubic(names)[:, : table.VAPOR_PRESSURE], 5, axis=0)[:50]
    mix = table.empty_table(table.CUBIC, 50)
    mix[:, : table.VAPOR_PRESSURE] = many
    given = {"p": 3e6, "vapor_fraction": [0, 0.5, 1]}
    lumped = flash(cubic(names[:10]), np.ones(10), **given).variables
    assert flash(mix, np.ones(50), **given).variables[:, T] == pytest.approx(lumped[:, T], rel=1e-9)


@pytest.mark.parametrize(
    ("names", "codes", "z"),
    [
        (
            ["methane", "ethane", "propane", "butane", "pentane"],
            "C1,C2,C3,NC4,NC5",
            [0.5, 0.2, 0.15, 0.1, 0.05],
        ),
        (["methane", "decane"], "C1,NC10", [0.7, 0.3]),
        (["butane", "pentane"], "NC4,NC5", [0.5, 0.5]),
        (["carbon dioxide", "nitrogen"], "CO2,N2", [0.9, 0.1]),
    ],
)
def test_the_critical_point_agrees_with_thermopack(names, codes, z):
    theirs, mix, z = pytest.importorskip("thermopack.cubic").cubic(codes, "PR"), cubic(names), np.array(z)
    for i in range(len(z)):
        mix[i, [table.TC, table.PC]] = theirs.get_critical_parameters(i + 1)[::2]
        mix[i, table.OMEGA] = theirs.acentric_factor(i + 1)
        for j in range(i):
            theirs.set_kij(i + 1, j + 1, 0.0)
    dew = flash(mix, z, p=1e4, vapor_fraction=1.0)
    found = envelope.trace(mix, z, dew.variables[0, T], 1e4, dew.x[0])
    Tc, _, pc = theirs.critical(z)
    assert found.critical_points == [pytest.approx((Tc, pc), rel=2e-5)]
    on_bubble_curve = (found.vapor_fraction == 0) & (0.95 * Tc > found.T) & (0.6 * Tc < found.T)
    bubbles = flash(mix, z, T=found.T[on_bubble_curve], vapor_fraction=0.0)
    assert bubbles.variables[:, P] == pytest.approx(found.p[on_bubble_curve], rel=1e-6)


def test_a_gas_is_found_over_water_and_a_compressed_oil():
    mix = cubic(["water", "methane", "propane", "butane", "decane"])
    for other in range(1, 5):
        peng_robinson.set_pair(mix, 0, other, [0.5, 0])
    z, dry = [0.3506, 0.2063, 0.3394, 0.1016, 0.0021], [0, 0.2063, 0.3394, 0.1016, 0.0021]
    wet, alone = (flash(mix, feed, T=284.38, p=3.5224e6).variables[0] for feed in (z, dry))
    # Hardly any water dissolves, so the hydrocarbons split as they would alone.
    assert wet[VF] / (1 - wet[SECOND]) == pytest.approx(alone[VF], abs=2e-3) and alone[VF] > 0.05


def test_a_liquid_is_found_close_to_a_dense_gas():
    names, T, p = ["methane", "hydrogen sulfide"], 192.79, 4.35e6
    found, theirs = flash(cubic(names, 0.08), [0.3716, 0.6284], T=T, p=p), peer(names, 0.08)

    def potentials(x, phase):
        return np.log(x) + phase.to(T=T, P=p, zs=list(x)).lnphis()

    plane = potentials(found.x[0], theirs.liquid)
    assert potentials(found.x2[0], theirs.liquid) == pytest.approx(plane, abs=1e-8)
    for x in np.linspace([0.005, 0.995], [0.995, 0.005], 199):
        assert min(x @ (potentials(x, phase) - plane) for phase in (theirs.liquid, theirs.gas)) > -1e-8
