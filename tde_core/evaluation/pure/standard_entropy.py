"""The ideal gas's entropy at 298.15 K and 100 kPa from tables of statistical values, and that of formation."""

import functools
from collections import defaultdict

import numpy as np
from chemicals.elements import periodic_table
from chemicals.heat_capacity import TRCCp_integral_over_T

from tde_core.archive.content import Citation
from tde_core.archive.starter.tables import CRC, TRC, rows
from tde_core.compounds.identity import atom_counts
from tde_core.constants import T_REFERENCE, R
from tde_core.errors import NotAvailable
from tde_core.evaluation.evidence import Series
from tde_core.evaluation.pure.fits import fit_constant
from tde_core.evaluation.pure.subject import Subject
from tde_core.models.model import Model, constant

_JANAF = Citation("NIST-JANAF Thermochemical Tables, 4th edition", ("Chase, M. W.",), "JANAF tables", 1998)
# Nine tenths of the values that two tables share agree within this.
_TABLE_DOUBT = 0.01
_DIATOMIC = ("H", "D", "N", "O", "F", "Cl", "Br", "I")
_GASEOUS_ELEMENTS = ("H2", "D2", "N2", "O2", "F2", "Cl2", "He", "Ne", "Ar", "Kr", "Xe", "Rn")
# In J/(mol K): D₂'s entropy (JANAF), and how well an element's is known, for each atom.
_OF_DEUTERIUM, _ELEMENT_DOUBT = 144.96, 0.05


@functools.cache
def _tables() -> dict[str, list[tuple[Citation, float]]]:
    """By CAS number."""
    found = defaultdict(list)
    for row in rows("Heat Capacity/TRC Thermodynamics of Organic Compounds in the Gas State.tsv"):
        # The integral is undefined for a single atom, whose a6 is zero.
        if row.get("J") is not None and row.get("a6") and row.numbers("Tmin")[0] <= T_REFERENCE:
            coefficients = row.numbers(*(f"a{i}" for i in range(8)), "J")
            found[row.cas].append((TRC, TRCCp_integral_over_T(T_REFERENCE, *coefficients)))
    for source, table in (
        (CRC, "Heat Capacity/CRC Standard Thermodynamic Properties of Chemical Substances.tsv"),
        (_JANAF, "Reactions/JANAF_1998.tsv"),
    ):
        for row in rows(table):
            if value := row.get("S0g"):
                found[row.cas].append((source, value))
    return dict(found)


def tabulated(subject: Subject) -> list[Series]:
    grams, one = 1000 * subject.known.molar_mass, np.ones(1)
    # No gas has less than its translation gives (Sackur and Tetrode), nor does an atom add very much.
    least = 108.8 + 1.5 * R * np.log(grams)
    series = [
        Series(source, "handbook", T_REFERENCE * one, value * one, _TABLE_DOUBT * one)
        for cas in subject.known.compound.cas
        for source, value in _tables().get(cas, ())
    ]
    return [
        part
        for found in series
        for part in found.without(
            (found.values < 0.99 * least) | (found.values > least + 5 * grams), "not a possible value"
        )
    ]


def statistical(subject: Subject) -> Model:
    return fit_constant(tabulated(subject), 0.0, subject.estimate("gas entropy"))


def of_formation(subject: Subject) -> Model:
    """ΔS = S°(ideal gas) − Σ n S°(element), each element in its standard state as the CRC Handbook has it."""
    formula = subject.known.compound.formula
    if formula in _GASEOUS_ELEMENTS:
        return constant(0, 0, "reference", notes=("Zero by definition.",))
    routes = list(filter(None, map(subject.models.get, ("standardEntropyGas", "calorimetricEntropyGas"))))
    if not routes:
        raise NotAvailable("it needs standardEntropyGas, which is not known")
    entropy, atoms = min(routes, key=lambda model: model.uncertainty), atom_counts(formula)
    if not atoms:
        raise NotAvailable(f"{formula} is not the formula of a neutral compound")
    value = entropy.value - sum(count * _of_an_atom(element) for element, count in atoms.items())
    doubt = np.hypot(entropy.uncertainty, _ELEMENT_DOUBT * atoms.total())
    note = "The standard entropy, less those of the elements."
    return constant(value, doubt, entropy.basis, entropy.sources, (note,))


def _of_an_atom(element: str) -> float:
    entropy = _OF_DEUTERIUM if element == "D" else element in periodic_table and periodic_table[element].S0
    if not entropy:
        raise NotAvailable(f"the standard entropy of the element {element} is not known")
    return float(entropy) / (2 if element in _DIATOMIC else 1)
