"""Activity models for a pair: each fitted to all its data at once, leaning on UNIFAC where they are thin."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from tde_core.compounds import structure
from tde_core.constants import Floats
from tde_core.errors import NotAvailable
from tde_core.evaluation.binary import account, screening
from tde_core.evaluation.binary.expectation import Expectation
from tde_core.evaluation.binary.forms import Form
from tde_core.evaluation.binary.measurements import ACTIVITY, ENTHALPY, LLE, SLE, T, stacked, usable
from tde_core.evaluation.binary.miscibility import Miscibility
from tde_core.evaluation.binary.observations import Observations
from tde_core.evaluation.binary.options import Options
from tde_core.evaluation.binary.pair_data import PairData
from tde_core.evaluation.binary.phases import Phases
from tde_core.evaluation.binary.results import Candidate, Fitted, Prediction
from tde_core.fitting import correlated
from tde_core.models.model import Model, as_rows
from tde_core.prediction import unifac_groups
from tde_core.prediction.unifac import Unifac

# Another equation must beat the first by this much of the score, which a lesser difference does not show.
_MARGIN = 2.0
# The range of the data, in K, from which each further term in temperature is tried.
_SPANS = {"D": 120.0, "E": 200.0}
# With no data, the equation should follow the prediction far more closely than that is believed.
_FOLLOWING = 10.0
# Left-out papers miss a fit by so many times what its own data suggest.
_CAUTION = 3.3
# UNIFAC's errors have long tails, so that 95 % of them need a wider interval than their usual size gives.
_WARINESS = 1.5


@dataclass(frozen=True)
class _Trial:
    form: Form
    fit: correlated.SetFit
    fault: str


def evaluate(pair: PairData, equations: Sequence[str], options: Options) -> Fitted:
    """The best of the equations. Each one's fit is the same whichever others are tried."""
    problem = _Problem(pair, options)
    names = " + ".join(pure.compound.name for pure in pair.pures)
    evidence = Fitted(None, account.left_out(problem.data), predictions=problem.predictions())
    if not problem.expected.methods and not problem.has_gibbs_energy:
        lack = f"it has no usable phase-equilibrium data, and {problem.expected.lack}"
        return replace(evidence, missing=f"no activity model for {names}: {lack}")
    problem.run_pilot()
    trials, candidates = [], []
    for equation in equations:
        try:
            if equation == "wilson" and equations[1:] and problem.may_split:
                raise NotAvailable("two liquids are expected, which it cannot give")
            trials.append(problem.best_form(equation))
            candidates.append(Candidate(equation, trials[-1].fit.score))
        except NotAvailable as error:
            candidates.append(Candidate(equation, reason=str(error)))
    evidence = replace(evidence, candidates=tuple(candidates))
    if not trials:
        return replace(evidence, missing=f"{equations[0]} cannot describe {names}: {candidates[0].reason}")
    best = min(trials, key=lambda trial: trial.fit.score - _MARGIN * (trial is trials[0]))
    return replace(problem.result(best), candidates=evidence.candidates, predictions=evidence.predictions)


