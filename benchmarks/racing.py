"""Times several ways to one answer, interleaved, and checks that they agree."""

import time
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np


@dataclass(frozen=True)
class Runner:
    """`run` gives a number for each of the first states; a slow peer takes only some."""

    name: str
    run: Callable[[], np.ndarray]
    within: float = 1e-5


def race(title, ours, *peers, rounds=5, clock=time.process_time):
    """Prints each one's best time for a state. Returns whether the answers agree."""
    expected, best, gaps = ours.run(), {}, {}
    for _ in range(rounds):
        for runner in (ours, *peers):
            start = clock()
            found = runner.run()
            best[runner.name] = min(best.get(runner.name, np.inf), (clock() - start) / len(found))
            gaps[runner.name] = np.abs(found - expected[: len(found)])
    print(f"{title}\n  {ours.name:38}{1e6 * best[ours.name]:10.1f} µs")
    apart = {peer.name: np.count_nonzero(gaps[peer.name] > peer.within) for peer in peers}
    for name, count in apart.items():
        verdict = (
            f"{count} of {len(gaps[name])} DISAGREE" if count else f"largest gap {np.nanmax(gaps[name]):.0e}"
        )
        verdict += f"; it failed at {failed} states" if (failed := np.isnan(gaps[name]).sum()) else ""
        print(
            f"  {name:38}{1e6 * best[name]:10.1f} µs {best[name] / best[ours.name]:8.2f} times; {verdict}",
            flush=True,
        )
    return not any(apart.values()) and not np.isnan(expected).any()
