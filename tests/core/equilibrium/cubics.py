"""Peng-Robinson mixtures with stated constants, as our table and as thermo's flasher."""

import numpy as np
import thermo

from tde_core.equilibrium import flashes
from tde_core.models import peng_robinson, table

# Tc, pc and ω.
FLUIDS = {
    "hydrogen": (33.145, 1.2964e6, -0.219),
    "nitrogen": (126.192, 3.3958e6, 0.0372),
    "methane": (190.564, 4.5992e6, 0.01142),
    "carbon dioxide": (304.1282, 7.3773e6, 0.22394),
    "ethane": (305.322, 4.8722e6, 0.0995),
    "propane": (369.89, 4.2512e6, 0.1521),
    "hydrogen sulfide": (373.1, 9.0e6, 0.1005),
    "ammonia": (405.56, 11.3634e6, 0.256),
    "isobutane": (407.81, 3.629e6, 0.184),
    "butane": (425.12, 3.796e6, 0.200164),
    "pentane": (469.7, 3.37e6, 0.251506),
    "hexane": (507.6, 3.025e6, 0.301261),
    "heptane": (540.2, 2.74e6, 0.349469),
    "decane": (617.7, 2.103e6, 0.4884),
    "water": (647.096, 22.064e6, 0.3443),
}


def cubic(names, k12=0.0):
    mixture = table.empty_table(table.CUBIC, len(names))
    mixture[:, [table.TC, table.PC, table.OMEGA]] = [FLUIDS[name] for name in names]
    if k12:
        peng_robinson.set_pair(mixture, 0, 1, [k12, 0])
    return mixture


def flash(mixture, z, **given):
    columns = dict(zip(given, np.broadcast_arrays(*map(np.atleast_1d, given.values())), strict=True))
    count = len(next(iter(columns.values())))
    return flashes.flash(mixture, np.broadcast_to(np.array(z, float), (count, len(mixture))), columns)


def peer(names, k12=0.0):
    Tcs, Pcs, omegas = map(list, zip(*(FLUIDS[name] for name in names), strict=True))
    kijs = np.zeros((len(names), len(names)))
    kijs[0, 1] = kijs[1, 0] = k12
    constants = thermo.ChemicalConstantsPackage(Tcs=Tcs, Pcs=Pcs, omegas=omegas, MWs=[1.0] * len(names))
    settings = {"Tcs": Tcs, "Pcs": Pcs, "omegas": omegas, "kijs": kijs.tolist()}
    correlations = thermo.PropertyCorrelationsPackage(constants, skip_missing=True)
    phases = {
        "gas": thermo.CEOSGas(thermo.PRMIX, settings),
        "liquid": thermo.CEOSLiquid(thermo.PRMIX, settings),
    }
    return thermo.FlashVL(constants, correlations, **phases)
