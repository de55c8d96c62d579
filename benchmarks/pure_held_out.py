"""Left-out papers against the evaluation of the rest, and against thermo's default methods.

A set is one paper's points of one property of one compound, in the liquid at up to 200 kPa. Its deviation is
the mean of |calculated/measured − 1|. "Measured" means that a paper outside the fold has that property too.
"""

import warnings
from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np
from folds import WithoutFold
from thermo import Chemical

from tde_core.archive.content import DataSet
from tde_core.compounds import structure
from tde_core.compounds.identity import Compound
from tde_core.constants import ATMOSPHERE, Floats
from tde_core.evaluation.evidence import column
from tde_core.evaluation.pure import sequence
from tde_core.evaluation.results import Pure
from tde_core.streams.properties import pure_property

_HIGHEST_PRESSURE = 2e5
_COVERAGE = " | Points | Covered |"
_SURROUNDINGS = {"Gas", "Air at 1 atmosphere"}

# By identifier: the ThermoML quantity, and thermo's value at T and p.
PROPERTIES: dict[str, tuple[str, Callable[[Chemical, float, float], float | None]]] = {
    "liquidMassDensity": (
        "Mass density",
        lambda c, T, p: (
            (v := c.VolumeLiquid(T, p) or c.VolumeLiquid.T_dependent_property(T)) and c.MW / 1000 / v
        ),
    ),
    "vaporPressure": ("Vapor or sublimation pressure", lambda c, T, p: c.VaporPressure(T)),
    "viscosityOfLiquid": (
        "Viscosity",
        lambda c, T, p: c.ViscosityLiquid(T, p) or c.ViscosityLiquid.T_dependent_property(T),
    ),
    "surfaceTensionSatLiquid": ("Surface tension liquid-gas", lambda c, T, p: c.SurfaceTension(T)),
    "heatCapacityOfLiquid": (
        "Molar heat capacity at constant pressure",
        lambda c, T, p: c.HeatCapacityLiquid(T),
    ),
    "thermalConductivityOfLiquid": (
        "Thermal conductivity",
        lambda c, T, p: c.ThermalConductivityLiquid.T_dependent_property(T),
    ),
    "heatOfVaporization": (
        "Molar enthalpy of vaporization or sublimation",
        lambda c, T, p: c.EnthalpyVaporization(T),
    ),
    "speedOfSoundInLiquid": ("Speed of sound", lambda c, T, p: None),
    "refractiveIndex": ("Refractive index (Na D-line)", lambda c, T, p: None),
}


@dataclass(frozen=True)
class Score:
    """`ours` and `thermos` are NaN where there is no answer. `misses` are in the combined uncertainty."""

    name: str
    compound: str
    doi: str
    is_molecular: bool
    is_measured: bool
    basis: str
    ours: float
    thermos: float
    misses: Floats


def _points(data: DataSet, name: str) -> Floats:
    """Rows of T, p, value and expanded uncertainty. The pressure is NaN at saturation."""
    at = data.find(PROPERTIES[name][0])
    if at is None or data.basis != "experimental" or data.phase_names - _SURROUNDINGS != {"Liquid"}:
        return np.zeros((0, 4))
    if data.columns[at].role != "property" or data.columns[at].phase != "Liquid":
        return np.zeros((0, 4))
    T, p, value = column(data, "Temperature")[0], column(data, "Pressure")[0], data.values[:, at]
    rows = np.column_stack([T, p, value, np.nan_to_num(data.uncertainties[:, at])])
    return rows[(T > 0) & (value > 0) & ~((value if name == "vaporPressure" else p) > _HIGHEST_PRESSURE)]


def _peer(compound: Compound) -> Chemical | None:
    for identifier in (*compound.cas[:1], f"InChIKey={compound.key}"):
        try:
            return Chemical(identifier, autocalc=False)
        except ValueError:
            continue
    return None


def _ours(pure: Pure, name: str, T: Floats, p: Floats) -> tuple[Floats, Floats]:
    if name not in pure.models:
        return np.nan * T, np.nan * T
    found = pure_property(pure, name, T)
    if name != "liquidMassDensity" or "liquidCompression" not in pure.models:
        return found.value, found.uncertainty
    compressed = pure_property(pure, name, T, p)
    is_saturated = np.isnan(compressed.value)
    return np.where(is_saturated, found.value, compressed.value), np.where(
        is_saturated, found.uncertainty, compressed.uncertainty
    )


def scores(snapshot: WithoutFold, keys: list[str] | None = None) -> Iterator[Score]:
    for key in keys or (key for (key,) in snapshot.systems(1)):
        sets = defaultdict(list)
        for data in snapshot.left_out(key):
            for name in PROPERTIES:
                if len(rows := _points(data, name)):
                    sets[name, data.citation].append(rows)
        if not sets:
            continue
        (compound,) = snapshot.compounds("key", key)
        is_molecular, others = structure.is_single_molecule(compound), snapshot.data_sets(key)
        pure, peer = sequence.evaluate(snapshot, compound), _peer(compound) if is_molecular else None
        for (name, citation), parts in sets.items():
            T, p, value, U = np.vstack(parts).T
            ours, doubt = _ours(pure, name, T, p)
            with warnings.catch_warnings(action="ignore"):
                states = zip(T.tolist(), np.nan_to_num(p, nan=ATMOSPHERE).tolist(), strict=True)
                thermos = np.array([peer and PROPERTIES[name][1](peer, *state) for state in states], float)
            is_answered = ~np.isnan(ours)
            yield Score(
                name,
                compound.name,
                snapshot.citation(citation).doi,
                is_molecular,
                any(len(_points(data, name)) for data in others),
                pure.models[name].basis if name in pure.models else "",
                float(np.mean(np.abs(ours / value - 1)[is_answered]))
                if is_answered.mean() >= 0.5
                else np.nan,
                float(np.mean(np.abs(thermos / value - 1))),
                (np.abs(ours - value) / np.hypot(doubt, U))[is_answered],
            )


def report(found: list[Score]) -> Iterator[str]:
    """In %, over the sets that thermo answers. One that we refuse counts as the worst."""
    yield (
        "| Property | Group | Sets | Refused | Median | thermo's | Ratio | p90 | thermo's | Ratio" + _COVERAGE
    )
    yield "|---" * 12 + "|"
    for group, is_molecular, is_measured in (
        ("measured", True, True),
        ("never", True, False),
        ("salts", False, True),
    ):
        everything = [s for s in found if (s.is_molecular, s.is_measured) == (is_molecular, is_measured)]
        for name in (*PROPERTIES, "all"):
            chosen = [s for s in everything if name in (s.name, "all")]
            if not (len(misses := np.concatenate([np.zeros(0), *(s.misses for s in chosen)]))):
                continue
            shared = [s for s in chosen if np.isfinite(s.thermos)] or [
                s for s in chosen if np.isfinite(s.ours)
            ]
            ours, thermos = (100 * np.array([getattr(s, who) for s in shared]) for who in ("ours", "thermos"))
            cells = [name, group, len(shared), int(np.isnan(ours).sum())]
            for share in (0.5, 0.9):
                a, b = np.quantile(np.nan_to_num(ours, nan=1e9), share), np.quantile(thermos, share)
                cells += [""] * 3 if name == "all" else [f"{a:.3g}", f"{b:.3g}", f"{a / b:.2f}"]
            cells += [len(misses), f"{100 * np.mean(misses <= 1):.1f} %"]
            yield "| " + " | ".join(str(cell).replace("nan", "") for cell in cells) + " |"
