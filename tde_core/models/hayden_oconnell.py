"""Second virial coefficients of Hayden and O'Connell (Ind. Eng. Chem. Process Des. Dev. 1975, 14, 209).

B = B_free + B_bound + B_chem, from Tc, pc, the dipole moment, Thompson's mean radius of gyration, and η for
association and solvation. For a pair with a carboxylic acid, B_bound + B_chem is too large for a virial
series, and gives the constant of an ideal equilibrium of dimers instead: Kᵢⱼ = −(2 − δᵢⱼ)B/RT.
For vapors up to about 1.5 MPa. The correlation is in K, Å, debye and cm³/mol; the table is in SI units.
"""

import math

import numpy as np

from tde_core.compiling import kernel
from tde_core.constants import ATMOSPHERE, Floats, R
from tde_core.models.table import (
    BONDING,
    DIPOLE,
    GYRATION,
    KEPT_DIMERS,
    KEPT_GAS,
    KEPT_VIRIAL,
    PC,
    TC,
    VIRIAL,
    pair_column,
    pair_matrices,
)

DEBYE = 3.33564095e-30

# The column BONDING is a place in this list.
BONDING_CLASSES = ("other", "acid", "water", "alcohol", "ketone", "ester", "nitrile")
_ETA = np.array(
    [
        [0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0],
        [0.0, 4.5, 2.5, 2.5, 1.8, 2.0, 0.0],
        [0.0, 2.5, 1.7, 1.55, 1.0, 1.3, 0.0],
        [0.0, 2.5, 1.55, 1.55, 1.0, 1.3, 0.0],
        [0.0, 1.8, 1.0, 1.0, 0.9, 1.1, 0.0],
        [0.0, 2.0, 1.3, 1.3, 1.1, 0.53, 0.0],
        [0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 1.65],
    ]
)
ACID = BONDING_CLASSES.index("acid")
_FREE_SHARE = KEPT_GAS


def set_pairs(table: Floats) -> None:
    """ε/k, b₀, the reduced dipole moment, ω and η of each pair."""
    Tc, radius, dipole = table[:, TC], table[:, GYRATION] * 1e10, table[:, DIPOLE] / DEBYE
    classes = table[:, BONDING].astype(int)
    eta = _ETA[np.ix_(classes, classes)]
    omega = radius * (0.006026 + radius * (0.02096 - 0.001366 * radius))
    energy = Tc * (0.748 + 0.91 * omega - 0.4 * np.diag(eta) / (2 + 20 * omega))
    size = (2.44 - omega) * np.cbrt(Tc * ATMOSPHERE / table[:, PC])
    polar = 1.7941e7 * dipole**4 / ((2.882 - 1.882 * omega / (0.03 + omega)) * Tc * size**6 * energy)
    polar[dipole < 1.45] = 0
    c1, c2 = _exponents(omega)
    energy, size = energy * (1 - polar * c1 * (1 - polar * (1 + c1) / 2)), size * np.cbrt(1 + polar * c2)

    mean_omega = np.add.outer(omega, omega) / 2
    energies = 0.7 * np.sqrt(np.outer(energy, energy)) + 0.6 / np.add.outer(1 / energy, 1 / energy)
    sizes = np.sqrt(np.outer(size, size))
    # A strong dipole polarises a molecule that has none.
    induced = np.outer(dipole**2 * (dipole >= 2), energy ** (2 / 3) * size**4 * (dipole == 0))
    induced = (induced + induced.T) / (energies * sizes**6)
    c1, c2 = _exponents(mean_omega)
    energies, cubes = energies * (1 + induced * c1), sizes**3 * (1 - induced * c2)
    reduced_dipole = 7243.8 * np.outer(dipole, dipole) / (energies * cubes)
    for at, values in enumerate((energies, 1.26184e-6 * cubes, reduced_dipole, mean_omega, eta)):
        pair_matrices(table)[:, VIRIAL + at] = values


def _exponents(omega: Floats) -> tuple[Floats, Floats]:
    return (16 + 400 * omega) / (10 + 400 * omega), 3 / (10 + 400 * omega)


@kernel
def prepare(table: Floats, T: float) -> None:
    """Keeps Bᵢⱼ/RT of the virial series, and −Bᵢⱼ/RT of the dimers."""
    n, given = len(table), pair_column(table, VIRIAL)
    series, dimers = pair_column(table, KEPT_VIRIAL), pair_column(table, KEPT_DIMERS)
    for i in range(n):
        for j in range(n):
            at = given + j
            energy, dipole, eta = table[i, at], table[i, at + 2 * n], table[i, at + 4 * n]
            u = energy / T - 1.6 * table[i, at + 3 * n]
            felt = dipole if dipole < 0.04 else max(dipole - 0.25, 0.0)
            free = 0.94 + u * (-1.47 + u * (-0.85 + 1.015 * u)) - felt * (0.75 + u * (-3 + 2.1 * u * (1 + u)))
            bound = (0.3 + 0.05 * dipole) * math.exp(min((1.99 + 0.2 * dipole * dipole) * energy / T, 200.0))
            strength = 650 / (energy + 300) if eta < 4.5 else 42800 / (energy + 22400)
            bound += math.exp(eta * (strength - 4.27)) * math.expm1(min(1500 * eta / T, 200.0))
            scale = table[i, at + n] / (R * T)
            has_acid = table[i, BONDING] == ACID or table[j, BONDING] == ACID
            table[i, series + j] = scale * (free if has_acid else free - bound)
            table[i, dimers + j] = scale * bound if has_acid else 0.0


@kernel
def pure_ln_monomers(table: Floats, i: int, p: float) -> float:
    """ln of the true mole fraction of single molecules."""
    return -math.log(0.5 + math.sqrt(0.25 + table[i, pair_column(table, KEPT_DIMERS) + i] * p))


@kernel
def add_ln_monomers(table: Floats, p: float, y: Floats, out: Floats) -> None:
    """Adds ln(zᵢ/yᵢ), where z is the true mole fraction of single molecules, by Gauss-Seidel."""
    n, dimers = len(table), pair_column(table, KEPT_DIMERS)
    for i in range(n):
        table[i, _FREE_SHARE] = 1.0
    moles = 1.0
    for _ in range(300):
        change, single, scale = 0.0, 0.0, 2 * p / moles
        for i in range(n):
            others = 1.0
            for j in range(n):
                if j != i:
                    others += scale * table[i, dimers + j] * y[j] * table[j, _FREE_SHARE]
            share = 2 / (others + math.sqrt(others * others + 4 * scale * table[i, dimers + i] * y[i]))
            change = max(change, abs(share / table[i, _FREE_SHARE] - 1))
            table[i, _FREE_SHARE] = share
            single += y[i] * share
        moles = (1 + single) / 2
        if change < 1e-14:
            break
    for i in range(n):
        out[i] += math.log(table[i, _FREE_SHARE] / moles)
