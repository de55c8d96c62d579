"""What is fitted to CoolProp rather than reproduced: the compressed liquid, and its separate correlations."""

import logging
from dataclasses import replace

import numpy as np
from CoolProp import CoolProp

from tde_core.archive.content import Citation
from tde_core.constants import Floats
from tde_core.evaluation.evidence import Series
from tde_core.evaluation.pure.priors import Form, Prior, Spread, around
from tde_core.evaluation.pure.reference import dilute, source

log = logging.getLogger(__name__)

# Each correlation's entry in CoolProp's bibliography, its method, and whether it is for the liquid.
_CORRELATIONS = {
    "viscosityOfLiquid": ("VISCOSITY", "viscosity", True),
    "viscosityOfVapor": ("VISCOSITY", "viscosity", False),
    "thermalConductivityOfLiquid": ("CONDUCTIVITY", "conductivity", True),
    "thermalConductivityOfVapor": ("CONDUCTIVITY", "conductivity", False),
    "surfaceTensionSatLiquid": ("SURFACE_TENSION", "surface_tension", True),
}


def compressed_liquid(fluid: str, top: float) -> list[Series]:
    """Densities up to `top` × Tc and 50 MPa above saturation, where the equation has a liquid."""
    state = CoolProp.AbstractState("HEOS", fluid)
    rows = []
    for T in np.linspace(max(state.Ttriple(), state.Tmin()) * 1.02, 0.995 * top * state.T_critical(), 12):
        state.update(CoolProp.QT_INPUTS, 0, T)
        least, most = state.p(), min(state.pmax(), 5e7, 30 * state.p_critical())
        for p in least + (most - least) * np.array([0.02, 0.1, 0.3, 0.6, 1.0]):
            try:
                state.update(CoolProp.PT_INPUTS, p, T)
                rows.append((T, state.rhomass(), 5e-4, p))
            except ValueError as error:
                log.debug("%s has no liquid at %g K and %g Pa: %s", fluid, T, p, error)
    if not rows:
        return []
    T, density, uncertainty, p = np.array(rows).T
    return [Series(Citation(source(fluid).label), "reference", T, density, uncertainty, p=p)]


def correlation(fluid: str | None, name: str, form: Form) -> Prior | None:
    """A narrow prior: these are less exact than the equation of state, so data refine them."""
    entry, method, is_liquid = _CORRELATIONS[name]
    # Chung's is an estimate, not a correlation of measurements.
    if not fluid or CoolProp.get_fluid_param_string(fluid, f"BibTeX-{entry}").partition("-")[0] in (
        "",
        "Chung",
    ):
        return None
    state = CoolProp.AbstractState("HEOS", fluid)
    low = max(form.T_low, state.Ttriple(), state.Tmin())
    form = replace(form, T_low=low, T_high=form.T_high if is_liquid else min(form.T_high, state.Tmax()))

    def at(T: float) -> float:
        state.update(CoolProp.QT_INPUTS, 0, T) if is_liquid else dilute(state, T)
        return float(getattr(state, method)())

    # A correlation of surface tension may end at a slightly lower critical temperature of its own.
    Tc, nodes = state.T_critical(), form.nodes()
    held = np.minimum(nodes, 0.99 * Tc) if method == "surface_tension" else nodes
    try:
        values = np.array([at(T) for T in held])
    except ValueError as error:
        log.debug("The %s of %s does not cover its range: %s", name, fluid, error)
        return None
    if not np.all(values > 0):
        return None
    if method == "surface_tension":
        values *= ((Tc - nodes) / (Tc - held)) ** 1.26

    def growth(T: Floats) -> Floats:
        return 1 + 3 * (low / T) ** 8 + 4 * (T / Tc) ** 12 if is_liquid else np.ones(len(T))

    size = 0.012 if name in ("surfaceTensionSatLiquid", "viscosityOfVapor") else 0.02
    candidates = around(form, lambda T: np.log(values), Spread(size, size, size / 3, 0.6 * Tc, growth), 12, 2)
    method = "a reference correlation"
    return Prior(candidates, method, (low, form.T_high), basis="reference", sources=(source(fluid, entry),))
