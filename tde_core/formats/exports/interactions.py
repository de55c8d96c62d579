"""Binary parameters for thermo, and in the styles of Aspen Plus and ChemSep."""

import re
import textwrap
from collections.abc import Sequence
from dataclasses import asdict

from tde_core.constants import R
from tde_core.evaluation.results import Pure
from tde_core.formats.exports import pair_terms
from tde_core.formats.exports.job import Job, one_line
from tde_core.formats.exports.pair_terms import CUBIC, TERMS, Pair

_CALORIE = 4.184
# thermo's names for the coefficients of TERMS, and for the kind of table.
_THERMO = {
    "nrtl": ("abefg", "NRTL original T"),
    "uniquac": ("abcde", "Uniquac original T"),
    "wilson": ("abcde", "Wilson original T"),
    CUBIC: ("k", "PR kij"),
}
# The parameter's name, and its elements in their order.
_ASPEN = {
    "nrtl": ("NRTL", ("1", "1/T", "alpha", "zero", "ln T", "T", "low", "high")),
    "uniquac": ("UNIQ", ("1", "1/T", "ln T", "T", "low", "high", "1/T2")),
    "wilson": ("WILSON", ("1", "1/T", "ln T", "T", "low", "high", "1/T2")),
    CUBIC: ("PRKBV", ("1", "zero", "1/T", "low", "high")),
}


def write_thermo(job: Job) -> bytes:
    """A table for thermo's InteractionParameterDB.load_json."""
    package = pair_terms.package_for(job, "thermo", list(_THERMO))
    (letters, kind), ids, data = _THERMO[package.model], _numbers(job, package.pures), {}
    found = pair_terms.pairs(job, package, TERMS[: len(letters)])
    for pair in found:
        ways = [(pair.i, pair.j, pair.forward), (pair.j, pair.i, pair.backward)]
        for i, j, coefficients in ways:
            values = {
                f"{letter}ij": value for letter, value in zip(letters, coefficients.values(), strict=True)
            }
            values |= {"alphaij": pair.others["alpha"]} if "alpha" in pair.others else {}
            name = f"{package.pures[i].compound.name}/{package.pures[j].compound.name}"
            data[f"{ids[i]} {ids[j]}"] = {
                "name": name,
                **values,
                "Tmin": pair.T_range[0],
                "Tmax": pair.T_range[1],
            }
    metadata = {
        "source": job.stamp,
        "stamp": asdict(job.origin),
        "notes": job.notes,
        "type": kind,
        "components": 2,
        "symmetric": package.model == CUBIC,
        "T dependent": package.model != CUBIC,
        "P dependent": False,
        "necessary keys": list(values),
        # thermo takes these for a compound with itself.
        "missing": dict.fromkeys(values, 0.0),
    }
    if sizes := _sizes(found):
        metadata["r and q"] = {ids[at]: size for at, size in sizes.items()}
    return job.as_json({"metadata": metadata, "data": data})


def write_aspen(job: Job) -> bytes:
    """Paragraphs of Aspen Plus's input language, whose lines have at most 80 characters."""
    package = pair_terms.package_for(job, "Aspen", list(_ASPEN))
    name, elements = _ASPEN[package.model]
    found = pair_terms.pairs(job, package, [term for term in TERMS if term in elements])
    ids = [
        f"{re.sub('[^A-Z0-9]', '', pure.compound.name.upper())[:5]}-{at}"
        for at, pure in enumerate(package.pures, 1)
    ]
    ids = [name if name[0].isalpha() else f"C{name[1:]}" for name in ids]
    job.notes.extend(
        f"{label} is {pure.compound.name}, {next(iter(pure.compound.cas), pure.compound.key)}"
        for label, pure in zip(ids, package.pures, strict=True)
    )
    lines = [
        part
        for line in job.commented("")
        for part in textwrap.wrap(line, 79, initial_indent=";", subsequent_indent=";   ")
    ]
    if sizes := _sizes(found):
        lines += ["", "PROP-DATA", "    PROP-LIST GMUQR / GMUQQ"]
        lines += [f"    PVAL {ids[at]} {r:.10g} / {q:.10g}" for at, (r, q) in sizes.items()]
    lines += ["", f"PROP-DATA {name}-1", "    IN-UNITS SI", f"    PROP-LIST {name}"]
    for pair in found:
        for i, j, coefficients in ((pair.i, pair.j, pair.forward), (pair.j, pair.i, pair.backward)):
            values = (
                coefficients | pair.others | {"zero": 0.0, "low": pair.T_range[0], "high": pair.T_range[1]}
            )
            numbers = " ".join(f"{values[element]:.12G}" for element in elements)
            whole = f"    BPVAL {ids[i]} {ids[j]} {numbers}"
            lines.append(
                " &\n".join(textwrap.wrap(whole, 76, subsequent_indent=" " * 8, break_on_hyphens=False))
            )
    return "\n".join([*lines, ""]).encode()


def write_chemsep(job: Job) -> bytes:
    """A library of interaction parameters (.ipd), whose energies do not depend on temperature."""
    package = pair_terms.package_for(job, "ChemSep", ["nrtl", "uniquac", CUBIC])
    found = pair_terms.pairs(job, package, ["1" if package.model == CUBIC else "1/T"])
    ids, rows = _numbers(job, package.pures), []
    job.notes.extend(f"{ids[at]} has r = {r:.10g} and q = {q:.10g}" for at, (r, q) in _sizes(found).items())
    # NRTL's τ is A/RT, and UNIQUAC's exp(−A/RT).
    factor = R / _CALORIE * (1 if package.model == "nrtl" else -1)
    for pair in found:
        numbers = (
            [pair.forward["1"]]
            if package.model == CUBIC
            else [factor * way["1/T"] for way in (pair.forward, pair.backward)]
        )
        numbers += [pair.others["alpha"]] if "alpha" in pair.others else []
        names = "/".join(one_line(package.pures[at].compound.name) for at in (pair.i, pair.j))
        rows.append("  ".join([ids[pair.i], ids[pair.j], *(f"{number:.10g}" for number in numbers), names]))
    columns = {"nrtl": "A12  A21  alpha12", "uniquac": "A12  A21", CUBIC: "k12"}[package.model]
    head = ["[IPD]", f"Comment=opentde {package.model}", *["Units=cal/mol"] * (package.model != CUBIC)]
    return "\n".join(
        [*head, *job.commented("#"), f"# ID/CASN  ID/CASN  {columns}  Name/Name", *rows, ""]
    ).encode()


def _numbers(job: Job, pures: Sequence[Pure]) -> list[str]:
    compounds = [pure.compound for pure in pures]
    job.notes.extend(
        f"{one.name} has no CAS number here, so its InChIKey stands for one."
        for one in compounds
        if not one.cas
    )
    return [next(iter(one.cas), one_line(one.key).replace(" ", "_")) for one in compounds]


def _sizes(found: Sequence[Pair]) -> dict[int, tuple[float, float]]:
    """UNIQUAC's r and q, which its other parameters are worthless without."""
    places = [
        (pair, at, digit) for pair in found for at, digit in ((pair.i, 1), (pair.j, 2)) if "r1" in pair.others
    ]
    return dict(
        sorted(
            {at: (pair.others[f"r{digit}"], pair.others[f"q{digit}"]) for pair, at, digit in places}.items()
        )
    )
