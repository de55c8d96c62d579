"""What a flash result must be read with: solids that would form, and supercritical components."""

import numpy as np

from tde_core.constants import Bools, Floats, R
from tde_core.models import mixture, table
from tde_core.streams.package import Package

# Walden's entropy of fusion, J/(mol K). Most compounds have less, so it errs towards a flag.
_USUAL_FUSION_ENTROPY = 56.5


def supercritical(package: Package, T: Floats, z: Floats) -> Bools:
    """States × components."""
    return np.asarray((z > 0) & (T[:, None] > package.table[:, table.TC]))


def solids(package: Package, T: Floats, p: Floats, x: Floats, y: Floats) -> Bools:
    """States × components: whether the fugacity exceeds the pure solid's, f_liquid exp[−ΔH_fus (1/T − 1/Tm)/R].

    Hydrates and solid solutions are not considered.
    """
    found, models = np.zeros(x.shape, bool), package.table
    for i, pure in enumerate(package.pures):
        melting, fusion = (
            pure.models.get(name) for name in ("normalFreezingPoint", "heatOfFusionAtNormalFreezingPoint")
        )
        if melting is None or not (is_cold := melting.value > T).any():
            continue
        models, has_liquid = models.copy(), ~np.isnan(x[:, i])
        heat = fusion.value if fusion else _USUAL_FUSION_ENTROPY * melting.value
        for state, phase, rows in (
            (table.LIQUID, x, is_cold & has_liquid),
            (table.VAPOR, y, is_cold & ~has_liquid),
        ):
            at, alone = (models, T[rows], p[rows]), np.tile(np.eye(x.shape[1])[i], (rows.sum(), 1))
            ln_gamma = (mixture.ln_phis(*at, phase[rows], state) - mixture.ln_phis(*at, alone, table.LIQUID))[
                :, i
            ]
            found[rows, i] = phase[rows, i] > np.exp(
                np.minimum(-heat / R * (1 / T[rows] - 1 / melting.value) - ln_gamma, 1)
            )
    return found
