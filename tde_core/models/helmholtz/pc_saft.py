"""PC-SAFT without association: Gross and Sadowski, Ind. Eng. Chem. Res. 2001, 40, 1244.

The parameters are the number m of segments, their diameter σ (Å) and their energy ε/k (K). It holds in all fluid
states, but puts the critical temperature too high.
"""

import math

import numpy as np

from tde_core.constants import Floats
from tde_core.models.helmholtz.equation import Equation, Landmarks
from tde_core.models.helmholtz.taylor import Taylor

# The volume of a mole of spheres 1 Å across, in m³.
_SPHERES = math.pi / 6 * 6.02214076e23 * 1e-30
_A = (
    (0.9105631445, -0.3084016918, -0.0906148351),
    (0.6361281449, 0.1860531159, 0.4527842806),
    (2.6861347891, -2.5030047259, 0.5962700728),
    (-26.547362491, 21.419793629, -1.7241829131),
    (97.759208784, -65.255885330, -4.1302112531),
    (-159.59154087, 83.318680481, 13.776631870),
    (91.297774084, -33.746922930, -8.6728470368),
)
_B = (
    (0.7240946941, -0.5755498075, 0.0976883116),
    (2.2382791861, 0.6995095521, -0.2557574982),
    (-4.0025849485, 3.8925673390, -9.1558561530),
    (-21.003576815, -17.215471648, 20.642075974),
    (26.855641363, 192.67226447, -38.804430052),
    (206.55133841, -161.82646165, 93.626774077),
    (-355.60235612, -165.20769346, -29.666905585),
)


def _alpha(parameters: Floats, T: Taylor, density: Taylor) -> Taylor:
    """α = m(4η − 3η²)/(1 − η)² − (m − 1) ln g − 6η₀m(2I₁ε/kT + mC₁I₂(ε/kT)²).

    η₀ is the share of space that segments of diameter σ fill, and η that for σ[1 − 0.12 exp(−3ε/kT)].
    g = (1 − η/2)/(1 − η)³; I₁ and I₂ are polynomials in η, and C₁ is the hard chains' compressibility.
    """
    m, sigma, energy = parameters
    depth, nominal = energy / T, density * (_SPHERES * m * sigma**3)
    eta = nominal * (1 - 0.12 * (-3 * depth).exp()) ** 3
    crowding = (1 - eta) ** -2
    chains = m * eta.polynomial([0, 4, -3]) * crowding - (m - 1) * ((-0.5 * eta).log1p() - 3 * (-eta).log1p())
    bonds, angles = (m - 1) / m, (m - 1) * (m - 2) / m**2
    first, second = (eta.polynomial([a + b * bonds + c * angles for a, b, c in rows]) for rows in (_A, _B))
    stiffness = 1 + crowding * (
        m * eta.polynomial([0, 8, -2]) * crowding
        + (1 - m) * eta.polynomial([0, 20, -27, 12, -2]) * (2 - eta) ** -2
    )
    alpha: Taylor = chains - 6 * m * nominal * depth * (2 * first + m * depth * second / stiffness)
    return alpha


def _landmarks(parameters: Floats) -> Landmarks:
    """Beyond a share of 0.6 the equation has a second liquid, which is not real."""
    m, sigma, energy = parameters
    full = 1 / (_SPHERES * m * sigma**3)
    return Landmarks(energy * (1.276 + 0.83 * np.log(m)), 0.145 * m**-0.15 * full, 0.6 * full)


def estimate(Tc: float, omega: float, liquid_density: float) -> Floats:
    """Parameters to start from, for a liquid of this density (mol/m³) at 0.7 Tc."""
    m = max(1 + 6.2 * omega + 2.5 * omega**2, 0.9)
    sigma = (0.365 / (_SPHERES * m * liquid_density)) ** (1 / 3)
    return np.array([m, sigma, 1.02 * Tc / _landmarks(np.array([m, sigma, 1.0])).T])


PC_SAFT = Equation(("m", "sigma", "epsilon"), _alpha, _landmarks)
