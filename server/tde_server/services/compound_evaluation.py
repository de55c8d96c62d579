"""One compound's part of an evaluation."""

from collections.abc import Iterator

import numpy as np

from tde_api.v1 import compound_evaluation_pb2
from tde_core.evaluation.evaluator import Evaluator
from tde_core.evaluation.results import ALTERNATIVE_FAMILIES, Alternative, Pure
from tde_core.streams import properties
from tde_server import messages

# The models that are kept under another name than the property that they give.
_DERIVED = {"vaporNonideality": "vaporMassDensity", "liquidCompression": "liquidMassDensity"}


def evaluate(
    evaluator: Evaluator, identifier: str, options: compound_evaluation_pb2.CompoundOptions
) -> compound_evaluation_pb2.CompoundEvaluation:
    families = [
        properties.identifier(name, ALTERNATIVE_FAMILIES, "family of equations") for name in options.equations
    ]
    pure = evaluator.pure(identifier, data_only=options.data_only)
    refits = [
        evaluator.alternatives(identifier, family, data_only=options.data_only).by_property
        for family in dict.fromkeys(families)
    ]
    message = compound_evaluation_pb2.CompoundEvaluation(compound=messages.compound(pure.compound))
    for key in properties.CONSTANTS | properties.CURVES | _DERIVED:
        if key not in pure.missing:
            message.properties.append(_property(pure, key))
            message.properties[-1].alternatives.extend(
                _alternatives([refit[key] for refit in refits if key in refit])
            )
        elif key != "liquidCompression":
            message.missing[_DERIVED.get(key, key)] = pure.missing[key]
    return message


def _property(pure: Pure, key: str) -> compound_evaluation_pb2.PropertyEvaluation:
    model, T, p = pure.models.get(key), None, None
    if model and model.T_range:
        low, high = model.T_range
        T = np.unique(np.round(low + (high - low) * np.array([0.1, 0.5, 0.9]), 0 if high - low > 10 else 2))
        p = np.full(len(T), float(f"{model.constants['p_high']:.2g}")) if key == "liquidCompression" else None
    return compound_evaluation_pb2.PropertyEvaluation(
        model=messages.model(model) if model else None,
        values=messages.values(properties.pure_property(pure, _DERIVED.get(key, key), T, p)),
        temperature=() if T is None else T.tolist(),
        pressure=() if p is None else p.tolist(),
    )


def _alternatives(found: list[Alternative]) -> Iterator[compound_evaluation_pb2.AlternativeEquation]:
    for one in found:
        yield compound_evaluation_pb2.AlternativeEquation(
            name=one.name,
            formula=one.formula,
            coefficients=one.coefficients,
            temperature_range=one.T_range,
            worst_deviation=one.worst_deviation,
        )
