"""Which of a pair's data a model of its phase equilibria can take."""

from collections.abc import Iterator

import numpy as np

from tde_core.compounds import structure
from tde_core.evaluation.binary import consistency
from tde_core.evaluation.binary.measurements import ENTHALPY, LLE, SLE, VLE, Measurements, P, T, X
from tde_core.evaluation.binary.observations import KINDS
from tde_core.evaluation.binary.pair_data import PairData
from tde_core.evaluation.binary.phases import Phases, can_crystallise

_MAX_PRESSURES = {VLE: 2.5e6, LLE: 5.2e6}


def for_activity_model(pair: PairData, phases: Phases) -> list[Measurements]:
    found = []
    for data in _with_pure_models(pair):
        states = data.states
        too_far = (states[:, T] > 0.98 * critical_temperature(pair)) | (
            states[:, P] > _MAX_PRESSURES.get(data.kind, np.inf)
        )
        for part in data.without(
            too_far, "too near a critical point, or too compressed, for an activity model"
        ):
            if part.kind == VLE and not part.reason:
                found += [consistency.tested(curve, phases) for curve in consistency.curves_of(part)]
            else:
                found.append(part)
    return [one for one in found if one.kind != VLE or (one.states[:, X] % 1 != 0).any()]


def for_cubic(pair: PairData) -> list[Measurements]:
    """Its one parameter cannot give both Gᴱ and Hᴱ, so enthalpies stay out."""
    found = []
    for data in _with_pure_models(pair):
        mixed = data.where(data.states[:, X] % 1 != 0) if data.kind == VLE else data
        if data.kind == ENTHALPY or not len(mixed):
            continue
        too_hot = (mixed.states[:, T] > 0.95 * critical_temperature(pair)) & (data.kind not in (VLE, LLE))
        found += mixed.without(too_hot, "one of the pure liquids is at or beyond its critical point")
    return found


def critical_temperature(pair: PairData) -> float:
    """The lower of the two."""
    known = [pure.models.get("criticalTemperature") for pure in pair.pures]
    return min((model.value for model in known if model), default=np.inf)


def _with_pure_models(pair: PairData) -> Iterator[Measurements]:
    silent = [pure for pure in pair.pures if "vaporPressure" not in pure.models]
    # A salt has no vapor, but a molecule's is only unknown.
    unknown = [pure for pure in silent if len(silent) == 2 or structure.is_single_molecule(pure.compound)]
    for data in pair.sets:
        solid = pair.pures[data.component]
        if data.kind == VLE and unknown:
            yield data.rejected(f"no vapor pressure for {unknown[0].compound.name}")
        elif data.kind == VLE and silent:
            yield from data.without(
                np.isnan(data.states[:, X]), "a dew point, though one compound has no vapor"
            )
        elif data.kind == SLE and not can_crystallise(solid):
            yield data.rejected(f"no melting point or enthalpy of fusion for {solid.compound.name}")
        elif data.kind in KINDS:
            yield data
