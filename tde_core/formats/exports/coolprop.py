"""A Span-Wagner equation as a fluid of CoolProp's Helmholtz backend, which teqp reads too."""

import re
from dataclasses import asdict
from typing import Any

import numpy as np
from scipy.optimize import nnls

from tde_core.constants import P_REFERENCE, T_REFERENCE, Floats, R
from tde_core.evaluation.eos.results import EQUATION_OF_STATE
from tde_core.evaluation.results import Pure
from tde_core.formats.exports.job import Job, described
from tde_core.models import curves
from tde_core.models.helmholtz import span_wagner
from tde_core.models.helmholtz.states import States, Substance
from tde_core.models.model import Model
from tde_core.streams import fluids

MODELS = ("span-wagner", *span_wagner.FORMS)

# The temperatures of the oscillators from which a heat capacity is made, in K.
_OSCILLATORS = np.geomspace(60, 8000, 22)
_ANCILLARY_POWERS = np.array([0.5, 1, 1.5, 2, 3, 4.5, 7])


def write(job: Job) -> bytes:
    job.refuse("CoolProp", "gas", "T", "p", "x", "properties", "equations")
    return job.as_json([fluid(job, pure) for pure in job.with_equations("CoolProp", MODELS)])


def fluid(job: Job, pure: Pure) -> dict[str, Any]:
    """Its name and CAS number are marked, or CoolProp would refuse a compound that it has already."""
    model, substance, compound = pure.model(EQUATION_OF_STATE), fluids.substance(pure), pure.compound
    form, (*n, T_r, rho_r) = span_wagner.FORMS[model.equation], model.parameters[: span_wagner.TERMS + 2]
    (Tc, rho_c, pc), low = substance.fluid.critical, model.constants["T_low"]
    coldest, reduced = (substance.fluid.saturation(np.array([T])) for T in (low, 0.7 * Tc))
    liquid, vapor = (_state(substance, low, density[0], coldest.p[0]) for density in coldest[1:])
    ideal, worst = _ideal_gas(substance.ideal_gas(), low, model.constants["T_high"], T_r, rho_r)
    name = "opentde-" + re.sub(r"[^A-Za-z0-9-]+", "_", compound.name)
    job.notes.append(
        f"{name}: the ideal gas's heat capacity is within {100 * worst:.2g} % of the curve,"
        f" {described(substance.ideal_gas())}."
    )
    equation = {
        "BibTeX_CP0": "",
        "BibTeX_EOS": "",
        "STATES": {
            "reducing": _state(substance, T_r, rho_r),
            "hs_anchor": _state(substance, 1.1 * Tc, 0.9 * rho_c),
            "sat_min_liquid": liquid,
            "sat_min_vapor": vapor,
        },
        "T_max": model.constants["T_high"],
        "Ttriple": low,
        "p_max": model.constants["p_high"],
        "acentric": float(-np.log10(reduced.p[0] / pc) - 1)
        if low < 0.7 * Tc
        else pure.model("acentricFactor").value,
        "alpha0": ideal,
        "alphar": [{"type": "ResidualHelmholtzPower", "n": n, "d": form.d, "t": form.t, "l": form.decay}],
        "gas_constant": R,
        "molar_mass": pure.molar_mass,
        "pseudo_pure": False,
    }
    identity = {"INCHI_KEY": compound.key, "INCHI_STRING": compound.inchi, "FORMULA": compound.formula}
    number = f"opentde-{next(iter(compound.cas), compound.key)}"
    return {
        "INFO": {"NAME": name, "CAS": number, "ALIASES": [], "REFPROP_NAME": "N/A", **identity},
        "OPENTDE": {"stamp": asdict(job.origin), "notes": job.notes},
        "EOS": [equation],
        "ANCILLARIES": _ancillaries(substance, low),
        "STATES": {"critical": _state(substance, Tc, rho_c), "triple_liquid": liquid, "triple_vapor": vapor},
    }


def _state(substance: Substance, T: float, density: float, p: float | None = None) -> dict[str, float]:
    """`p` is for a cold liquid, whose own pressure is lost in rounding."""
    state = States(substance, np.array([T]), np.array([density]))
    found = {"p": state.pressure(), "hmolar": state.enthalpy(), "smolar": state.entropy()}
    return {
        "T": T,
        "rhomolar": density,
        **{name: float(one[0]) for name, one in found.items()},
        **({"p": p} if p else {}),
    }


def _ideal_gas(
    capacity: Model, low: float, high: float, T_r: float, rho_r: float
) -> tuple[list[dict[str, Any]], float]:
    """cp/R = c + Σ nₖ uₖ²e^uₖ/(e^uₖ − 1)², uₖ = θₖ/T; and its worst relative miss.

    Enthalpy and entropy are zero at 298.15 K and 101325 Pa, as in opentde.
    """
    # Outside its domain the curve is constant, and no smooth function can follow that kink.
    T = np.geomspace(max(low, capacity.constants["T_low"]), min(high, capacity.constants["T_high"]), 200)
    u = _OSCILLATORS / T[:, None]
    design = (
        np.column_stack([T**0, (u / 2 / np.sinh(u / 2)) ** 2]) / (curves.values(capacity, T) / R)[:, None]
    )
    found = nnls(design, T**0, maxiter=10_000)[0]
    c, n, theta = found[0], found[1:][found[1:] > 0], _OSCILLATORS[found[1:] > 0]
    tau, at = T_r / T_REFERENCE, theta / T_REFERENCE
    slope = -(c + n @ (at / np.expm1(at))) / tau
    rest = (
        np.log(P_REFERENCE / (R * T_REFERENCE * rho_r)) + (c - 1) * np.log(tau) + n @ np.log(-np.expm1(-at))
    )
    terms: list[dict[str, Any]] = [
        {"type": "IdealGasHelmholtzLead", "a1": -1 - rest - slope * tau, "a2": slope},
        {"type": "IdealGasHelmholtzLogTau", "a": c - 1},
        {"type": "IdealGasHelmholtzPlanckEinstein", "n": n.tolist(), "t": (theta / T_r).tolist()},
    ]
    return terms[: 2 + bool(len(n))], float(np.abs(design @ found - 1).max())


def _ancillaries(substance: Substance, low: float) -> dict[str, Any]:
    """The saturation curves, roughly, from which CoolProp's solvers start."""
    Tc, rho_c, pc = substance.fluid.critical
    theta = (1 - low / Tc) * np.linspace(0.01, 1, 120) ** 2
    found = substance.fluid.saturation(Tc * (1 - theta))

    def fitted(kind: str, scale: float, powers: Floats, sums: Floats) -> dict[str, Any]:
        n = np.linalg.lstsq(theta[:, None] ** powers, sums)[0].tolist()
        form = {"type": kind, "n": n, "t": powers.tolist(), "using_tau_r": kind != "rhoLnoexp"}
        return form | {"T_r": Tc, "Tmin": low, "Tmax": Tc, "reducing_value": scale}

    return {
        "pS": fitted("pL", pc, _ANCILLARY_POWERS[1:], np.log(found.p / pc) * (1 - theta)),
        "rhoL": fitted("rhoLnoexp", rho_c, _ANCILLARY_POWERS, found.liquid / rho_c - 1),
        "rhoV": fitted("rhoV", rho_c, _ANCILLARY_POWERS, np.log(found.vapor / rho_c) * (1 - theta)),
    }
