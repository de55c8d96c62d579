"""A model and its sources, in words."""

from collections.abc import Sequence

from tde_api.v1 import common_pb2
from tde_client.commands.output import aligned
from tde_client.replies import basis_of


def described(model: common_pb2.Model) -> str:
    span = " to ".join(f"{T:.0f}" for T in model.temperature_range)
    return f"{model.equation}, {basis_of(model.basis)}{f', {span} K' if span else ''}"


def source_lines(sources: Sequence[common_pb2.Source]) -> list[str]:
    counted = [source for source in sources if source.used or source.rejected]
    rows = [
        [
            str(source.used),
            str(source.rejected),
            f"{100 * source.deviation:.2g} %"
            if source.HasField("deviation") and source.deviation < 0.99
            else "",
            source.label + (f" - rejected: {source.reason}" if source.reason else ""),
        ]
        for source in counted
    ]
    cited = [
        f"  {s.label}{f', doi:{s.doi}' if s.doi else ''}" for s in sources if not s.used and not s.rejected
    ]
    return cited + (aligned([["used", "rejected", "deviation", "source"], *rows]) if rows else [])
