"""CoolProp's reference equations, as series that reproduce them.

CoolProp does not give their uncertainties, so these are defaults that suit its less exact equations too.
"""

import functools
import re
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from CoolProp import CoolProp

from tde_core.compounds.identity import CAS_NUMBER, INCHIKEY, Compound
from tde_core.constants import COVERAGE, Floats, R
from tde_core.evaluation.pure.priors import NODES, Form, virial_forms
from tde_core.models.correlations import MAX_PARAMETERS
from tde_core.models.model import Model, Source, as_rows, constant

_ERROR_TERMS = 10
_DILUTE = 1e-6
# Below this pressure, in Pa, CoolProp's saturation curves can be far from its own equations.
_FAINT = 30.0
# So near Tc, as a share of it, the vanishing enthalpy of vaporization is noisy enough to spoil a whole series.
_BLURRED = 1e-5


def fluid_name(compound: Compound) -> str | None:
    """CoolProp's name for the compound, if it has an equation for it."""
    return next((_fluids()[name] for name in (compound.key, *compound.cas) if name in _fluids()), None)


def models(fluid: str) -> dict[str, Model]:
    """What the equation of state gives."""
    state = CoolProp.AbstractState("HEOS", fluid)
    Tc, pc, vc = state.T_critical(), state.p_critical(), 1 / state.rhomolar_critical()
    low = max(state.Ttriple(), state.Tmin())
    rows = np.array([(t, *_saturated(state, t)) for t in Tc - (Tc - low) * NODES**2])
    # Within microkelvins of Tc, CoolProp may take the vapor for the liquid.
    T, p, density, enthalpy, vapor = rows[rows[:, 3] > 0].T.copy()
    near_Tc, is_clear = np.exp((T / Tc - 1) / 0.02), 1 - T / Tc > _BLURRED
    found = {
        "criticalTemperature": constant(Tc, 0.001 * Tc, "reference"),
        "criticalPressure": constant(pc, 0.006 * pc, "reference"),
        "criticalVolume": constant(vc, 0.02 * vc, "reference"),
        "vaporPressure": _following(
            Form("saturation-series", Tc, low, Tc, 0.15), T, p, 0.002, 5e-4 * np.log(1 + 1e4 / p) ** 2
        ),
        "liquidMassDensity": _following(
            Form("saturation-series", Tc, low, Tc, 0.03), T, density, 0.002, 0.02 * near_Tc
        ),
        "heatOfVaporization": _following(
            Form("vaporization-series", Tc, low, Tc, 0.05),
            T[is_clear],
            enthalpy[is_clear],
            0.006,
            0.04 * near_Tc[is_clear],
        ),
        "vaporNonideality": _nonideality(state, low, T, p, vapor),
        **_liquid_derivatives(state, low),
        **_of_the_gas(state, low),
    }
    return {name: replace(model, sources=(source(fluid),)) for name, model in found.items()}


def _saturated(state: Any, T: float) -> tuple[float, float, float, float]:
    state.update(CoolProp.QT_INPUTS, 0, T)
    enthalpy = state.saturated_vapor_keyed_output(CoolProp.iHmolar) - state.hmolar()
    p, vapor = state.p(), state.saturated_vapor_keyed_output(CoolProp.iDmolar)
    if p < _FAINT:
        p, vapor = _faint_vapor(state, T)
    return p, state.rhomass(), enthalpy, vapor


def _faint_vapor(saturated: Any, T: float) -> tuple[float, float]:
    """p and the vapor's molar density, from the liquid's fugacity f = ρRT exp(αʳ + Z − 1) = p exp(Bp/RT)."""
    state, density, RT = (
        CoolProp.AbstractState("HEOS", saturated.name()),
        saturated.rhomolar(),
        saturated.gas_constant() * T,
    )
    B = dilute(state, T).Bvirial()
    state.specify_phase(CoolProp.iphase_liquid)
    state.update(CoolProp.DmolarT_INPUTS, density, T)
    fugacity = density * RT * np.exp(state.alphar() + saturated.p() / (density * RT) - 1)
    p = float(fugacity * np.exp(-B * fugacity / RT))
    return p, p / (RT + B * p)


def _nonideality(state: Any, low: float, T: Floats, p: Floats, vapor: Floats) -> Model:
    """Where 1 − Z is lost in rounding, it is −Bp/RT."""
    Tc, defect = state.T_critical(), 1 - p / (vapor * state.gas_constant() * T)
    gas = CoolProp.AbstractState("HEOS", state.name())
    for i in np.flatnonzero(defect < 1e-3):
        defect[i] = -dilute(gas, T[i]).Bvirial() * p[i] / (R * T[i])
    form = Form("saturation-series", Tc, low, Tc, 0.1)
    return _following(form, T, np.abs(defect) * state.p_critical() / p, 0.01, 0.015 * (Tc / T) ** 3)


