"""thermopack's and thermo's flashes of a Peng-Robinson table. Each gives a state's (shares, compositions)."""

import multiprocessing
import os
from itertools import combinations

import numpy as np
import thermo
from thermopack.cubic import cubic


def by_thermo(constants, k, T, p, z):
    """None where it raises."""
    Tcs, Pcs, omegas = constants.T.tolist()
    settings = {"Tcs": Tcs, "Pcs": Pcs, "omegas": omegas}
    package = thermo.ChemicalConstantsPackage(MWs=[1.0] * len(Tcs), **settings)
    settings["kijs"] = k.tolist()
    gas, liquid = thermo.CEOSGas(thermo.PRMIX, settings), thermo.CEOSLiquid(thermo.PRMIX, settings)
    correlations = thermo.PropertyCorrelationsPackage(package, skip_missing=True)
    flasher, answers = thermo.FlashVLN(package, correlations, gas=gas, liquids=[liquid, liquid]), []
    for state in zip(T.tolist(), p.tolist(), z.tolist(), strict=True):
        try:
            found = flasher.flash(T=state[0], P=state[1], zs=state[2])
            answers.append((found.betas, [phase.zs for phase in found.phases]))
        except Exception:  # noqa: BLE001 - any failure of the peer is counted
            answers.append(None)
    return answers


def by_thermopack(constants, k, T, p, z):
    """None where it ends its process, which is how it fails. It solves two phases at most."""
    context, answers = multiprocessing.get_context("spawn"), []
    while len(answers) < len(T):
        done, (ours, theirs) = len(answers), context.Pipe(duplex=False)
        worker = context.Process(
            target=_thermopack, args=(theirs, constants, k, T[done:], p[done:], z[done:])
        )
        worker.start()
        theirs.close()
        try:
            while True:
                answers.append(ours.recv())
        except EOFError:
            answers += [None] * (len(answers) < len(T))
        worker.join()
    return answers


def _thermopack(pipe, constants, k, T, p, z):
    # Fortran's dying words fill pages.
    for stream in (1, 2):
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream)
    count = len(constants)
    pack = cubic(",".join(["PSEUDO"] * count), "PR")
    pack.init_pseudo(",".join(f"X{i}" for i in range(count)), *np.ascontiguousarray(constants.T))
    for i, j in combinations(range(count), 2):
        pack.set_kij(i + 1, j + 1, k[i, j])
    for state in zip(T, p, z, strict=True):
        found = pack.two_phase_tpflash(*state)
        is_split = found.phase == pack.TWOPH
        pipe.send(([found.betaL, found.betaV], [found.x, found.y]) if is_split else ([1.0], [state[2]]))
