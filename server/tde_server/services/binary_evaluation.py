"""A pair's part of an evaluation."""

from collections.abc import Sequence

from tde_api.v1 import binary_evaluation_pb2
from tde_core.constants import ATMOSPHERE
from tde_core.evaluation.evaluator import Evaluator
from tde_core.models import nrtl, peng_robinson
from tde_core.streams.azeotropes import azeotropes
from tde_core.streams.package import assemble
from tde_server import messages

_PARAMETER_NAMES = {"nrtl": nrtl.PARAMETER_NAMES, "peng-robinson": peng_robinson.PARAMETER_NAMES}


def evaluate(
    evaluator: Evaluator,
    identifiers: Sequence[str],
    model_name: str,
    options: binary_evaluation_pb2.BinaryOptions,
) -> binary_evaluation_pb2.BinaryEvaluation:
    package = assemble(evaluator, identifiers, model_name)
    ((order, model),) = package.pairs.items()
    found = [
        binary_evaluation_pb2.Azeotrope(
            temperature=point.T,
            temperature_uncertainty=point.T_uncertainty,
            pressure=point.p,
            composition=[point.x, 1 - point.x],
            composition_uncertainty=point.x_uncertainty,
            extrapolated=point.extrapolated,
        )
        for point in azeotropes(package, ATMOSPHERE)
    ]
    return binary_evaluation_pb2.BinaryEvaluation(
        model=messages.model(model),
        order=order,
        parameter_names=_PARAMETER_NAMES[model.equation],
        azeotropes=found,
        warnings=package.warnings,
    )
