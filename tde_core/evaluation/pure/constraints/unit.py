"""What a constraint is."""

from collections.abc import Callable
from dataclasses import dataclass

from tde_core.evaluation.pure.subject import Subject
from tde_core.fitting.constrained import Violations


@dataclass(frozen=True)
class Constraint:
    """`curves` must all be known. `prepare` gives None where it still does not apply.

    `extends` names a curve that it determines wherever the first of `curves` is known.
    One that `guides` carries the first of `curves` beyond its data, where the others were measured.
    A bound is an inequality.
    """

    number: int
    name: str
    curves: tuple[str, ...]
    prepare: Callable[[Subject], Violations | None]
    extends: str = ""
    is_bound: bool = False
    guides: bool = False
