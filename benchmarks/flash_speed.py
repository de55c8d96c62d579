"""10,000 five-component Peng-Robinson flashes, beside thermopack and thermo: python benchmarks/flash_speed.py

All three get the same constants, no interaction parameters, and one thread. Times are processor time, the
best of interleaved rounds. Ours include the test for a second liquid, the enthalpy and the entropy.
"""

import sys
import time

import numpy as np
import thermo
from thermopack.cubic import cubic

from tde_core.equilibrium import flashes
from tde_core.models import table

Z = np.array([0.5, 0.2, 0.15, 0.1, 0.05])
STATES, ROUNDS = 10_000, 5


def main():
    random = np.random.default_rng(0)
    T, p = random.uniform(200, 350, STATES), random.uniform(0.5e6, 6e6, STATES)

    pack = cubic("C1,C2,C3,NC4,NC5", "PR")
    Tcs, _, Pcs = map(list, zip(*(pack.get_critical_parameters(i) for i in range(1, 6)), strict=True))
    omegas = [pack.acentric_factor(i) for i in range(1, 6)]
    for i in range(1, 6):
        for j in range(1, i):
            pack.set_kij(i, j, 0.0)

    mixture = table.empty_table(table.CUBIC, 5)
    mixture[:, [table.TC, table.PC, table.OMEGA]] = np.transpose([Tcs, Pcs, omegas])

    settings = {"Tcs": Tcs, "Pcs": Pcs, "omegas": omegas}
    constants = thermo.ChemicalConstantsPackage(MWs=[16.04, 30.07, 44.1, 58.12, 72.15], **settings)
    flasher = thermo.FlashVL(
        constants,
        thermo.PropertyCorrelationsPackage(constants, skip_missing=True),
        gas=thermo.CEOSGas(thermo.PRMIX, settings),
        liquid=thermo.CEOSLiquid(thermo.PRMIX, settings),
    )

    # Each gives the vapor fraction, and 0 for any single phase, whose label is a convention.
    def ours():
        return flashes.flash(mixture, np.tile(Z, (STATES, 1)), {"T": T, "p": p}).variables[:, 2] % 1

    def by_thermopack():
        results = [pack.two_phase_tpflash(*state, Z) for state in zip(T, p, strict=True)]
        return np.array([found.betaV if found.phase == pack.TWOPH else 0 for found in results])

    def by_thermo():
        results = (
            flasher.flash(zs=Z.tolist(), T=t, P=P) for t, P in zip(T.tolist(), p.tolist(), strict=True)
        )
        return np.array(
            [found.betas[np.argmax([phase.V() for phase in found.phases])] % 1 for found in results]
        )

    expected, seconds, gaps = ours(), {}, {}
    for round_ in range(ROUNDS):
        for name, run in {"opentde": ours, "thermopack": by_thermopack, "thermo": by_thermo}.items():
            if name != "thermo" or not round_:
                start = time.process_time()
                found = run()
                seconds[name] = min(seconds.get(name, np.inf), time.process_time() - start)
                gaps[name] = np.abs(found - expected).max()
    print(f"{STATES:,} states, {np.count_nonzero(expected):,} of them with two phases")
    print(f"{'':12}{'µs a flash':>12}{'times ours':>12}  largest gap in vapor fraction")
    for name, taken in seconds.items():
        print(f"{name:12}{1e6 * taken / STATES:12.1f}{taken / seconds['opentde']:12.1f}  {gaps[name]:.1e}")
    if not all(gap < 1e-4 for gap in gaps.values()):
        sys.exit("The answers disagree.")


if __name__ == "__main__":
    main()