def _liquid_derivatives(state: Any, low: float) -> dict[str, Model]:
    Tc = state.T_critical()
    form = Form("critical-power-series", Tc, low, 0.99 * Tc, 0.05)
    T, found = low * (form.T_high / low) ** NODES, []
    for t in T:
        state.update(CoolProp.QT_INPUTS, 0, t)
        found.append((state.cpmolar(), state.speed_sound()))
    (cp, sound), near_Tc = np.array(found).T, np.exp((T / Tc - 1) / 0.04)
    return {
        "heatCapacityOfLiquid": _following(form, T, cp, 0.015, 0.05 * near_Tc),
        "speedOfSoundInLiquid": _following(form, T, sound, 0.01, 0.05 * near_Tc),
    }


def dilute(state: Any, T: float) -> Any:
    state.specify_phase(CoolProp.iphase_gas)
    state.update(CoolProp.DmolarT_INPUTS, _DILUTE, T)
    return state


def _of_the_gas(state: Any, low: float) -> dict[str, Model]:
    found, Tc = {"idealGasHeatCapacity": _heat_capacity(state, low)}, state.T_critical()
    second, third = virial_forms(Tc, state.p_critical())
    for name, form, method in (
        ("virialCoefficient", second, "Bvirial"),
        ("thirdVirialCoefficient", third, "Cvirial"),
    ):
        form = replace(form, T_low=max(form.T_low, low), T_high=max(state.Tmax(), 1.2 * Tc))
        T = form.T_low * (form.T_high / form.T_low) ** NODES
        gaps = (form.ceiling or 0) - np.array([getattr(dilute(state, t), method)() for t in T])
        # An equation that was fitted to few gas densities may have a coefficient that no real gas has.
        if np.all(gaps > 0):
            found[name] = _following(
                form, T, gaps, 0.01, 0.015 * (Tc / T) ** (3 if method == "Bvirial" else 9)
            )
    return found


def _heat_capacity(state: Any, low: float) -> Model:
    """The ideal-gas terms usually hold beyond the equation's range: follow them, flagged, while they rise."""

    def at(T: float) -> float:
        return float(dilute(state, T).cp0molar())

    high = state.Tmax()
    while high < 1500 and at(high) <= at(1.05 * high) < 1.04 * at(high):
        high *= 1.05
    T = low * (high / low) ** NODES
    form = Form("heat-capacity-series", state.T_critical(), low, high, 0.25)
    return replace(
        _following(form, T, np.array([at(t) for t in T]), 0.01, 0 * T), T_range=(low, state.Tmax())
    )


def _following(form: Form, T: Floats, values: Floats, everywhere: float, besides: Floats) -> Model:
    """`everywhere` and `besides` are two independent relative uncertainties, expanded."""
    parameters = form.through(MAX_PARAMETERS, T, np.log(values))
    errors = np.zeros((2, MAX_PARAMETERS))
    offset = form.ln_values(np.zeros((1, _ERROR_TERMS)), T)
    errors[:, :_ERROR_TERMS] = form.through(_ERROR_TERMS, T, offset + np.array([everywhere + 0 * T, besides]))
    covariance = np.einsum("ki,kj->ij", errors, errors) / COVERAGE**2
    return replace(form.model(parameters), covariance=as_rows(covariance), basis="reference")


@functools.cache
def _fluids() -> dict[str, str]:
    """By InChIKey and by CAS number. Blends and spin isomers have no proper CAS number."""
    found: dict[str, str] = {}
    for fluid in sorted(CoolProp.get_global_param_string("FluidsList").split(",")):
        key, cas = (CoolProp.get_fluid_param_string(fluid, field) for field in ("INCHIKEY", "CAS"))
        if CAS_NUMBER.fullmatch(cas):
            found |= {cas: fluid} | ({key: fluid} if INCHIKEY.fullmatch(key) else {})
    return found


@functools.cache
def source(fluid: str, entry: str = "EOS") -> Source:
    key = CoolProp.get_fluid_param_string(fluid, f"BibTeX-{entry}").split(",")[0]
    library = Path(CoolProp.__file__).with_name("CoolPropBibTeXLibrary.bib").read_text("utf-8", "replace")
    text = library.partition(f"{{{key},")[2].partition("\n@")[0]
    doi = re.search(r"(?i)\bdoi\s*=\s*[{\"]+(?:\S*doi\.org/)?(10\.[^}\"\s]+)", text)
    return Source(f"{key}, reference equation in CoolProp", doi[1] if doi else "")
