"""All that the archive holds on a pair, after the checks that need no model of the mixture."""

from collections.abc import Sequence
from itertools import compress

import numpy as np

from tde_core.archive.snapshot import Snapshot
from tde_core.evaluation.binary import phase_rule, reading, series
from tde_core.evaluation.binary.consistency import SWAPPED, WRONG_ENDS
from tde_core.evaluation.binary.envelope import Envelope
from tde_core.evaluation.binary.excesses import Excesses
from tde_core.evaluation.binary.measurements import ACTIVITY, LLE, SLE, VLE, Measurements, P, T, X, usable
from tde_core.evaluation.results import Pure

TWO_LIQUIDS = "inside the measured region of two liquids"
MISNAMED = "it seems to be of other compounds: the paper's densities miss those of the pure liquids"
_MAX_PRESSURE = 5.2e6


class PairData:
    def __init__(self, snapshot: Snapshot, pures: Sequence[Pure]) -> None:
        self.pures = pures
        sets = snapshot.data_sets(*(pure.compound.key for pure in pures))
        is_mirrored = [series.is_mirrored(snapshot, data) for data in sets]
        found, mirrored = (
            reading.read(compress(sets, np.equal(is_mirrored, wanted)), snapshot.citation, pures)
            for wanted in (False, True)
        )
        found += [one.rejected(series.MIRRORED) for one in mirrored]
        found = [part for one in found for part in phase_rule.checked(one)]
        self.envelope = Envelope(usable(found), pures[0].molar_mass / pures[1].molar_mass)
        self.excesses = Excesses(snapshot, pures, found)
        found = [part for one in found for part in self._placed(one)]
        found = [one.rejected("" if one.reason else self.excesses.fault(one)) for one in found]
        # An excess property has no end points to show a swap or a wrong compound, but the paper's other tables do.
        swapped = {one.citation for one in found if one.reason == SWAPPED}
        densities = [one for one in found if one.kind == "density"]
        misnamed = {one.citation for one in densities if one.reason == WRONG_ENDS}
        misnamed -= {one.citation for one in usable(densities)}
        boiled = {one.citation for one in found if one.kind == VLE}
        self.sets: list[Measurements] = []
        for one in found:
            if one.citation in swapped and one.kind.startswith("excess"):
                one = one.rejected(f"{SWAPPED}, as the paper's other tables show")
            elif one.citation in misnamed and one.kind.startswith("excess"):
                one = one.rejected(MISNAMED)
            is_derived = (one.states[:, X] % 1 > 0) & (one.kind == ACTIVITY and one.citation in boiled)
            self.sets += one.without(is_derived, "derived from the paper's vapor-liquid data")

    def _placed(self, data: Measurements) -> list[Measurements]:
        if data.kind == LLE:
            return [self.envelope.labelled(data)]
        if data.kind.startswith("critical"):
            return [data]
        states = data.states
        parts = data.without(self.envelope.contains(states[:, T], states[:, X]), TWO_LIQUIDS)
        if data.kind == VLE:
            return parts
        reason = "too compressed" if data.kind != SLE else "the effect of pressure on melting is not modelled"
        return [p for one in parts for p in one.without(np.asarray(one.states[:, P] > _MAX_PRESSURE), reason)]
