"""One compound's part of an evaluation."""

import numpy as np

from tde_api.v1 import compound_evaluation_pb2
from tde_core.evaluation.evaluator import Evaluator
from tde_core.streams import properties
from tde_server import messages


def evaluate(
    evaluator: Evaluator, identifier: str, options: compound_evaluation_pb2.CompoundOptions
) -> compound_evaluation_pb2.CompoundEvaluation:
    pure = evaluator.pure(identifier)
    message = compound_evaluation_pb2.CompoundEvaluation(compound=messages.compound(pure.compound))
    for name in properties.CONSTANTS | properties.CURVES:
        if name in pure.missing:
            message.missing[name] = pure.missing[name]
            continue
        model, T = pure.models.get(name), None
        if model and name in properties.CURVES:
            low, high = model.T_range
            T = np.unique(np.round(low + (high - low) * np.array([0.1, 0.5, 0.9])))
        message.properties.add(
            model=model and messages.model(model),
            values=messages.values(properties.pure_property(pure, name, T)),
            temperature=() if T is None else T.tolist(),
        )
    return message
