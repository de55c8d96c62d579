"""Whatever the papers say, an evaluation gives valid curves or reasons."""

import json
from dataclasses import asdict

import numpy as np
import pytest

from core.pure.made_data import (
    DENSITY,
    HEAT_CAPACITY,
    LIQUID,
    PRESSURE,
    SALT,
    SATURATED,
    TOLUENE,
    VAPORIZATION,
    Papers,
)
from tde_core.evaluation.pure import shapes
from tde_core.streams import properties

CRYSTAL, MELTING = ("Crystal", "Gas"), ("Crystal", "Liquid", "Gas")
# A quantity, its phases, its usual value at 300 K, and its usual d ln(value)/d ln T; None for a constant.
KINDS = [
    (PRESSURE, SATURATED, 4e3, 14),
    (PRESSURE, CRYSTAL, 10, 25),
    (DENSITY, SATURATED, 860, -0.3),
    (DENSITY, LIQUID, 860, -0.3),
    (DENSITY, ("Gas",), 3, -1),
    (VAPORIZATION, SATURATED, 38e3, -0.4),
    (HEAT_CAPACITY, LIQUID, 160, 0.5),
    (HEAT_CAPACITY, ("Crystal",), 140, 0.9),
    (HEAT_CAPACITY, ("Ideal gas",), 100, 0.9),
    ("Viscosity", LIQUID, 6e-4, -4),
    ("Speed of sound", LIQUID, 1300, -1),
    ("Thermal conductivity", LIQUID, 0.13, -0.6),
    ("Surface tension liquid-gas", SATURATED, 0.028, -1.2),
    ("Refractive index (Na D-line)", LIQUID, 1.5, -0.1),
    ("Critical temperature", SATURATED, 590, None),
    ("Critical pressure", SATURATED, 4e6, None),
    ("Critical density", SATURATED, 290, None),
    ("Triple point temperature", MELTING, 250, None),
    ("Molar enthalpy of transition or fusion", MELTING, 7e3, None),
]


def wild_papers(seed):
    random = np.random.default_rng(seed)
    papers = Papers([TOLUENE, "CCCCO", SALT, "CC(=O)O"][seed % 4])
    for i in range(random.integers(2, 16)):
        quantity, phases, usual, slope = KINDS[random.integers(len(KINDS))]
        value = usual * random.choice([1, 1, 1, 1, 1.05, 0.8, 2, 1e3, 1e-3, 0, -1])
        U = random.choice([np.nan, 0, 1e-9, 0.01, 5])
        if slope is None:
            papers.add(f"Paper{i}", quantity, phases, value, U)
            continue
        T = random.choice([300, 300, 300, 25, 450, 3000]) * np.exp(
            random.uniform(0, 0.3, random.choice([1, 2, 9]))
        )
        p = random.choice([1e5, 1e5, 1, 5e7]) if len(phases) == 1 else None
        values = value * (T / 300) ** (slope * random.choice([1, 1, 1, 0, -1]))
        papers.add(f"Paper{i}", quantity, phases, values, U, T, p, noise=random.choice([0, 0.01, 0.3]))
    return papers


@pytest.mark.parametrize("seed", range(4, 17))
def test_wild_data_give_valid_curves_or_reasons(seed):
    pure = wild_papers(seed).evaluate()
    json.dumps(asdict(pure), allow_nan=False)
    for name in properties.CURVES:
        if model := pure.models.get(name):
            found = properties.pure_property(pure, name, np.linspace(*model.T_range, 7)[1:-1])
            assert np.all((found.status != 0) | (np.isfinite(found.value) & (found.uncertainty > 0))), name
            assert not shapes.fault(name, model)
        else:
            assert pure.missing[name]
