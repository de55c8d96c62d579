"""Has the kernels compiled before the first request needs them."""

import numpy as np

from tde_core.equilibrium import flashes
from tde_core.models import correlations, curves, liquid, mixture, table


def load_kernels() -> None:
    """An empty batch for each entry point."""
    models, none, no_amounts = table.empty_table(table.CUBIC, 1), np.zeros(0), np.zeros((0, 1))
    curves.ln_values(np.zeros(correlations.CURVE_WIDTH), none)
    flashes.flash(models, no_amounts, {"T": none, "p": none})
    liquid.binary_ln_gammas(liquid.binary_tables("nrtl", np.zeros((1, 1))), none, np.zeros((0, 2)))
    mixture.ln_phis(models, none, none, no_amounts, table.LIQUID)
    mixture.caloric_properties(models, none, none, no_amounts, table.LIQUID)
