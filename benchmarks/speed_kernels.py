"""Batches of flashes on one thread, beside thermopack, vle-thermo and thermo.

All get the same constants and interaction parameters. Ours include the tests for a second liquid, and h, s and v.
"""

import time
from concurrent.futures import ThreadPoolExecutor
from itertools import combinations

import numpy as np
import thermo
import vle
from flash_mixtures import ALKANES, REFINERY
from racing import Runner, race
from thermopack.cubic import cubic

from tde_core.constants import R
from tde_core.equilibrium import flashes
from tde_core.evaluation import tables
from tde_core.models import curves, liquid, table
from tde_core.streams.package import assemble

STATES, FOR_SLOW_PEERS = 10_000, 200
FIVE = np.array([0.5, 0.2, 0.15, 0.1, 0.05])
CODES = ["C1", "C2", "C3", *(f"NC{carbons}" for carbons in range(4, 16))]
POLAR, POLAR_FEED = ["water", "methanol", "ethanol", "acetone"], np.array([0.4, 0.2, 0.2, 0.2])


def cubic_states(count=STATES):
    random = np.random.default_rng(0)
    return random.uniform(200, 350, count), random.uniform(0.5e6, 6e6, count)


def feed(count):
    return FIVE if count == len(FIVE) else 0.7 ** np.arange(count) / np.sum(0.7 ** np.arange(count))


def split(models, z, **given):
    """The vapor fraction, and 0 for any single phase, whose label is a convention."""
    return solved(models, z, **given)[:, 2] % 1


def solved(models, z, **given):
    return flashes.flash(models, np.tile(z, (len(next(iter(given.values()))), 1)), given).variables


def thermo_cubic(models):
    settings = dict(
        zip(("Tcs", "Pcs", "omegas"), models[:, [table.TC, table.PC, table.OMEGA]].T.tolist(), strict=True)
    )
    constants = thermo.ChemicalConstantsPackage(MWs=(1000 * models[:, table.MOLAR_MASS]).tolist(), **settings)
    phases = {
        "gas": thermo.CEOSGas(thermo.PRMIX, settings),
        "liquid": thermo.CEOSLiquid(thermo.PRMIX, settings),
    }
    return thermo.FlashVL(
        constants, thermo.PropertyCorrelationsPackage(constants, skip_missing=True), **phases
    )


def thermo_splits(flasher, z, T, p):
    states = list(zip(T.tolist(), p.tolist(), strict=True))[:FOR_SLOW_PEERS]
    results = (flasher.flash(zs=z.tolist(), T=t, P=P) for t, P in states)
    return np.array([found.betas[np.argmax([phase.V() for phase in found.phases])] % 1 for found in results])


def peng_robinson(evaluator, count):
    (T, p), z, pack = cubic_states(), feed(count), cubic(",".join(CODES[:count]), "PR")
    models = tables.build(table.CUBIC, [evaluator.pure(name) for name in ALKANES[:count]])
    for i in range(count):
        models[i, [table.TC, table.PC]] = pack.get_critical_parameters(i + 1)[::2]
        models[i, table.OMEGA] = pack.acentric_factor(i + 1)
    for i, j in combinations(range(1, count + 1), 2):
        pack.set_kij(i, j, 0.0)
    Tcs, pcs, omegas = models[:, [table.TC, table.PC, table.OMEGA]].T
    system, flasher = vle.System.from_arrays(tcs=Tcs, pcs=pcs / 1000, omegas=omegas), thermo_cubic(models)
    some = list(zip(T.tolist(), p.tolist(), strict=True))[: 10 * FOR_SLOW_PEERS]

    def by_thermopack():
        results = [pack.two_phase_tpflash(*state, z) for state in some]
        return np.array([found.betaV if found.phase == pack.TWOPH else 0 for found in results])

    def by_vle():
        for t, P in some:
            system.stability(z, t, P / 1000)
        found = system.flash_pt_batch(
            T[: len(some)], p[: len(some)] / 1000, z, warm_start=False, parallel=False
        )
        return np.where(found.two_phase, found.beta, 0)

    agrees = race(
        f"Peng-Robinson TP flash, {count} components",
        Runner("opentde", lambda: split(models, z, T=T, p=p)),
        Runner("thermopack", by_thermopack),
        Runner("vle-thermo with its stability test", by_vle, 1e-3),
        Runner("thermo", lambda: thermo_splits(flasher, z, T, p)),
    )
    # Each has its own heat capacities, so each goes back from its own enthalpies.
    ours, theirs = solved(models, z, T=T, p=p)[: len(some), 3], []
    for t, P in some[:FOR_SLOW_PEERS]:
        found = pack.two_phase_tpflash(t, P, z)
        phases = [(found.betaV, found.y, pack.VAPPH), (found.betaL, found.x, pack.LIQPH)]
        phases = phases if found.phase == pack.TWOPH else [(1, z, pack.guess_phase(t, P, z))]
        theirs.append((P, z, sum(share * pack.enthalpy(t, P, x, kind)[0] for share, x, kind in phases)))

    def back(state):
        try:
            return pack.two_phase_phflash(*state).T
        except Exception:  # noqa: BLE001 - thermopack raises nothing narrower
            return np.nan

    # Its failures take thousands of times as long, so only the states that it solves are timed.
    solvable = [k for k, state in enumerate(theirs) if not np.isnan(back(state))]
    print(f"thermopack's PH flash solves {len(solvable)} of {len(theirs)} states")
    p, ours, theirs = np.tile(p[solvable], 10), np.tile(ours[solvable], 10), [theirs[k] for k in solvable]
    return agrees & race(
        f"Peng-Robinson PH flash, {count} components",
        Runner("opentde", lambda: solved(models, z, p=p, h=ours)[:, 0]),
        Runner("thermopack", lambda: np.array(list(map(back, theirs))), 1e-3),
    )


