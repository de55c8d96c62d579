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
from tde_core.constants import COVERAGE, Floats
from tde_core.evaluation.pure.fits import Form
from tde_core.models.correlations import MAX_PARAMETERS
from tde_core.models.model import Model, Source, as_rows, constant

_ERROR_TERMS = 10
# Chebyshev's nodes, from 0 to 1.
_NODES = (1 - np.cos(np.pi * (np.arange(96) + 0.5) / 96)) / 2


def fluid_name(compound: Compound) -> str | None:
    """CoolProp's name for the compound, if it has an equation for it."""
    return next((_fluids()[name] for name in (compound.key, *compound.cas) if name in _fluids()), None)


def models(fluid: str) -> dict[str, Model]:
    state = CoolProp.AbstractState("HEOS", fluid)
    Tc, pc, vc = state.T_critical(), state.p_critical(), 1 / state.rhomolar_critical()
    low = max(state.Ttriple(), state.Tmin())
    T = Tc - (Tc - low) * _NODES**2
    p, density, enthalpy = np.array([_saturated(state, t) for t in T]).T
    near_Tc = np.exp((T / Tc - 1) / 0.02)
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
            Form("vaporization-series", Tc, low, Tc, 0.05), T, enthalpy, 0.006, 0.04 * near_Tc
        ),
        "idealGasHeatCapacity": _heat_capacity(state, low),
    }
    return {name: replace(model, sources=(_source(fluid),)) for name, model in found.items()}


def _saturated(state: Any, T: float) -> tuple[float, float, float]:
    state.update(CoolProp.QT_INPUTS, 0, T)
    enthalpy = state.saturated_vapor_keyed_output(CoolProp.iHmolar) - state.hmolar()
    return state.p(), state.rhomass(), enthalpy


def _heat_capacity(state: Any, low: float) -> Model:
    """The ideal-gas terms usually hold beyond the equation's range: follow them, flagged, while they rise."""

    def at(T: float) -> float:
        state.update(CoolProp.DmolarT_INPUTS, 1e-12, T)
        return float(state.cp0molar())

    state.specify_phase(CoolProp.iphase_gas)
    high = state.Tmax()
    while high < 1500 and at(high) <= at(1.05 * high) < 1.04 * at(high):
        high *= 1.05
    T = low * (high / low) ** _NODES
    form = Form("heat-capacity-series", state.T_critical(), low, high, 0.25)
    return replace(
        _following(form, T, np.array([at(t) for t in T]), 0.01, 0 * T), T_range=(low, state.Tmax())
    )


def _following(form: Form, T: Floats, values: Floats, everywhere: float, besides: Floats) -> Model:
    """`everywhere` and `besides` are two independent relative uncertainties, expanded."""
    parameters = form.through(MAX_PARAMETERS, T, np.log(values))
    errors = np.zeros((2, MAX_PARAMETERS))
    errors[0, 0] = everywhere
    errors[1, :_ERROR_TERMS] = np.linalg.lstsq(form.design(_ERROR_TERMS, T), besides)[0]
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
def _source(fluid: str) -> Source:
    key = CoolProp.get_fluid_param_string(fluid, "BibTeX-EOS").split(",")[0]
    library = Path(CoolProp.__file__).with_name("CoolPropBibTeXLibrary.bib").read_text("utf-8", "replace")
    entry = library.partition(f"{{{key},")[2].partition("\n@")[0]
    doi = re.search(r"(?i)\bdoi\s*=\s*[{\"]+(?:\S*doi\.org/)?(10\.[^}\"\s]+)", entry)
    return Source(f"{key}, reference equation in CoolProp", doi[1] if doi else "")