class _Problem:
    def __init__(self, pair: PairData, options: Options) -> None:
        self._pair, self._options = pair, options
        self._phases = Phases("margules", options.gas, pair.pures)
        self.data = screening.for_activity_model(pair, self._phases)
        self._kinds = {one.kind for one in usable(self.data)}
        self.has_gibbs_energy = bool(self._kinds - {ENTHALPY})
        measured = stacked(usable(self.data))[0][:, T]
        measured = measured[np.isfinite(measured)]
        usual = _usual_temperature(pair)
        # UNIFAC knows nothing of very cold or very hot liquids.
        self._T_middle = (np.clip(np.median(measured), 270, 420) + usual) / 2 if len(measured) else usual
        self._extent = float(np.ptp(measured)) if len(measured) else 0.0
        self._span = (min([0.87 * self._T_middle, *measured]), max([1.25 * self._T_middle, *measured]))
        self.expected = Expectation(pair.pures, self._T_middle)
        # Enthalpies and γ∞ say little of Gᴱ in the middle, yet an equation would bend there to fit their details.
        self._is_anchored = bool(
            self.expected.methods and self._kinds and self._kinds <= {ACTIVITY, ENTHALPY}
        )
        self._miscibility = Miscibility(pair.sets, pair.envelope, self.expected, self._span)
        self.may_split = self._miscibility.may_split

    def run_pilot(self) -> None:
        """Margules is nearly linear, so it needs no start. It gives the others theirs, and the errors."""
        form = Form("margules", "ABC", symmetric=False)
        free = self._following(form, self.expected.profile)
        for _ in range(2):
            observed = Observations(self.data)
            observed.settle(self._bound(form, free))
            self._errors = observed.errors(self._bound(form, free))
            if observed.parts and _ == 0:
                free = self._fit(form, free, is_near=False, stiffness=0.0).fit.parameters
        self._pilot = (
            self.expected.profile_of(self._bound(form, free)) if self._kinds else self.expected.profile
        )

    def best_form(self, equation: str) -> _Trial:
        if equation == "wilson" and LLE in self._kinds:
            raise NotAvailable("it cannot give the two liquids that were measured")
        compounds = [pure.compound for pure in self._pair.pures] if equation == "uniquac" else []
        sizes = tuple(value for compound in compounds for value in unifac_groups.size_and_area(compound))
        form = Form(equation, self._options.terms or "ABC", self._options.symmetric, sizes)
        best = self._sound_fit(form, self._following(form, self._pilot))
        for term, span in _SPANS.items():
            if self._options.terms or self._extent < span:
                break
            wider = Form(equation, best.form.terms + term, self._options.symmetric, sizes)
            trial = self._fit(wider, wider.widened(best.form, best.fit.parameters))
            if trial.fault or trial.fit.score > best.fit.score - _MARGIN:
                break
            best = trial
        return best

    def result(self, trial: _Trial) -> Fitted:
        form, fit = trial.form, trial.fit
        parameters, covariance = form.parameters(fit.parameters), form.covariance(fit.covariance)
        span = (0.85 * self._T_middle, 1.35 * self._T_middle)
        model = Model(form.equation, tuple(parameters.tolist()), as_rows(covariance), "predicted", span)
        found = account.fitted(model, self.data, Observations(self.data).parts, self._errors, fit)
        assert found.model is not None
        methods = " and ".join(method.method for method in self.expected.methods)
        if not self.has_gibbs_energy:
            note = f"Predicted by {methods}{'; only its enthalpy is measured' * bool(self._kinds)}."
            return replace(found, model=replace(found.model, basis="predicted", T_range=span, notes=(note,)))
        notes = [
            f"Beyond the data it leans on {methods}." if methods else "Beyond the data nothing guides it."
        ]
        if not all(structure.is_single_molecule(pure.compound) for pure in self._pair.pures):
            notes.append("A salt is taken as one species, which does not dissociate.")
        return replace(found, model=replace(found.model, notes=tuple(notes)))

    def predictions(self) -> tuple[Prediction, ...]:
        found, state = [], (np.full(2, self._T_middle), np.array([0.0, 1.0]))
        for name in unifac_groups.METHODS:
            try:
                method = Unifac(name, *(pure.compound for pure in self._pair.pures))
                ends = (tuple(f(*state).diagonal().tolist()) for f in (method.ln_gamma, method.uncertainty))
                found.append(Prediction(name, self._T_middle, *ends))  # type: ignore[arg-type]
            except NotAvailable as error:
                found.append(Prediction(name, self._T_middle, reason=str(error)))
        return tuple(found)

    def _bound(self, form: Form, free: Floats) -> Phases:
        return self._phases.at(form.parameters(free), form.equation)

    def _following(self, form: Form, profile: list[Floats]) -> Floats:
        def residuals(free: Floats) -> Floats:
            return np.hstack(
                [_FOLLOWING * self.expected.distances(self._bound(form, free), profile), form.prior(free)]
            )

        found = [
            correlated.minimise(residuals, start, 1e-3) for start in form.starts(*self.expected.ends(profile))
        ]
        return min(found, key=lambda free: float(np.sum(correlated.tamed(residuals(free[None])) ** 2)))

    def _sound_fit(self, form: Form, start: Floats) -> _Trial:
        trial = self._fit(form, start)
        for other in form.starts(*self.expected.ends(self._pilot))[:1] + form.starts(0.5, 0.5)[:1]:
            if trial.fault:
                trial = self._fit(form, other, is_near=False, stiffness=10.0)
        if trial.fault:
            raise NotAvailable(trial.fault)
        return trial

    def _fit(self, form: Form, start: Floats, *, is_near: bool = True, stiffness: float = 1.0) -> _Trial:
        observed, errors = Observations(self.data), self._errors
        tightness = 1.0 if self._kinds else _FOLLOWING

        def residuals(free: Floats) -> correlated.Residuals:
            phases = self._bound(form, free)
            penalties = [self.expected.anchor(phases) if self._is_anchored else np.zeros((len(free), 0))]
            if stiffness and form.equation != "wilson":
                penalties.append(self._miscibility.penalties(phases, stiffness))
            return correlated.Residuals(
                observed.deviations(phases, len(free)),
                tightness * self.expected.distances(phases),
                form.prior(free),
                np.hstack(penalties),
            )

        if self._kinds == {SLE}:
            # Nothing can tell an error of the melting properties from γ, so the model takes it up, and
            # gives the measured solubilities. The covariance still holds it.
            errors = replace(errors, systematic=errors.systematic * [1, 0, 0, 0])
        observed.settle(self._bound(form, start))
        fit = correlated.fit(
            residuals,
            start,
            errors,
            lambda free: observed.settle(self._bound(form, free)),
            doubts=self._errors.systematic,
            is_near=is_near,
            caution=_CAUTION,
            wariness=_WARINESS,
        )
        if not self._kinds:
            tightness = 1 / _WARINESS
            rows = correlated.slopes(lambda free: np.hstack(residuals(free)[1:3]), fit.parameters)
            fit = replace(fit, covariance=correlated.inverse(np.einsum("ik,jk->ij", rows, rows)))
        if not np.isfinite(fit.covariance).all() or not np.isfinite(fit.score):
            return _Trial(form, fit, "its fit does not converge")
        return _Trial(
            form, fit, self._miscibility.fault(self._bound(form, fit.parameters)) if stiffness else ""
        )


def _usual_temperature(pair: PairData) -> float:
    """Room temperature, where UNIFAC knows enthalpies best, moved a little towards the boiling points."""
    boiling = [model.value for pure in pair.pures if (model := pure.models.get("normalBoilingPoint"))]
    usual = np.clip(np.mean([300.0] * 6 + boiling), 290, 320)
    return float(min(usual, 0.85 * screening.critical_temperature(pair)))
