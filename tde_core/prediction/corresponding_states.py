"""Estimates from the critical constants and the acentric factor ω. SI units; τ = 1 − T/Tc."""

import numpy as np

from tde_core.constants import Floats, R

# Rows: the terms in 1, ω and ω². Columns: τ, τ^1.5, τ^2.5 and τ⁵.
_AMBROSE_WALTON = np.array(
    [
        [-5.97616, 1.29874, -0.60394, -1.06841],
        [-5.03365, 1.11505, -5.41217, -7.46628],
        [-0.64771, 2.41539, -4.26979, 3.25259],
    ]
)
# Rows: the terms in 1 and ω.
_DENSITY_SHAPE = np.array([[1.6636, -0.6605, 0.2181, 0.0574], [1.0976, -1.7888, 0.9887, 0.0321]])
_SOUND_SHAPE = np.array([[0.4003, 1.1542, -0.4004], [0.2451, -0.1218, 0.3762]])


def wagner_coefficients(omega: float) -> Floats:
    """a₁ to a₄ of the Wagner 2.5-5 equation (Ambrose and Walton, Pure Appl. Chem. 1989, 61, 1395)."""
    return np.asarray(_AMBROSE_WALTON[0] + omega * (_AMBROSE_WALTON[1] + omega * _AMBROSE_WALTON[2]))


def liquid_volume(T: Floats, Tc: float, pc: float, omega: float) -> Floats:
    """v = (R Tc/pc) Z^(1 + τ^(2/7)), Z = 0.29056 − 0.08775ω, of the saturated liquid up to Tc.

    Rackett's equation with the Z of Yamada and Gunn, J. Chem. Eng. Data 1973, 18, 234.
    """
    return R * Tc / pc * (0.29056 - 0.08775 * min(omega, 1.0)) ** (1 + (1 - T / Tc) ** (2 / 7))


def ln_density_ratio(reduced_T: Floats, omega: float) -> Floats:
    """ln(ρ/ρ at 0.55 Tc) = Σ (aₖ + ω bₖ) fₖ of the saturated liquid, with f = τ^0.35, τ^0.7, τ and τ².

    Fitted to 79 of CoolProp's fluids. Rackett's exponent 2/7 misses their shape by 1 % near Tc, and the
    expansion of heavy liquids by more.
    """
    tau = 1 - np.append(reduced_T, 0.55)
    found = (_DENSITY_SHAPE[0] + min(omega, 1.0) * _DENSITY_SHAPE[1]) @ [tau**0.35, tau**0.7, tau, tau**2]
    return np.asarray(found[:-1] - found[-1])


def ln_sound_ratio(reduced_T: Floats, omega: float) -> Floats:
    """The same of the speed of sound, up to 0.97 Tc, with f = ln τ, τ and τ²."""
    tau = 1 - np.append(reduced_T, 0.55)
    found = (_SOUND_SHAPE[0] + min(omega, 1.0) * _SOUND_SHAPE[1]) @ [np.log(tau), tau, tau**2]
    return np.asarray(found[:-1] - found[-1])


def compressibility_gap(reduced_T: float, reduced_p: float) -> float:
    """Z(vapor) − Z(liquid) = √(1 − pr/Tr³), below 0.85 Tc.

    Haggenmacher, J. Am. Chem. Soc. 1946, 68, 1633.
    """
    return float(np.sqrt(max(1 - reduced_p / reduced_T**3, 0.1)))


def tait_parameters(T: Floats, Tc: float, pc: float, omega: float) -> tuple[float, Floats]:
    """C, and B in Pa, of Tait's equation up to 0.95 Tc (Thomson et al., AIChE J. 1982, 28, 671)."""
    omega, root = min(omega, 0.8), np.cbrt(1 - T / Tc)
    last = np.exp(4.79594 + 0.250047 * omega + 1.14188 * omega**2)
    B = pc * np.polynomial.polynomial.polyval(root, [-1, -9.070217, 62.45326, -135.1102, last])
    return 0.0861488 + 0.0344483 * omega, np.asarray(B)


def vapor_compressibility(ideal_defect: Floats, reduced_T: Floats, critical_excess: float) -> Floats:
    """Z of the saturated vapor, from x = −Bp/RT: 1 − Z = x/(1 − x − e), an empirical form.

    e vanishes below 0.82 Tc, where this is the virial equation, and is `critical_excess` at Tc.
    """
    excess = critical_excess * np.maximum(1 - (1 - reduced_T) ** 0.35 / 0.55, 0) ** 1.3
    return np.asarray(1 - ideal_defect / (1 - ideal_defect - excess))
