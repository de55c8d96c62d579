"""Van Laar and Margules. For more than two components, Gᴱ is the sum of the binary terms over all pairs."""

from tde_core.compiling import kernel
from tde_core.constants import Floats
from tde_core.models.table import KEPT_PAIR, pair_column


@kernel
def add_van_laar(table: Floats, x: Floats, out: Floats) -> None:
    """Gᴱ/RT = x₁x₂Θ₁₂Θ₂₁/(Θ₁₂x₁ + Θ₂₁x₂), where Θ₁₂ is ln γ₁∞ (Diky et al. 2009, eq A11).

    Written as x₁x₂(Θ₁₂|Θ₂₁|x₂ + Θ₂₁|Θ₁₂|x₁)/(|Θ₁₂|x₁ + |Θ₂₁|x₂), which has no pole if the signs differ.
    """
    n, kept = len(table), pair_column(table, KEPT_PAIR)
    gibbs = 0.0
    for i in range(n):
        for j in range(i + 1, n):
            first, second = table[i, kept + j], table[j, kept + i]
            total = abs(first) * x[i] + abs(second) * x[j]
            if total > 0:
                share = abs(first) * x[i] / total
                mean, bend = first + (second - first) * share, (second - first) * share * (1 - share)
                out[i] += x[j] * (mean + bend)
                out[j] += x[i] * (mean - bend)
                gibbs += x[i] * x[j] * mean
    for i in range(n):
        out[i] -= gibbs


@kernel
def add_margules(table: Floats, x: Floats, out: Floats) -> None:
    """Gᴱ/RT = x₁x₂ Σ Θₖ(x₁ − x₂)ᵏ, k = 0…3, which is also Redlich and Kister's (Diky et al. 2009, eq A2)."""
    n, kept = len(table), pair_column(table, KEPT_PAIR)
    common = 0.0
    for i in range(n):
        for j in range(i + 1, n):
            a0, a1 = table[i, kept + j], table[j, kept + i]
            a2, a3 = table[i, kept + n + j], table[j, kept + n + i]
            d, both = x[i] - x[j], x[i] * x[j]
            series, slope = a0 + d * (a1 + d * (a2 + d * a3)), a1 + d * (2 * a2 + 3 * d * a3)
            out[i] += x[j] * series + both * slope
            out[j] += x[i] * series - both * slope
            common += both * (series + d * slope)
    for i in range(n):
        out[i] -= common
