"""The two liquids of a pair, from its model. Compositions are s = ln(x₁/x₂)."""

import numpy as np

from tde_core.constants import Floats
from tde_core.evaluation.binary.measurements import from_logit
from tde_core.evaluation.binary.phases import Phases

# Dense in the middle, and out to mole fractions of 1e-13.
FINE_GRID = 30 * np.sinh(np.linspace(-3.5, 3.5, 161)) / np.sinh(3.5)
_STEP = 1e-3


def on_grid(phases: Phases, T: Floats, s: Floats, p: Floats | None = None) -> Floats:
    """ln γ, as trials × temperatures × compositions × 2."""
    pressures = None if p is None else np.repeat(p, len(s))
    found = phases.ln_gamma(np.repeat(T, len(s)), np.tile(from_logit(s), len(T)), pressures)
    return found.reshape(len(found), len(T), len(s), 2)


def stabilities(ln_gamma: Floats, s: Floats) -> Floats:
    """d ln a₁/d ln x₁ between the nodes of `on_grid`: 1 in an ideal liquid, negative in an unstable one."""
    return np.asarray(1 + np.diff(ln_gamma[..., 0] - ln_gamma[..., 1], axis=-1) / np.diff(s))


def gap_counts(phases: Phases, T: Floats) -> Floats:
    """How many separate ranges of composition are unstable at each temperature."""
    is_unstable = stabilities(on_grid(phases, T, FINE_GRID), FINE_GRID)[0] < 0
    return np.asarray((is_unstable[:, 1:] & ~is_unstable[:, :-1]).sum(axis=1) + is_unstable[:, 0])


def ln_activities(phases: Phases, T: Floats, s: Floats, p: Floats | None = None) -> Floats:
    """States × 2, with all the digits of the scarce component."""
    return np.asarray(phases.ln_gamma(T, from_logit(s), p)[0] - np.logaddexp(0, np.column_stack([-s, s])))


def binodal(phases: Phases, T: Floats, p: Floats | None = None) -> Floats:
    """Temperatures × (lean, rich); NaN where the model has one liquid, or no single tie line."""
    ln_gamma = on_grid(phases, T, FINE_GRID, p)[0]
    ln_a = ln_gamma - np.logaddexp(0, np.column_stack([-FINE_GRID, FINE_GRID]))
    is_unstable, found = stabilities(ln_gamma, FINE_GRID) < 0, np.full((len(T), 2), np.nan)
    for k in np.flatnonzero(is_unstable.any(axis=1)):
        unstable = np.flatnonzero(is_unstable[k])
        found[k] = _crossing(ln_a[k], unstable[0] + 1, unstable[-1] + 1)
    splits = np.flatnonzero(np.isfinite(found[:, 0]))
    if len(splits):
        found[splits] = _polished(phases, T[splits], found[splits], None if p is None else p[splits])
    return found


def _crossing(ln_a: Floats, lean_end: int, rich_start: int) -> tuple[float, float]:
    """Maxwell's construction on the grid: where the two stable branches have the same activities."""
    potential, branches = ln_a[:, 0] - ln_a[:, 1], (slice(lean_end), slice(rich_start, None))
    levels = np.linspace(potential[rich_start], potential[lean_end - 1], 40)
    lean, rich = (np.interp(levels, potential[part], ln_a[part].sum(axis=1)) for part in branches)
    level = np.interp(0, np.maximum.accumulate(lean - rich), levels)
    low, high = (float(np.interp(level, potential[part], FINE_GRID[part])) for part in branches)
    # Near a consolute point the binodal is √3 times as wide as the spinodal, which the grid cannot resolve.
    inner = FINE_GRID[[lean_end - 1, rich_start]]
    margin = 0.3 * min(inner[1] - inner[0], 1.0)
    return min(low, inner[0] - margin), max(high, inner[1] + margin)


def _polished(phases: Phases, T: Floats, s: Floats, p: Floats | None) -> Floats:
    """Newton's method. By Gibbs-Duhem, each liquid's step is a tangent-plane distance over a stability."""
    T, p = np.repeat(T, 2), None if p is None else np.repeat(p, 2)
    for _ in range(40):
        flat = s.reshape(-1)
        ln_a, lower, upper = (
            ln_activities(phases, T, flat + d, p).reshape(-1, 2, 2) for d in (0, -_STEP, _STEP)
        )
        stability = -np.diff(upper - lower, axis=2)[..., 0] / (2 * _STEP)
        x, change = from_logit(s), ln_a[:, ::-1] - ln_a
        distance = x[:, ::-1] * change[..., 0] + from_logit(-s)[:, ::-1] * change[..., 1]
        with np.errstate(divide="ignore", invalid="ignore"):
            step = distance / ((x[:, ::-1] - x) * stability)
        limit = np.minimum(0.25 * np.abs(np.diff(s)), 2.0)
        s = s + np.clip(np.nan_to_num(step), -limit, limit)
        if not (np.abs(step) > 1e-8).any():
            break
    is_sound = (np.abs(step) < 1e-5).all(axis=1) & (stability > 0).all(axis=1) & (s[:, 1] - s[:, 0] > 0.02)
    return np.where(is_sound[:, None], s, np.nan)
