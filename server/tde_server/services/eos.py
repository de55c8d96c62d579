"""EosService."""

import math
from collections.abc import Iterator

from tde_api.v1 import common_pb2, eos_pb2
from tde_core.errors import InvalidInput
from tde_core.evaluation.eos import on_demand
from tde_core.evaluation.eos.options import CONSTRAINTS, MODELS, PROPERTIES, Options
from tde_core.evaluation.eos.results import EQUATION_OF_STATE, Outcome, Progress
from tde_core.evaluation.evaluator import Evaluator
from tde_core.evaluation.results import Pure
from tde_core.models.helmholtz import registry
from tde_core.models.model import Model
from tde_core.streams import frozen
from tde_core.streams.package import on_equation
from tde_core.streams.properties import identifier
from tde_server import messages
from tde_server.library import Library


def fit_equation(
    library: Library, request: eos_pb2.FitEquationRequest
) -> Iterator[eos_pb2.FitEquationResponse]:
    version = library.version(request.at)
    evaluator, stamp = library.evaluator(version), library.stamp(version)
    model = identifier(request.model or "span-wagner", MODELS, "equation of state")
    start = _start(evaluator, request, model)
    if request.read_only and start:
        model = start.equation
    options, pure = _options(request, start), on_demand.compound(evaluator, request.compound, model)
    for step in on_demand.fitting(evaluator, request.compound, model, options):
        response = _response(step.last if isinstance(step, Outcome) else step, pure, stamp)
        if isinstance(step, Outcome):
            T, density, p = registry.fluid_of(step.model).critical
            origin = frozen.Origin(stamp.version, stamp.digest, stamp.user_data_digest, stamp.engine)
            response.result.CopyFrom(
                eos_pb2.EquationResult(
                    model=messages.model(step.model),
                    critical_temperature=T,
                    critical_pressure=p,
                    critical_volume=1 / density,
                    document=""
                    if request.read_only
                    else frozen.freeze(on_equation(model, step.within(pure)), origin),
                )
            )
        yield response


def _start(evaluator: Evaluator, request: eos_pb2.FitEquationRequest, model: str) -> Model | None:
    if request.HasField("start_document"):
        package = frozen.parse(request.start_document.encode(), "the saved equation")[0]
        if not package.is_fluid:
            raise InvalidInput(f"the saved package holds no equation of state, but the model {package.model}")
        saved, wanted = package.pures[0].compound, evaluator.resolve(request.compound)
        if request.read_only and saved.key != wanted.key:
            raise InvalidInput(
                f"the saved equation is of {saved.name}: it can only start a fit of {wanted.name}"
            )
        return package.pures[0].model(EQUATION_OF_STATE)
    if request.HasField("start_compound") and not request.read_only:
        return on_demand.with_equation(evaluator, request.start_compound, model).model(EQUATION_OF_STATE)
    return None


def _options(request: eos_pb2.FitEquationRequest, start: Model | None) -> Options:
    if len(request.temperature_range) not in (0, 2):
        raise InvalidInput("the range of temperature takes two numbers, the lowest and the highest")
    low, high = request.temperature_range or (0.0, math.inf)
    named = (
        (identifier(k, [*PROPERTIES, *CONSTRAINTS], "property or constraint"), w)
        for k, w in request.weights.items()
    )
    return Options(
        weights=dict(sorted(named)),
        T_range=(low, high),
        p_high=request.highest_pressure if request.HasField("highest_pressure") else math.inf,
        global_search=request.global_search,
        start=start,
        fit=not request.read_only,
        stopped_at=(request.stop_at.equation, tuple(request.stop_at.values))
        if request.HasField("stop_at")
        else None,
    )


def _response(step: Progress, pure: Pure, stamp: common_pb2.Stamp) -> eos_pb2.FitEquationResponse:
    names = registry.EQUATIONS[step.equation].parameters if step.parameters else ()
    return eos_pb2.FitEquationResponse(
        compound=messages.compound(pure.compound),
        stage=step.stage,
        prognosis=step.prognosis.verdict,
        warnings=step.prognosis.warnings,
        best=eos_pb2.EquationParameters(equation=step.equation, names=names, values=step.parameters),
        scores=[eos_pb2.EquationScore(**vars(s), is_constraint=s.name in CONSTRAINTS) for s in step.scores],
        stamp=stamp,
    )
