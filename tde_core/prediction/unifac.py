"""UNIFAC for a pair, on whole columns of states, with the tables of thermo. For liquids from 275 to 425 K.

ln γᵢ = 1 − V′ᵢ + ln V′ᵢ − 5qᵢ(1 − Vᵢ/Fᵢ + ln(Vᵢ/Fᵢ)) + Σₖ νₖᵢ(ln Γₖ − ln Γₖᵢ), with Ψₘₙ = exp(−uₘₙ/T) and
- original (Fredenslund et al., AIChE J. 1975, 21, 1086): V′ = V, u = a;
- NIST-KT (Kang et al., Fluid Phase Equilib. 2011, 309, 68), first order: V′ = V, u = a + b(T − 298.15 K);
- Dortmund (Gmehling et al., Ind. Eng. Chem. Res. 1993, 32, 178) and NIST-modified (Kang et al., Fluid Phase
  Equilib. 2015, 388, 128): V′ from r^¾, u = a + bT + cT².
"""

from itertools import permutations

import numpy as np

from tde_core.compounds.identity import Compound
from tde_core.constants import COVERAGE, T_REFERENCE, Floats
from tde_core.errors import NotAvailable
from tde_core.prediction import unifac_groups
from tde_core.prediction.unifac_groups import DORTMUND, NIST_KT, NIST_MODIFIED, ORIGINAL

_STEP = 1e-3
# The standard error in ln γ∞ that is left where all groups are alike, and no interaction enters.
_FLOOR = 0.04


class Unifac:
    """Raises NotAvailable if a group or a parameter is missing, which thermo would take for zero.

    A compound may be given as the counts of its subgroups.
    """

    def __init__(
        self, method: str, first: Compound | dict[int, int], second: Compound | dict[int, int]
    ) -> None:
        self.method, known = method, unifac_groups.tables(method)
        counts = [c if isinstance(c, dict) else unifac_groups.subgroups(c, method) for c in (first, second)]
        numbers = sorted(counts[0] | counts[1])
        groups = [known.subgroups[number] for number in numbers]
        names = {group.main_group_id: group.main_group for group in groups}
        mains = sorted(names)
        self._main = np.array([mains.index(group.main_group_id) for group in groups])
        self._parameters = np.zeros((3, len(mains), len(mains)))
        for (m, one), (n, other) in permutations(enumerate(mains), 2):
            if other not in known.interactions.get(one, {}):
                raise NotAvailable(
                    f"UNIFAC has no parameters between the groups {names[one]} and {names[other]}"
                )
            values = np.atleast_1d(known.interactions[one][other])
            self._parameters[: len(values), m, n] = values
        amounts = np.array([[count.get(number, 0) for number in numbers] for count in counts])
        self._areas = amounts * np.array([group.Q for group in groups])
        self._r = (amounts * np.array([group.R for group in groups])).sum(axis=1)
        if not self._areas.any(axis=1).all():
            raise NotAvailable("UNIFAC gives one of the molecules no surface")

    def ln_gamma(self, T: Floats, x1: Floats) -> Floats:
        """States × 2."""
        x, q = np.column_stack([x1, 1 - x1]), self._areas.sum(axis=1)
        power = 0.75 if self.method in (DORTMUND, NIST_MODIFIED) else 1.0
        V, F, size = (v / (x * v).sum(axis=1, keepdims=True) for v in (self._r, q, self._r**power))
        combinatorial = 1 - size + np.log(size) - 5 * q * (1 - V / F + np.log(V / F))
        return np.asarray(combinatorial + self._residual(self._energies(T), T, x))

    def uncertainty(self, T: Floats, x1: Floats) -> Floats:
        """Of ln γ, expanded (95 %), from independent errors of the interaction energies, and a floor."""
        x, energies, spreads = np.column_stack([x1, 1 - x1]), self._energies(T), self._spreads(T)
        centre, variance = self._residual(energies, T, x), (_FLOOR * (1 - x) ** 2) ** 2
        for m, n in permutations(range(energies.shape[1]), 2):
            moved = energies.copy()
            moved[:, m, n] += _STEP * spreads[:, m, n]
            variance += ((self._residual(moved, T, x) - centre) / _STEP) ** 2
        return np.asarray(COVERAGE * np.sqrt(variance))

    def _energies(self, T: Floats) -> Floats:
        a, b, c = self._parameters
        t = T[:, None, None]
        return np.asarray(a + b * (t - T_REFERENCE) if self.method == NIST_KT else a + t * (b + c * t))

    def _spreads(self, T: Floats) -> Floats:
        """Standard errors of u in K: Diky et al., J. Chem. Inf. Model. 2013, 53, 249, eqs 5 to 7.

        No values are published for the two modified forms, which take those of NIST-KT.
        """
        if self.method == ORIGINAL:
            return 25 + 0.25 * np.abs(self._energies(T))
        colder, warmer = self._energies(T_REFERENCE + np.array([-0.5, 0.5]))
        of_slope = (0.25 + 0.25 * np.abs(warmer - colder)) * (T[:, None, None] - T_REFERENCE)
        return np.asarray(np.hypot(10 + 0.1 * np.abs(warmer + colder) / 2, of_slope))

    def _residual(self, energies: Floats, T: Floats, x: Floats) -> Floats:
        psi = np.exp(np.clip(-energies / T[:, None, None], -300, 300))[:, self._main][:, :, self._main]

        def ln_group_coefficients(areas: Floats) -> Floats:
            """Per unit of area."""
            theta = areas / areas.sum(axis=1, keepdims=True)
            around = np.einsum("km,kmn->kn", theta, psi)
            return np.asarray(1 - np.log(around) - np.einsum("kn,kmn->km", theta / around, psi))

        mixed = ln_group_coefficients(np.einsum("ki,im->km", x, self._areas))
        changes = [mixed - ln_group_coefficients(np.tile(own, (len(T), 1))) for own in self._areas]
        return np.asarray(np.einsum("ikm,im->ki", changes, self._areas))
