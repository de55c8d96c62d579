"""The entropy of the ideal gas at 298.15 K and 100 kPa, from calorimetry (part 9, eq 26).

Its agreement with the statistical value vouches for heat capacities, vapor pressure and transition
enthalpies. Neither is adjusted.
"""

from collections.abc import Iterator

import numpy as np

from tde_core.constants import T_REFERENCE, R
from tde_core.errors import NotAvailable
from tde_core.evaluation import evidence
from tde_core.evaluation.pure.data import State
from tde_core.evaluation.pure.subject import Subject
from tde_core.models import curves, pure_gas
from tde_core.models.model import Model, Source, constant

_STANDARD_PRESSURE = 1e5
# Below this, in K, the T³ law may stand in for measured heat capacities.
_DEBYE_LIMIT = 20.0
_PRESSURES: dict[State, str] = {"liquid": "vaporPressure", "crystal": "sublimationPressure"}

# A condensed phase, a temperature, its entropy there with the expanded uncertainty, and the sources.
_Condensed = tuple[State, float, float, float, tuple[Source, ...]]


def calorimetric(subject: Subject) -> Model:
    routes = [
        (*_to_ideal_gas(subject, state, T, S, U), sources)
        for state, T, S, U, sources in (*_reported(subject), *_integrated(subject))
        if _is_measured(subject.models.get(_PRESSURES[state]), T)
    ]
    if not routes:
        raise NotAvailable("it needs heat capacities from near 0 K up to where a vapor pressure was measured")
    value, doubt, sources = min(routes, key=lambda route: route[1])
    notes: tuple[str, ...] = ()
    if (other := subject.models.get("standardEntropyGas")) and other.basis != "predicted":
        gap, allowed = value - other.value, np.hypot(doubt, other.uncertainty)
        verdict = "agree" if abs(gap) <= allowed else "disagree"
        notes = (
            f"It exceeds the statistical entropy by {gap:.1f} ± {allowed:.1f} J/(mol K): the two {verdict}.",
        )
    return constant(value, doubt, "experimental", sources, notes)


def _is_measured(model: Model | None, T: float) -> bool:
    return model is not None and model.basis != "predicted" and model.T_range[0] <= T <= model.T_range[1]


def _reported(subject: Subject) -> Iterator[_Condensed]:
    """Third-law entropies that a paper integrated from its own heat capacities."""
    for state in _PRESSURES:
        for data, at in subject.data.columns("Molar entropy", state):
            details, citation = data.columns[at].details, subject.data.citation(data.citation)
            start = details.get("RefPhaseID", {}).get("eRefPhase", data.columns[at].phase)
            is_from_zero = float(details.get("nRefTemp", "nan")) < 1 and start.startswith("Crystal")
            if data.columns[at].is_direct or is_from_zero:
                S, T = data.values[:, at], evidence.column(data, "Temperature")[0]
                U = evidence.stated_or(data.uncertainties[:, at], 0.01 * S, 0.002 * S)
                for i in np.flatnonzero((S > 0) & (T > 0))[::-3]:
                    yield state, T[i], S[i], U[i], (Source(citation.label, citation.doi, used=1),)


def _integral(model: Model, low: float, high: float) -> tuple[float, float]:
    """∫ cp d ln T, and its uncertainty if the errors all have one sign."""
    T = np.geomspace(low, high, 60)
    value, doubt = (np.trapezoid(read(model, T), np.log(T)) for read in (curves.values, curves.uncertainties))
    return float(value), abs(float(doubt))


def _integrated(subject: Subject) -> Iterator[_Condensed]:
    """From the evaluated heat capacities, for a compound with one crystal."""
    crystal, melting, fusion, liquid = map(
        subject.models.get,
        (
            "heatCapacityOfSolid",
            "normalFreezingPoint",
            "heatOfFusionAtNormalFreezingPoint",
            "heatCapacityOfLiquid",
        ),
    )
    if not (crystal and melting and crystal.basis != "predicted" and crystal.T_range[0] < _DEBYE_LIMIT):
        return
    coldest, Tm = crystal.T_range[0], melting.value
    if crystal.T_range[1] < 0.85 * Tm:
        return
    start = curves.values(crystal, [coldest])[0] / 3
    S, U = _integral(crystal, coldest, Tm)
    S, U = S + start, U + 0.2 * start
    yield "crystal", Tm, S, U, crystal.sources
    if fusion and liquid:
        for T in np.linspace(Tm, max(Tm, liquid.T_range[1]), 6):
            heating, doubt = _integral(liquid, Tm, T)
            yield (
                "liquid",
                T,
                S + fusion.value / Tm + heating,
                np.hypot.reduce([U, fusion.uncertainty / Tm, doubt]),
                crystal.sources,
            )


def _to_ideal_gas(subject: Subject, state: State, T: float, S: float, U: float) -> tuple[float, float]:
    """S° = S + Δv dp/dT + R ln(p/p°) + p dB/dT, taken to 298.15 K by the ideal gas's heat capacity."""
    pressure, (heat_capacity,) = subject.models[_PRESSURES[state]], subject.need("idealGasHeatCapacity")
    p, second, density = (
        curves.values(pressure, [T])[0],
        *map(subject.models.get, ("virialCoefficient", "liquidMassDensity")),
    )
    if subject.has_dimers and p > 10:
        raise NotAvailable("its vapor is not made of single molecules")
    gap, residual, doubt = 1.0, 0.0, p / 1e5 * 3
    if second and density:
        warm = max(T, second.constants["T_low"])
        B, warmer = curves.values(second, [warm, 1.001 * warm])
        gap = pure_gas.virial_compressibility(-B * p / (R * T)) - p * subject.known.molar_mass / (
            curves.values(density, [T])[0] * R * T
        )
        residual = p * (warmer - B) / (0.001 * warm)
        doubt = 0.3 * residual + 12 * p * curves.uncertainties(second, [warm])[0] / T
    centre, *moved = (
        R * (gap * curves.slopes(one, [T])[0] + np.log(curves.values(one, [T])[0] / _STANDARD_PRESSURE))
        for one in (pressure, *curves.variants(pressure, 1.0))
    )
    heating, heating_doubt = _integral(heat_capacity, T_REFERENCE, T)
    parts = [U, doubt, heating_doubt, *(2 * (np.array(moved) - centre))]
    return float(S + centre + residual - heating), float(np.hypot.reduce(parts))
