"""Why data that were read may still not do what their owner expects."""

from collections.abc import Iterator, Sequence

from tde_core.archive.content import DataSet
from tde_core.archive.snapshot import Snapshot
from tde_core.evaluation.binary import pre_evaluated, reading
from tde_core.evaluation.pure import quantities

_OF_EQUILIBRIA = ("temperature", "pressure", "fraction", "molality", "concentration", "ratio")
_OF_COMPOUNDS = {
    *(
        name
        for one in vars(quantities).values()
        if isinstance(one, quantities.Quantity)
        for name in one.forms
    ),
    *(
        "Boiling temperature at pressure P",
        "Normal boiling temperature",
        "Solid-liquid equilibrium temperature",
    ),
    *("Molar entropy", "Molar enthalpy", "Molar enthalpy of formation"),
}


def remarks(snapshot: Snapshot, sets: Sequence[DataSet]) -> list[str]:
    return list(dict.fromkeys(remark for data in sets for remark in _on(snapshot, data)))


def _on(snapshot: Snapshot, data: DataSet) -> Iterator[str]:
    measured = [column.quantity for column in data.columns if column.role == "property"]
    if data.reaction:
        return
    if any(column.details.keys() & {"Prediction", "CriticalEvaluation"} for column in data.columns):
        yield "Predicted or evaluated values are no measurements, so no evaluation uses them."
    elif len(data.compounds) > 2:
        yield "No evaluation uses data on three or more compounds."
    elif len(data.compounds) == 2:
        for name in measured:
            if name not in reading.PROPERTIES and (
                "capacity" in name or not any(word in name.lower() for word in _OF_EQUILIBRIA)
            ):
                yield f"No evaluation uses a mixture's {name.lower()}."
        if data.phase_names == {"Gas"}:
            yield "No evaluation uses the properties of a mixed gas."
        subjects = {model.subject for model in snapshot.pair_models(*data.compounds)}
        if any(pre_evaluated.standing(snapshot, data.compounds, subject) for subject in subjects):
            yield (
                "This pair has pre-evaluated models, which cannot take further data. If yours support a model of"
                " the same property, a fit to them alone replaces it. Import its papers to have both."
            )
    else:
        # CoolProp takes seconds to load.
        from tde_core.evaluation.pure import reference

        yield from (
            f"No evaluation uses a compound's {name.lower()}."
            for name in measured
            if name not in _OF_COMPOUNDS
        )
        (compound,) = snapshot.compounds("key", data.compounds[0])
        if reference.fluid_name(compound):
            yield (
                f"{compound.name} has a reference equation, which is used in place of any measurements of the"
                " properties that it gives. `tde evaluate --data-only` and `tde props --model data-only` ignore it."
            )
