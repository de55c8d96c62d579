"""What is expected of Peng-Robinson's k before a pair's data are seen."""

from dataclasses import dataclass

import numpy as np

from tde_core.compounds import structure
from tde_core.compounds.identity import atom_counts
from tde_core.constants import T_REFERENCE
from tde_core.evaluation.binary import screening
from tde_core.evaluation.binary.expectation import Expectation
from tde_core.evaluation.binary.pair_data import PairData
from tde_core.evaluation.binary.phases import Phases
from tde_core.evaluation.results import Pure
from tde_core.prediction import interaction

# Critical temperatures in K. UNIFAC knows nothing of light gases, and the lighter ones' k varies most.
_LIGHT_GAS, _PERMANENT_GAS, _QUANTUM_GAS = 400.0, 160.0, 50.0
# The error of an estimate from groups, as a share of the spread about zero.
_SHARE_OF_GROUPS = 0.4


@dataclass(frozen=True)
class ExpectedK:
    """k at one temperature, its slope against T₀/T, and its standard deviation."""

    k: float
    slope: float
    spread: float
    note: str


def usual_temperature(pair: PairData) -> float:
    """Where the heavier compound is a liquid, and not far above room temperature."""
    return min(330.0, 0.8 * max(pure.model("criticalTemperature").value for pure in pair.pures))


def expected_k(pair: PairData, phases: Phases, T: float) -> ExpectedK:
    (first, second), spread = pair.pures, _usual_spread(pair)
    around = T / np.array([0.87, 1.0, 1.13])
    found = interaction.k_by_groups(
        (first.compound, second.compound), (_constants(first), _constants(second)), around
    )
    if found is not None:
        slope = (found[2] - found[0]) / np.ptp(T_REFERENCE / around)
        spread = 0.008 + _SHARE_OF_GROUPS * np.hypot(spread, 0.5 * found[1])
        return ExpectedK(found[1], slope, spread, "k is estimated from groups, by E-PPR78")
    critical = screening.critical_temperature(pair)
    temperature, x = np.array([min(0.7 * critical, 360.0)]), np.array([0.5])
    if critical > _LIGHT_GAS and (expected := Expectation(pair.pures, temperature[0])).methods:
        trials = np.linspace(-0.5, 0.4, 19)
        gibbs = phases.at(np.column_stack([trials, 0 * trials])).ln_gamma(temperature, x).mean(axis=(1, 2))
        k = float(np.interp(expected.ln_gamma(temperature, x).mean(), np.maximum.accumulate(gibbs), trials))
        note = "k is estimated from the excess Gibbs energy that UNIFAC predicts"
        return ExpectedK(k, 0.0, min(spread, 0.02 + 0.3 * abs(k)), note)
    return ExpectedK(0.0, 0.0, spread, "k is taken as zero, with the spread that such pairs show")


def _usual_spread(pair: PairData) -> float:
    """The standard deviation of k about zero, by the kind of pair."""
    compounds, critical = [pure.compound for pure in pair.pures], screening.critical_temperature(pair)
    if critical < _QUANTUM_GAS:
        return 0.5
    if any(structure.has_group(compound, "[O,N,F;!H0]") for compound in compounds):
        return 0.25
    if all(atom_counts(compound.formula).keys() == {"C", "H"} for compound in compounds):
        return 0.02
    return 0.2 if critical < _PERMANENT_GAS else 0.1


def _constants(pure: Pure) -> interaction.Constants:
    Tc, pc, omega = (
        pure.model(name).value for name in ("criticalTemperature", "criticalPressure", "acentricFactor")
    )
    return Tc, pc, omega
