"""A stream's properties against figures that no fit has read."""

import numpy as np
import pytest
from CoolProp.CoolProp import PropsSI

from tde_core.archive.store import Archive
from tde_core.evaluation.cache import ModelCache
from tde_core.evaluation.evaluator import Evaluator
from tde_core.streams.opening import Recipe, open_package
from tde_core.streams.single_phase import single_phase_property, two_phase_property


def state(T, p=1e5):
    return np.array([T]), np.array([p])


def value(package, name, phase, x, T=298.15, p=1e5, **options):
    found = single_phase_property(package, name, phase, *state(T, p), np.array([x], float), True, **options)
    return found.values.value[0, 0], found.values.uncertainty[0, 0], found.values.basis


@pytest.fixture(scope="module")
def spirits(papers_home):
    evaluator = Evaluator(Archive(papers_home).snapshot(), ModelCache(papers_home / "cache"))
    return open_package(evaluator, Recipe(("ethanol", "water")))


# Half ethanol by mass at 20 °C, from the CRC Handbook's tables of aqueous solutions.
@pytest.mark.parametrize(
    ("name", "expected", "within"),
    [("density", 913.9, 1e-3), ("viscosity", 2.813e-3, 0.05), ("refractiveIndex", 1.3616, 1e-3)],
)
def test_a_liquids_properties_follow_the_measured_pair(spirits, name, expected, within):
    found, uncertainty, basis = value(spirits, name, "Liquid", [0.2811, 0.7189], T=293.15, basis="Mass")
    assert found == pytest.approx(expected, rel=within)
    assert abs(found - expected) < uncertainty and basis in ("experimental", "handbook")


def test_surface_tension_follows_the_measured_pair(spirits):
    """Vázquez et al., J. Chem. Eng. Data 1995, 40, 611."""
    x = np.array([[0.2811, 0.7189]])
    found = two_phase_property(spirits, "surfaceTension", ("Vapor", "Liquid"), *state(293.15), (x, x))
    assert found.values.value[0, 0] == pytest.approx(0.02851, rel=0.04)


@pytest.mark.parametrize(("name", "theirs"), [("viscosity", "V"), ("thermalConductivity", "L")])
def test_air_from_its_gases(evaluator, name, theirs):
    package = open_package(evaluator, Recipe(("nitrogen", "oxygen", "argon")))
    found, uncertainty, _ = value(package, name, "Vapor", [0.7812, 0.2096, 0.0092], T=400.0)
    assert abs(found - PropsSI(theirs, "T", 400, "P", 1e5, "Air")) < min(uncertainty, 0.02 * found)


@pytest.mark.parametrize(
    ("name", "expected", "within"), [("enthalpyF", -802.5e3, 600), ("entropyF", -5.2, 0.6)]
)
def test_formation_terms_give_the_combustion_of_methane(evaluator, name, expected, within):
    package = open_package(
        evaluator, Recipe(("methane", "oxygen", "carbon dioxide", "water"), "ideal", "ideal")
    )
    each = [value(package, name, "Vapor", alone, p=1e3)[0] for alone in np.eye(4)]
    assert np.dot([-1, -2, 1, 2], each) == pytest.approx(expected, abs=within)
