import numpy as np
import pytest

from tde_core.fitting.laboratories import Problem
from tde_core.fitting.points import Points


def level(sizes, offsets, U=0.02, noise=0.001, seed=0):
    """The fit of a constant, whose true value is 0, to papers of these sizes and errors."""
    paper = np.repeat(np.arange(len(sizes)), sizes)
    T = np.concatenate([np.linspace(290, 340, size) for size in sizes])
    values = np.asarray(offsets, float)[paper] + noise * np.random.default_rng(seed).standard_normal(len(T))
    points = Points(T, np.broadcast_to(U, len(sizes))[paper], paper, paper)
    return Problem(np.ones((len(T), 1)), values, points).solve(0.0), paper


def test_a_thousand_points_do_not_outvote_ten_papers():
    fit, _ = level([1000] + [5] * 10, [0.02] + [0] * 10)
    assert abs(fit.parameters[0]) < 0.002


def test_more_points_do_not_shrink_a_papers_systematic_error():
    few, many = (np.sqrt(level([size], [0])[0].covariance[0, 0]) for size in (5, 2000))
    assert many == pytest.approx(few, rel=0.1)
    assert many >= 0.01


def test_more_papers_do():
    one, nine = (np.sqrt(level([5] * count, [0] * count)[0].covariance[0, 0]) for count in (1, 9))
    assert nine == pytest.approx(one / 3, rel=0.1)


def test_a_wrong_paper_that_claims_a_tiny_uncertainty_is_rejected():
    fit, paper = level([8] * 5, [0.1, 0, 0, 0, 0], U=[0.0005, 0.02, 0.02, 0.02, 0.02])
    assert abs(fit.parameters[0]) < 0.003
    assert not fit.kept[paper == 0].any()
    assert fit.kept[paper > 0].all()


def test_two_papers_that_disagree_both_lie_within_the_uncertainty():
    fit, _ = level([8, 8], [0, 0.2])
    U = 2 * np.sqrt(fit.covariance[0, 0] + (fit.disagreement / 2) ** 2)
    assert max(abs(fit.parameters[0]), abs(fit.parameters[0] - 0.2)) < 1.3 * U


def test_the_uncertainty_covers_the_truth_as_often_as_it_says():
    random = np.random.default_rng(3)
    fits = [level([6] * 4, 0.01 * random.standard_normal(4), seed=seed)[0] for seed in range(100)]
    assert np.mean([abs(fit.parameters[0]) <= 2 * np.sqrt(fit.covariance[0, 0]) for fit in fits]) >= 0.9
