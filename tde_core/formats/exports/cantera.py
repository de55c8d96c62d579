"""Species and phases as Cantera's YAML: NASA polynomials for the ideal gas, and Peng-Robinson."""

import json
import re
from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np

from tde_core.compounds.identity import atom_counts
from tde_core.constants import T_REFERENCE, Floats, R
from tde_core.errors import NotAvailable
from tde_core.evaluation.results import Pure
from tde_core.formats.exports import pair_terms
from tde_core.formats.exports.job import Job, described
from tde_core.formats.exports.pair_terms import CUBIC
from tde_core.models import curves
from tde_core.streams import properties
from tde_core.streams.package import assemble

_OMEGA_A, _OMEGA_B = 0.45723552892138219, 0.077796073903888456
_COLDEST, _HOTTEST = 200.0, 1500.0
_POWERS = np.arange(5)


def write(job: Job) -> bytes:
    job.refuse("Cantera", "gas", "p", "x", "properties", "equations")
    model = properties.identifier(job.model or CUBIC, [CUBIC, "ideal"], "model for Cantera")
    names = _names(job.pures)
    species = [_species(job, name, pure) for name, pure in zip(names, job.pures, strict=True)]
    phases = [{"name": "gas", "thermo": "ideal-gas", "species": names}]
    if model == CUBIC:
        _add_cubic(job, species)
        phases.append({"name": CUBIC, "thermo": "Peng-Robinson", "species": names})
    content = {
        "description": "\n".join([job.title, job.stamp, *job.notes]),
        "generator": "opentde",
        "units": {"length": "m", "quantity": "mol"},
        "phases": phases,
        "species": species,
    }
    return "".join(f"{line}\n" for line in _yaml(content, "")).encode()


def _names(pures: Sequence[Pure]) -> list[str]:
    """Cantera's strings of composition are cut at commas, colons and blanks."""
    names = [re.sub(r"[^A-Za-z0-9()+-]+", "_", pure.compound.name) for pure in pures]
    return [name + f"_{at}" * (names.count(name) > 1) for at, name in enumerate(names, start=1)]


def _species(job: Job, name: str, pure: Pure) -> dict[str, Any]:
    compound, atoms = pure.compound, atom_counts(pure.compound.formula)
    if not atoms or "/i" in compound.inchi:
        raise NotAvailable(f"{compound.name} has no plain formula of natural elements, which Cantera needs")
    capacity = pure.model("idealGasHeatCapacity")
    entropy = pure.models.get("standardEntropyGas") or pure.models.get("calorimetricEntropyGas")
    known = {"enthalpy of formation": pure.models.get("standardFormationEnthalpyGas"), "entropy": entropy}
    h, s = (model.value if model else 0.0 for model in known.values())
    # Below its domain the curve is constant, and a polynomial cannot follow that kink.
    span = (float(np.clip(capacity.constants["T_low"], _COLDEST, T_REFERENCE)), _HOTTEST, *job.T)
    low, high = min(span), max(span)
    edges = [low, float(np.round(np.sqrt(low * high), -1)), high]
    rows, worst = _nasa(lambda T: curves.values(capacity, T), edges, h, s)
    parts = [f"heat capacity within {100 * worst:.2g} % of the curve, {described(capacity)}"]
    parts += [
        f"{what} +/- {model.uncertainty:.2g}, {described(model)}"
        if model
        else f"NO {what} is known, so it is 0: not for reactions"
        for what, model in known.items()
    ]
    job.notes.append(f"{name}: {'; '.join(parts)}.")
    thermo = {"model": "NASA7", "reference-pressure": 1e5, "temperature-ranges": edges, "data": rows}
    return {
        "name": name,
        "composition": dict(atoms),
        "note": " ".join([*compound.cas[:1], compound.key]),
        "thermo": thermo,
    }


