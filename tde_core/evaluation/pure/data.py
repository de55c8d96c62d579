"""A compound's data sets, reduced to one form for each property (part 1 of the papers, Table 3)."""

import functools
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from tde_core.archive.content import DataSet
from tde_core.archive.snapshot import Snapshot
from tde_core.constants import ATMOSPHERE, Floats, R
from tde_core.evaluation.evidence import Series, column, stated_or
from tde_core.evaluation.pure import quantities
from tde_core.evaluation.pure.quantities import Quantity

State = Literal["crystal", "liquid", "fluid", "gas", "ideal gas"]

# "Crystal 1" is the form that melts.
_STATES: dict[str, State] = {
    "Crystal": "crystal",
    "Crystal 1": "crystal",
    "Liquid": "liquid",
    "Metastable liquid": "liquid",
    "Fluid (supercritical or subcritical phases)": "fluid",
    "Gas": "gas",
    "Ideal gas": "ideal gas",
}
_SURROUNDINGS = frozenset({"Gas", "Air at 1 atmosphere"})
_BOILING = ("Boiling temperature at pressure P", "Normal boiling temperature")


class PureData:
    """Uncertainties are relative. They take a default where none is stated, and a floor."""

    def __init__(self, snapshot: Snapshot, key: str, molar_mass: float) -> None:
        self.citation = functools.cache(snapshot.citation)
        self._molar_mass = molar_mass
        self._columns: dict[str, list[tuple[DataSet, int]]] = defaultdict(list)
        for data in snapshot.data_sets(key):
            # A paper's own predictions and reviews are not measurements.
            if not any(c.details.keys() & {"Prediction", "CriticalEvaluation"} for c in data.columns):
                for at, described in enumerate(data.columns):
                    if described.role == "property":
                        self._columns[described.quantity].append((data, at))

    def columns(self, name: str, state: State) -> Iterator[tuple[DataSet, int]]:
        """Those of one phase, alone or under its vapor or air. Differences from a reference are included."""
        for data, at in self._columns.get(name, ()):
            others = {_STATES.get(phase) for phase in data.phase_names - _SURROUNDINGS}
            is_of_gas = data.columns[at].phase == "Gas" and name not in quantities.OF_BOTH_PHASES
            if (state == "gas" and others <= {"liquid"}) if is_of_gas else others == {state}:
                yield data, at

    def curve(self, quantity: Quantity, state: State) -> list[Series]:
        found: list[Series] = []
        for name, (mass_power, power) in quantity.forms.items():
            for data, at in self.columns(name, state):
                (T, U_T), value = column(data, "Temperature"), data.values[:, at]
                stated = stated_or(data.uncertainties[:, at] / np.abs(value), quantity.default, 0)
                relative = np.hypot(stated, quantity.sensitivity * np.nan_to_num(U_T) / T)
                value, p = self._molar_mass**mass_power * value**power, _pressures(data)
                if name == quantities.COMPRESSIBILITY_FACTOR:
                    value = value * (np.nan if p is None else p) / (R * T)
                if data.columns[at].is_direct:
                    found += self._series(data, T, value, np.maximum(relative, quantity.floor), p, quantity)
        return found

    def constant(self, quantity: Quantity, *phases: frozenset[str]) -> list[Series]:
        """Of the point where one phase out of each of these sets meets the others."""
        found: list[Series] = []
        for name, (mass_power, power) in quantity.forms.items():
            for data, at in self._columns.get(name, ()):
                if data.columns[at].is_direct and all(data.phase_names & some for some in phases):
                    value = data.values[:, at]
                    relative = stated_or(data.uncertainties[:, at] / value, quantity.default, quantity.floor)
                    found += self._series(
                        data, np.ones(len(value)), self._molar_mass**mass_power * value**power, relative
                    )
        return found

    def saturation_pressure(self, state: State) -> list[Series]:
        """The vapor pressure of the liquid, boiling points included, or that of the crystal."""
        found: list[Series] = []
        for name in (quantities.SATURATION_PRESSURE, *_BOILING):
            for data, at in self.columns(name, state):
                own = data.values[:, at], data.uncertainties[:, at]
                if name in _BOILING:
                    (T, U_T), (p, U_p) = own, column(data, "Pressure")
                    p = np.full(len(T), ATMOSPHERE) if name == _BOILING[1] else p
                    U_T, U_p = stated_or(U_T, 1.0, 0.02), np.nan_to_num(U_p)
                else:
                    (T, U_T), (p, U_p) = column(data, "Temperature"), own
                    U_T, U_p = np.nan_to_num(U_T), stated_or(U_p, 0.02 * p + 5 * np.minimum(1, 0.02 * p), 0)
                # d ln p/d ln T, by Trouton's rule.
                slope = np.maximum(12 + 1.4 * np.log(ATMOSPHERE / np.abs(p)), 7)
                # Papers that claim better than this agree with the others no better.
                floor = 0.01 + 0.015 * np.log10(1 + 300 / np.abs(p))
                relative = np.maximum(np.hypot(U_p / p, slope * U_T / T), floor)
                found += self._series(data, T, p, relative) if data.columns[at].is_direct else []
        return found

    def melting_line(self) -> list[Series]:
        """The values are the temperatures, since those are what is measured."""
        found: list[Series] = []
        for data, at in self._columns.get("Solid-liquid equilibrium temperature", ()):
            if (
                data.columns[at].is_direct
                and data.phase_names & quantities.MELTS
                and "Liquid" in data.phase_names
            ):
                T, p = data.values[:, at], column(data, "Pressure")[0]
                found += self._series(data, T, T, stated_or(data.uncertainties[:, at] / T, 0.003, 5e-4), p)
        return found

    def _series(
        self,
        data: DataSet,
        T: Floats,
        values: Floats,
        uncertainty: ArrayLike,
        p: Floats | None = None,
        quantity: Quantity | None = None,
    ) -> list[Series]:
        whole = Series(self.citation(data.citation), data.basis, T, values, np.asarray(uncertainty), p=p)
        given = whole.where(~np.isnan(T + values + (0 if p is None else p)))
        is_signed = quantity is not None and quantity.is_signed
        is_valid = (
            (given.T > 0) & ((given.values > 0) | is_signed) & np.isfinite(given.values * given.uncertainty)
        )
        is_valid &= np.isfinite(given.T) & (given.p is None or given.p > 0)
        # No value is known to worse than a factor of several; and none may carry zero weight.
        given = replace(given, uncertainty=np.minimum(given.uncertainty, 3.0))
        return given.without(~is_valid, "not a possible value") if len(given.T) else []


def _pressures(data: DataSet) -> Floats | None:
    """None for a saturated phase, and for a handbook's, which is as good as saturated."""
    if len(data.phase_names) > 1 or data.basis == "handbook":
        return None
    if any(c.role != "property" and c.quantity in quantities.DENSITY.forms for c in data.columns):
        # The state is given by its density, which places it nowhere near saturation or the dilute gas.
        return np.full(len(data.values), np.nan)
    return np.nan_to_num(column(data, "Pressure")[0], nan=ATMOSPHERE)
