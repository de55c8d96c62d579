"""A compound's data sets, reduced to one form for each property (part 1 of the papers, Table 3)."""

from collections.abc import Iterator

import numpy as np

from tde_core.archive.content import DataSet
from tde_core.archive.snapshot import Snapshot
from tde_core.constants import ATMOSPHERE, Floats
from tde_core.evaluation.evidence import Series, column, stated_or

_LIQUIDS = frozenset({"Liquid", "Metastable liquid"})
_SURROUNDINGS = frozenset({"Gas", "Air at 1 atmosphere"})
# Up to here, pressure changes a liquid's density by less than 0.05 %.
_MAX_DENSITY_PRESSURE = 4e5


class PureData:
    """Relative uncertainties take a default where none is stated, and a floor."""

    def __init__(self, snapshot: Snapshot, key: str, molar_mass: float) -> None:
        self._snapshot = snapshot
        self._molar_mass = molar_mass
        # A paper's own predictions and reviews are not measurements.
        self._sets = [
            data
            for data in snapshot.data_sets(key)
            if not any(c.details.keys() & {"Prediction", "CriticalEvaluation"} for c in data.columns)
        ]
        self._liquid = [
            d for d in self._sets if d.phase_names & _LIQUIDS and d.phase_names <= _LIQUIDS | _SURROUNDINGS
        ]

    def melting_temperature(self) -> list[Series]:
        stable_crystals = {"Crystal", "Crystal 1"}
        sets = [d for d in self._sets if "Liquid" in d.phase_names and d.phase_names & stable_crystals]
        return list(
            self._constants(sets, 0.005, 2e-4, "Normal melting temperature", "Triple point temperature")
        )

    def critical_temperature(self) -> list[Series]:
        return list(self._constants(self._liquid, 0.005, 3e-4, "Critical temperature"))

    def critical_pressure(self) -> list[Series]:
        return list(self._constants(self._liquid, 0.05, 0.003, "Critical pressure"))

    def critical_volume(self) -> list[Series]:
        found = list(self._constants(self._liquid, 0.06, 0.01, "Critical molar volume"))
        for data in self._liquid:
            density, U = column(data, "Critical density")
            relative = stated_or(U / density, 0.06, 0.01)
            found += self._series(data, np.ones(len(U)), self._molar_mass / density, relative)
        return found

    def vapor_pressure(self) -> list[Series]:
        found: list[Series] = []
        for data in self._liquid:
            T, U_T = column(data, "Boiling temperature at pressure P", "Normal boiling temperature")
            if np.isfinite(T).any():
                p, U_p = column(data, "Pressure")
                p = np.full(len(T), ATMOSPHERE) if data.find("Normal boiling temperature") is not None else p
                U_T, U_p = stated_or(U_T, 1.0, 0.02), np.nan_to_num(U_p)
            else:
                (T, U_T), (p, U_p) = (
                    column(data, "Temperature"),
                    column(data, "Vapor or sublimation pressure"),
                )
                U_T, U_p = np.nan_to_num(U_T), stated_or(U_p, 0.02 * p + 5 * np.minimum(1, 0.02 * p), 0)
            # d ln p/d ln T, by Trouton's rule. Small pressures are seldom as good as is claimed.
            slope = np.maximum(12 + 1.4 * np.log(ATMOSPHERE / p), 7)
            floor = 0.001 + 0.01 * np.log10(1 + 100 / p)
            found += self._series(data, T, p, np.maximum(np.hypot(U_p / p, slope * U_T / T), floor))
        return found

    def liquid_density(self) -> list[Series]:
        found: list[Series] = []
        mass = self._molar_mass
        forms = {
            "Mass density": (1, 1),
            "Specific volume": (1, -1),
            "Amount density": (mass, 1),
            "Molar volume": (mass, -1),
        }
        for data in self._liquid:
            at = data.find(*forms)
            if at is not None and data.columns[at].phase in _LIQUIDS:
                factor, power = forms[data.columns[at].quantity]
                value, U = data.values[:, at], data.uncertainties[:, at]
                is_compressed = (column(data, "Pressure")[0] > _MAX_DENSITY_PRESSURE) & (
                    "Gas" not in data.phase_names
                )
                T = np.where(is_compressed, np.nan, column(data, "Temperature")[0])
                found += self._series(data, T, factor * value**power, stated_or(U / value, 0.003, 3e-4))
        return found

    def vaporization_enthalpy(self) -> list[Series]:
        return list(self._curves(self._liquid, 0.03, 0.003, "Molar enthalpy of vaporization or sublimation"))

    def gas_heat_capacity(self) -> list[Series]:
        sets = [data for data in self._sets if data.phase_names == {"Ideal gas"}]
        return list(self._curves(sets, 0.02, 0.003, "Molar heat capacity at constant pressure"))

    def fusion_enthalpy(self) -> list[Series]:
        sets = [
            d for d in self._sets if "Liquid" in d.phase_names and d.phase_names & {"Crystal", "Crystal 1"}
        ]
        return list(self._constants(sets, 0.05, 0.005, "Molar enthalpy of transition or fusion"))

    def of_liquid(self, name: str, default: float, floor: float) -> list[Series]:
        sets = [d for d in self._liquid if not (column(d, "Pressure")[0] > _MAX_DENSITY_PRESSURE).any()]
        return list(self._curves(sets, default, floor, name))

    def _constants(self, sets: list[DataSet], default: float, floor: float, *names: str) -> Iterator[Series]:
        for data in sets:
            value, U = column(data, *names)
            yield from self._series(data, np.ones(len(U)), value, stated_or(U / value, default, floor))

    def _curves(self, sets: list[DataSet], default: float, floor: float, name: str) -> Iterator[Series]:
        for data in sets:
            value, U = column(data, name)
            yield from self._series(
                data, column(data, "Temperature")[0], value, stated_or(U / value, default, floor)
            )

    def _series(self, data: DataSet, T: Floats, values: Floats, uncertainty: Floats) -> list[Series]:
        present = (T > 0) & (values > 0) & np.isfinite(values * uncertainty)
        if not present.any():
            return []
        return [
            Series(self._snapshot.citation(data.citation), data.basis, T, values, uncertainty).where(present)
        ]
