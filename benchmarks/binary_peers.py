"""thermo's Dortmund UNIFAC and ChemSep's NRTL table, as their users run them: under an ideal gas."""

import functools
from itertools import permutations

import numpy as np
from thermo import NRTL, VaporPressure, interaction_parameters, unifac

from tde_core.errors import NotAvailable
from tde_core.models import curves
from tde_core.prediction import unifac_groups


@functools.cache
def thermo_vapor_pressure(cas):
    from chemicals import Pc, Tb, Tc, omega

    return VaporPressure(CASRN=cas, Tb=Tb(cas), Tc=Tc(cas), Pc=Pc(cas), omega=omega(cas))


def dortmund(compounds):
    try:
        groups = [unifac_groups.subgroups(compound, unifac_groups.DORTMUND) for compound in compounds]
    except NotAvailable:
        return None
    mains = {unifac.DOUFSG[number].main_group_id for counts in groups for number in counts}
    if any(other not in unifac.DOUFIP2016.get(one, {}) for one, other in permutations(mains, 2)):
        return None
    return unifac.UNIFAC.from_subgroups(
        300.0, [1 / len(groups)] * len(groups), groups, unifac.DOUFSG, unifac.DOUFIP2016, version=1
    )


class Peers:
    def __init__(self, pures):
        self.pures, self.cas = pures, [next(iter(pure.compound.cas), None) for pure in pures]
        self.liquids = {
            name: model
            for name, model in (
                ("Dortmund", dortmund([pure.compound for pure in pures])),
                ("ChemSep", self.chemsep()),
            )
            if model
        }

    def chemsep(self):
        known = interaction_parameters.IPDB
        if None in self.cas or not known.has_ip_specific("ChemSep NRTL", self.cas, "bij"):
            return None
        b, alpha = (
            known.get_ip_asymmetric_matrix("ChemSep NRTL", self.cas, name) for name in ("bij", "alphaij")
        )
        return NRTL(T=300.0, xs=[0.5, 0.5], tau_bs=b, alpha_cs=alpha)

    def deviations(self, is_pressure, states):
        """By peer. Bubble pressures are taken with thermo's vapor pressures, and again with opentde's."""
        T, p, x, value = states.T
        found = {}
        for name, model in self.liquids.items():
            liquids = [model.to_T_xs(t, [x1, 1 - x1]) for t, x1 in zip(T.tolist(), x.tolist(), strict=True)]
            if not is_pressure:
                found[name] = np.abs([one.HE() for one in liquids] - value).mean() / np.abs(value).max()
                continue
            activities = np.array([one.gammas() for one in liquids]) * np.column_stack([x, 1 - x])
            for label, pure in self.vapor_pressures(T):
                found[name + label] = np.abs(
                    (activities * np.array(pure, float).T).sum(axis=1) / p - 1
                ).mean()
        return {name: float(value) for name, value in found.items() if np.isfinite(value)}

    def vapor_pressures(self, T):
        if None not in self.cas:
            yield "", [[thermo_vapor_pressure(cas)(t) for t in T.tolist()] for cas in self.cas]
        if all("vaporPressure" in pure.models for pure in self.pures):
            yield (
                " on opentde's vapor pressures",
                [curves.values(p.model("vaporPressure"), T) for p in self.pures],
            )
