"""The volume-translated equations of Peng and Robinson, and of Sanchez and Lacombe.

Both are given by Tc (K), pc (Pa), the acentric factor ω and a shift c (m³/mol) that is taken from the volume.
They hold roughly, in all fluid states. Diky et al., J. Chem. Inf. Model. 2007, 47, 1713, eqs 5 to 21.
"""

import math

import numpy as np
from numpy.polynomial.polynomial import polyval

from tde_core.constants import Floats, R
from tde_core.models.helmholtz.equation import Equation, Landmarks
from tde_core.models.helmholtz.taylor import Taylor

_PARAMETERS = ("Tc", "pc", "omega", "shift")
# With these digits the critical point of the equation is Tc and pc.
_OMEGA_A, _OMEGA_B, _ZC = 0.4572355289213822, 0.07779607390388846, 0.3074013086987038
_ROOT_2 = math.sqrt(2)
_FULL = 1 - 1e-6
# 1 + (1 − x) ln(1 − x)/x, whose derivatives the closed form loses in rounding at small x.
_LATTICE_SERIES = [0.0, *(1 / (k * (k + 1)) for k in range(1, 16))]


def usual_shift(Tc: float, pc: float, omega: float) -> float:
    """Of Peng-Robinson (eq 14)."""
    return float(R * Tc / pc * polyval(omega, [-0.014471, 0.067498, -0.084852, 0.067287, -0.017366]))


def _translated(density: Taylor, shift: Floats) -> tuple[Taylor, Taylor]:
    """The density that the plain equation sees, and the term of α that keeps the pressure the same there."""
    return density / (density * shift + 1), -(density * shift).log1p()


def _peng_robinson(parameters: Floats, T: Taylor, density: Taylor) -> Taylor:
    """α = −ln(1 − bρ) − a(T)/(2√2 bRT) ln[(1 + (1 + √2)bρ)/(1 + (1 − √2)bρ)]."""
    Tc, pc, omega, shift = parameters
    plain, translation = _translated(density, shift)
    filled, reduced = plain * (_OMEGA_B * R * Tc / pc), T / Tc
    root = 1 + (0.37464 + 1.54226 * omega - 0.26992 * omega**2) * (1 - reduced**0.5)
    attraction = root * root / reduced * (_OMEGA_A / _OMEGA_B / (2 * _ROOT_2))
    reach = ((1 + _ROOT_2) * filled).log1p() - ((1 - _ROOT_2) * filled).log1p()
    alpha: Taylor = translation - (-filled).log1p() - attraction * reach
    return alpha


def _peng_robinson_landmarks(parameters: Floats) -> Landmarks:
    Tc, pc, _, shift = parameters
    return Landmarks(Tc, 1 / (_ZC * R * Tc / pc - shift), _FULL / (_OMEGA_B * R * Tc / pc - shift))


def _lattice(Tc: Floats, pc: Floats, omega: Floats) -> tuple[Floats, Floats, Floats]:
    """The number d of segments, their energy ε over R, and the volume dv of a mole of molecules."""
    d = 5.1178 + omega * (13.5698 + omega * (5.9404 - 1.2952 * omega))
    root = np.sqrt(d)
    return d, Tc * (1 + root) ** 2 / (2 * d), R * Tc / pc * (d * np.log1p(1 / root) - root + 0.5)


def _sanchez_lacombe(parameters: Floats, T: Taylor, density: Taylor) -> Taylor:
    """α = d [1 + (1 − x) ln(1 − x)/x − εx/RT], where x = dvρ."""
    d, energy, volume = _lattice(*parameters[:3])
    plain, translation = _translated(density, parameters[3])
    x = plain * volume
    packing = x.polynomial(_LATTICE_SERIES).where(x.value < 0.05, 1 + (1 - x) * (-x).log1p() / x)
    return translation + d * (packing - x * energy / T)


def _sanchez_lacombe_landmarks(parameters: Floats) -> Landmarks:
    (d, _, volume), shift = _lattice(*parameters[:3]), parameters[3]
    return Landmarks(parameters[0], 1 / (volume * (1 + np.sqrt(d)) - shift), _FULL / (volume - shift))


PENG_ROBINSON = Equation(_PARAMETERS, _peng_robinson, _peng_robinson_landmarks)
SANCHEZ_LACOMBE = Equation(_PARAMETERS, _sanchez_lacombe, _sanchez_lacombe_landmarks)
