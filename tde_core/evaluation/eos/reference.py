"""CoolProp's reference equation for a compound, as the constants of `models.helmholtz.multiparameter`."""

import json
from typing import Any

from CoolProp import CoolProp

from tde_core.compounds.identity import Compound
from tde_core.errors import NotAvailable
from tde_core.evaluation.pure import reference
from tde_core.models.helmholtz.registry import REFERENCE
from tde_core.models.helmholtz.surface import CORRECTION_COUNT
from tde_core.models.model import Model

# Our names for the coefficients that CoolProp calls otherwise, in each kind of its terms.
_RENAMED: dict[str, dict[str, str]] = {
    "Power": {},
    "Gaussian": {},
    "Exponential": {},
    "Lemmon2005": {},
    "DoubleExponential": {"gd": "g", "ld": "l", "gt": "w", "lt": "m"},
    "GaoB": {"beta": "kappa"},
    "NonAnalytic": {},
}


def model_of(compound: Compound) -> Model:
    """Without an uncertainty as yet."""
    if not (fluid := reference.fluid_name(compound)):
        raise NotAvailable(f"CoolProp has no reference equation for {compound.name}")
    state = CoolProp.AbstractState("HEOS", fluid)
    low = max(state.Ttriple(), state.Tmin())
    state.update(CoolProp.QT_INPUTS, 0, low)
    constants = {
        "R": state.gas_constant(),
        "T_reducing": state.T_reducing(),
        "rho_reducing": state.rhomolar_reducing(),
        "T_scale": state.T_critical(),
        "rho_scale": state.rhomolar_critical(),
        "rho_high": (1.3 if state.rhomolar() > 2.8 * state.rhomolar_critical() else 2.0) * state.rhomolar(),
        "T_low": low,
        "T_high": state.Tmax(),
        "p_high": state.pmax(),
        "p_evidence": state.pmax(),
    }
    counts = {"smooth": 0, "singular": 0}
    for group in json.loads(CoolProp.get_fluid_param_string(fluid, "JSON"))[0]["EOS"][0]["alphar"]:
        kind = group.pop("type").removeprefix("ResidualHelmholtz")
        if kind not in _RENAMED:
            raise NotAvailable(
                f"the reference equation of {compound.name} has terms of the unknown kind {kind}"
            )
        family = "singular" if kind == "NonAnalytic" else "smooth"
        for values in zip(*group.values(), strict=True):
            term = _term(kind, dict(zip(group, values, strict=True)))
            constants |= {f"{family}.{counts[family]}.{name}": float(a) for name, a in term.items() if a}
            counts[family] += 1
    zeros, T_range = (0.0,) * CORRECTION_COUNT, (low, state.Tmax())
    return Model(REFERENCE, zeros, (), "reference", T_range, constants, (reference.source(fluid),))


def _term(kind: str, given: dict[str, Any]) -> dict[str, float]:
    term = {_RENAMED[kind].get(name, name): value for name, value in given.items()}
    if kind in ("Power", "Lemmon2005"):
        term |= {"g": float(term["l"] > 0), "w": float(term.get("m", 0) > 0)}
    elif kind == "GaoB":
        term |= {"q": 1.0, "eta": -term["eta"]}
    return term