def vle_nrtl(package, b, alpha):
    """With Antoine equations through three of our vapor pressures, and our liquid volumes at 345 K."""
    T, (Tcs, pcs, omegas) = (
        np.array([330.0, 345.0, 360.0]),
        package.table[:, [table.TC, table.PC, table.OMEGA]].T,
    )
    antoines, volumes = [], []
    for pure, pc, mass in zip(package.pures, pcs, package.table[:, table.MOLAR_MASS], strict=True):
        ln = np.log(curves.values(pure.model("vaporPressure"), T) / pc)
        first, product, third = np.linalg.solve(np.column_stack([T, np.ones(3), -ln]), T * ln)
        antoines.append([first, first * third - product, third])
        volumes.append(1e6 * mass / float(curves.values(pure.model("liquidMassDensity"), T[1])))
    pures = {"tcs": Tcs, "pcs": pcs / 1000, "omegas": omegas, "psat_coeffs": antoines, "vl": volumes}
    phases = {"vapor_model": "ideal", "liquid_model": "activity", "activity": "nrtl"}
    return vle.System.from_arrays(**pures, **phases, aij=(R * b).tolist(), alpha=alpha.tolist())


def nrtl(evaluator):
    package = assemble(evaluator, POLAR, "nrtl", "ideal")
    models, (b, alpha) = package.table.copy(), np.zeros((2, len(POLAR), len(POLAR)))
    for (i, j), model in package.pairs.items():
        # Only τ = b/T, which every peer has.
        named = dict(zip(liquid.PARAMETER_NAMES["nrtl"], model.parameters, strict=False))
        named |= {"B12": named["A12"], "B21": named["A21"]}
        tables.set_pair(models, i, j, [value * (name[0] in "ABa") for name, value in named.items()])
        b[i, j], b[j, i] = named["B12"] * liquid.T_CENTRE, named["B21"] * liquid.T_CENTRE
        alpha[i, j] = alpha[j, i] = named["alpha"]
    constants, correlations = thermo.ChemicalConstantsPackage.from_IDs(POLAR)
    excess = thermo.NRTL(T=300.0, xs=POLAR_FEED.tolist(), tau_bs=b.tolist(), alpha_cs=alpha.tolist())
    phase = thermo.GibbsExcessLiquid(
        correlations.VaporPressures,
        correlations.VolumeLiquids,
        HeatCapacityGases=correlations.HeatCapacityGases,
        GibbsExcessModel=excess,
        equilibrium_basis="Poynting",
    )
    gas = thermo.IdealGas(HeatCapacityGases=correlations.HeatCapacityGases)
    flasher = thermo.FlashVLN(constants, correlations, gas=gas, liquids=[phase, phase])
    system = vle_nrtl(package, b, alpha)
    random = np.random.default_rng(0)
    T, p = random.uniform(330, 365, STATES), random.uniform(0.8e5, 1.2e5, STATES)

    def bubbles():
        return np.array(
            [flasher.flash(zs=POLAR_FEED.tolist(), P=P, VF=0).T for P in p[:FOR_SLOW_PEERS].tolist()]
        )

    def vle_splits():
        found = system.flash_pt_batch(T, p / 1000, POLAR_FEED, warm_start=False, parallel=False)
        return np.where(found.two_phase, found.beta, 0)

    def vle_bubbles():
        return system.bubble_temperature_batch(
            np.tile(POLAR_FEED, (STATES, 1)), p / 1000, parallel=False
        ).value

    # thermo has its own vapor pressures.
    return race(
        "NRTL TP flash, 4 components",
        Runner("opentde", lambda: split(models, POLAR_FEED, T=T, p=p)),
        Runner("thermo", lambda: thermo_splits(flasher, POLAR_FEED, T, p), 0.01),
        Runner("vle-thermo, with no stability test", vle_splits, 0.01),
    ) & race(
        "NRTL bubble temperature, 4 components",
        Runner("opentde", lambda: solved(models, POLAR_FEED, p=p, vapor_fraction=0 * p)[:, 0]),
        Runner("thermo", bubbles, 0.05),
        Runner("vle-thermo, with no stability test", vle_bubbles, 0.05),
    )


def threads(evaluator):
    models, (T, p) = (
        tables.build(table.CUBIC, [evaluator.pure(name) for name in ALKANES[:5]]),
        cubic_states(10 * STATES),
    )
    with ThreadPoolExecutor(2) as pool:

        def on_two():
            halves = zip(np.split(T, 2), np.split(p, 2), strict=True)
            return np.concatenate(
                list(pool.map(lambda half: split(models, FIVE, T=half[0], p=half[1]), halves))
            )

        one = Runner("one thread", lambda: split(models, FIVE, T=T, p=p), 0.0)
        return race("A batch on two threads", Runner("two threads", on_two), one, clock=time.perf_counter)


def components(evaluator):
    T, p = cubic_states(500)
    for count in (2, 5, 10, 20, 50):
        models = tables.build(table.CUBIC, [evaluator.pure(name) for name in REFINERY[:count]])
        z = np.full(count, 0.5 / (count - 1))
        z[0] = 0.5
        race(f"TP flash, {count} components", Runner("opentde", lambda m=models, z=z: split(m, z, T=T, p=p)))
    return True