def _nasa(
    capacity: Callable[[Floats], Floats], edges: list[float], h: float, s: float
) -> tuple[list[list[float]], float]:
    """cp/R = Σ aₖTᵏ on each of two ranges, equal where they meet; and the worst relative miss.

    a₅ and a₆ make the enthalpy and the entropy continuous, and `h` and `s` at 298.15 K.
    """
    middle, T = edges[1], np.geomspace(edges[0], edges[2], 200)
    wanted, u, is_hot = capacity(T) / R, T / middle, middle < T
    shapes = u[:, None] ** _POWERS[1:] - 1
    design = np.column_stack([u**0, shapes * ~is_hot[:, None], shapes * is_hot[:, None]]) / wanted[:, None]
    found = np.linalg.lstsq(design, T**0)[0]
    sides = [np.append(found[0] - own.sum(), own) / middle**_POWERS for own in (found[1:5], found[5:])]

    def integrals(a: Floats, T: float) -> Floats:
        return np.array(
            [
                a @ (T ** (_POWERS + 1.0) / (_POWERS + 1)),
                a[0] * np.log(T) + a[1:] @ (T ** _POWERS[1:] / _POWERS[1:]),
            ]
        )

    own = sides[middle < T_REFERENCE]
    at_middle = np.array([h, s]) / R + integrals(own, middle) - integrals(own, T_REFERENCE)
    rows = [np.append(a, at_middle - integrals(a, middle)).tolist() for a in sides]
    return rows, float(np.abs(design @ found - 1).max())


def _add_cubic(job: Job, species: list[dict[str, Any]]) -> None:
    try:
        package = assemble(job.evaluator, job.compounds, CUBIC)
    except NotAvailable as error:
        raise NotAvailable(f"{error}; --model ideal writes the ideal gas alone") from error
    for one, pure in zip(species, package.pures, strict=True):
        Tc, pc, omega = (
            pure.model(n).value for n in ("criticalTemperature", "criticalPressure", "acentricFactor")
        )
        a, b = _OMEGA_A * (R * Tc) ** 2 / pc, _OMEGA_B * R * Tc / pc
        one["equation-of-state"] = {
            "model": "Peng-Robinson",
            "a": a,
            "b": b,
            "acentric-factor": _acentric(omega),
        }
    for pair in pair_terms.pairs(job, package, ["1"]):
        first, second = (species[at]["equation-of-state"] for at in (pair.i, pair.j))
        cross = float(np.sqrt(first["a"] * second["a"]) * (1 - pair.forward["1"]))
        first.setdefault("binary-a", {})[species[pair.j]["name"]] = cross
        second.setdefault("binary-a", {})[species[pair.i]["name"]] = cross


def _acentric(omega: float) -> float:
    """Above 0.491 Cantera takes κ from another polynomial. This is the factor at which that gives the κ of 1976."""
    if omega <= 0.491:
        return omega
    kappa = 0.37464 + (1.54226 - 0.26992 * omega) * omega
    roots = np.roots([0.016666, -0.164423, 1.487503, 0.374642 - kappa])
    return max(float(roots[np.abs(roots.imag).argmin()].real), 0.491)


def _yaml(value: Any, indent: str) -> Iterator[str]:
    """Mappings as blocks, and all else as JSON, which is YAML too."""
    for key, part in value.items():
        name = key if re.fullmatch("[a-z][a-z-]+", key) else json.dumps(key)
        if isinstance(part, dict):
            yield f"{indent}{name}:"
            yield from _yaml(part, f"{indent}  ")
        elif isinstance(part, list) and isinstance(part[0], dict):
            yield f"{indent}{name}:"
            for item in part:
                first, *rest = _yaml(item, f"{indent}  ")
                yield from (f"{indent}- {first.lstrip()}", *rest)
        else:
            printable = (
                "".join(c if c.isprintable() or c == "\n" else " " for c in part)
                if isinstance(part, str)
                else part
            )
            yield f"{indent}{name}: {json.dumps(printable, ensure_ascii=False, allow_nan=False)}"
