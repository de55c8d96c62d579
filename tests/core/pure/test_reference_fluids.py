import numpy as np
import pytest
from CoolProp.CoolProp import PropsSI

from tde_core.evaluation.pure import reference
from tde_core.models import curves


def test_every_reference_equation_is_followed_along_its_saturation_curve():
    for fluid in sorted(set(reference._fluids().values())):
        models = reference.models(fluid)
        assert all(np.isfinite(model.parameters).all() for model in models.values()), fluid
        low, Tc = models["vaporPressure"].T_range
        T = low + (Tc - low) * np.linspace(0.3, 0.95, 14)
        p, density, liquid = (PropsSI(name, "T", T, "Q", 0, fluid) for name in ("P", "D", "Hmolar"))
        enthalpy = PropsSI("Hmolar", "T", T, "Q", 1, fluid) - liquid
        for name, expected in (
            ("vaporPressure", p),
            ("liquidMassDensity", density),
            ("heatOfVaporization", enthalpy),
        ):
            assert curves.values(models[name], T) == pytest.approx(expected, rel=3e-3), (fluid, name)
