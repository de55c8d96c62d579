"""Equations of state for teqp and feos."""

from collections.abc import Sequence
from dataclasses import asdict
from typing import Any

import numpy as np

from tde_core.errors import InvalidInput
from tde_core.evaluation.eos.results import EQUATION_OF_STATE
from tde_core.evaluation.results import Pure
from tde_core.formats.exports import coolprop, pair_terms
from tde_core.formats.exports.job import Job
from tde_core.formats.exports.pair_terms import CUBIC
from tde_core.streams import properties
from tde_core.streams.package import assemble

_SAFT = "pc-saft"
_CUBIC_CONSTANTS = {
    "Tcrit / K": "criticalTemperature",
    "pcrit / Pa": "criticalPressure",
    "acentric": "acentricFactor",
}


def write_teqp(job: Job) -> bytes:
    """For teqp.make_model. Of these equations only Peng-Robinson has binary parameters, so mixtures get that."""
    job.refuse("teqp", "gas", "p", "x", "properties", "equations")
    usual = CUBIC if job.compounds[1:] else _SAFT
    model = properties.identifier(job.model or usual, [_SAFT, CUBIC, *coolprop.MODELS], "model for teqp")
    content: dict[str, Any]
    if model == CUBIC:
        content = {"kind": "cubic", "model": _cubic(job)}
    elif model == _SAFT:
        coefficients = [
            {
                "name": pure.compound.name,
                "m": m,
                "sigma_Angstrom": sigma,
                "epsilon_over_k": energy,
                "BibTeXKey": "opentde",
            }
            for pure, (m, sigma, energy) in _saft(job, "teqp")
        ]
        content = {"kind": "PCSAFT", "model": {"coeffs": coefficients}}
    elif job.compounds[1:]:
        raise InvalidInput(f"{model} is for one compound; a mixture takes {CUBIC}")
    else:
        job.refuse(model, "T")
        components = [coolprop.fluid(job, pure) for pure in job.with_equations("teqp", coolprop.MODELS)]
        content = {
            "kind": "multifluid",
            "model": {"components": components, "root": "", "BIP": "", "departure": ""},
        }
    names = [pure.compound.name for pure in job.pures]
    return job.as_json(
        content | {"opentde": {"stamp": asdict(job.origin), "compounds": names, "notes": job.notes}}
    )


def write_feos(job: Job) -> bytes:
    """Pure records of PC-SAFT, for feos.Parameters.from_json."""
    job.refuse("feos", "gas", "p", "x", "properties", "equations")
    records = []
    for pure, (m, sigma, energy) in _saft(job, "feos"):
        compound = pure.compound
        known = {"name": compound.name, "cas": next(iter(compound.cas), ""), "inchi": compound.inchi}
        records.append(
            {
                "identifier": {
                    name: text for name, text in (known | {"formula": compound.formula}).items() if text
                },
                "molarweight": 1000 * pure.molar_mass,
                "m": m,
                "sigma": sigma,
                "epsilon_k": energy,
                "opentde": {"stamp": asdict(job.origin), "notes": job.notes},
            }
        )
    return job.as_json(records)


def _saft(job: Job, what: str) -> list[tuple[Pure, Sequence[float]]]:
    job.refuse(_SAFT, "T")
    pures = job.with_equations(what, [_SAFT])
    if pures[1:]:
        job.notes.append(
            f"Each compound is fitted alone. There is NO binary parameter, so {what} will take k = 0."
        )
    return [(pure, pure.model(EQUATION_OF_STATE).parameters[:3]) for pure in pures]


def _cubic(job: Job) -> dict[str, Any]:
    package = assemble(job.evaluator, job.compounds, CUBIC)
    model: dict[str, Any] = {
        key: [pure.model(name).value for pure in package.pures] for key, name in _CUBIC_CONSTANTS.items()
    }
    k = np.zeros((len(package.pures),) * 2)
    for pair in pair_terms.pairs(job, package, ["1"]):
        k[pair.i, pair.j] = k[pair.j, pair.i] = pair.forward["1"]
    # κ is spelled out, since teqp would take another formula for a large acentric factor.
    kappas = [0.37464 + (1.54226 - 0.26992 * omega) * omega for omega in model["acentric"]]
    alpha = [{"type": "Mathias-Copeman", "c": [kappa, 0.0, 0.0]} for kappa in kappas]
    return {"type": "PR", **model, "alpha": alpha, "kmat": k.tolist()}
