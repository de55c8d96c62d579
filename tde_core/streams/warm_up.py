"""Has the kernels compiled before the first request needs them."""

import numpy as np

from tde_core.equilibrium import flagging, flashes
from tde_core.models import correlations, curves, liquid, mixture, redlich_kister, table, volume


def load_kernels() -> None:
    """An empty batch for each entry point."""
    models, none, no_amounts = table.empty_table(table.CUBIC, 1), np.zeros(0), np.zeros((0, 1))
    curves.ln_values(np.zeros(correlations.CURVE_WIDTH), none)
    found, limits = flashes.flash(models, no_amounts, {"T": none, "p": none}), np.zeros((1, 1))
    flagging.of_flashes(models, limits, no_amounts, found, False)
    flagging.extrapolated(limits, none, none, no_amounts, np.zeros(0, bool), False)
    liquid.binary_ln_gammas(liquid.binary_tables("nrtl", np.zeros((1, 1))), none, np.zeros((0, 2)))
    mixture.ln_phis(models, none, none, no_amounts, table.LIQUID)
    mixture.caloric_properties(models, none, none, no_amounts, table.LIQUID)
    redlich_kister.terms(none, none, {"powers": 1, "T_centre": 1, "skew": 0}, 1)
    redlich_kister.of_mixture(redlich_kister.packed({}), none, no_amounts)
    volume.molar_volumes(models, none, none, no_amounts, table.LIQUID)
