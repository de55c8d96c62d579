"""What an evaluation yields, and its form as plain JSON data."""

from dataclasses import asdict, dataclass, field
from typing import Any

from tde_core.compounds.identity import Compound
from tde_core.errors import NotAvailable
from tde_core.models.model import Model, Source


@dataclass(frozen=True)
class Pure:
    """`models` and `missing`, which has the reason for each absent model, are keyed by property."""

    compound: Compound
    molar_mass: float
    models: dict[str, Model]
    missing: dict[str, str] = field(default_factory=dict)

    @property
    def identifier(self) -> str:
        """One that leads back to this compound, whatever names come and go."""
        return self.compound.key if self.compound.names else self.compound.inchi or self.compound.key

    def model(self, name: str) -> Model:
        if name not in self.models:
            raise NotAvailable(
                f"no {name} for {self.compound.name}: {self.missing.get(name, 'not evaluated')}"
            )
        return self.models[name]


ALTERNATIVE_FAMILIES = ("antoine", "dippr", "ppds", "yaws")


@dataclass(frozen=True)
class Alternative:
    """Another equation, refitted to a curve. `worst_deviation` is relative, within `T_range`."""

    name: str
    formula: str
    coefficients: dict[str, float]
    T_range: tuple[float, ...]
    worst_deviation: float


@dataclass(frozen=True)
class Alternatives:
    by_property: dict[str, Alternative]


def to_data(result: Pure | Model) -> dict[str, Any]:
    return asdict(result)


def model_from_data(data: dict[str, Any]) -> Model:
    sources = tuple(Source(**source) for source in data["sources"])
    return Model(
        **{**_with_tuples(data), "covariance": tuple(map(tuple, data["covariance"])), "sources": sources}
    )


def pure_from_data(data: dict[str, Any]) -> Pure:
    models = {name: model_from_data(model) for name, model in data["models"].items()}
    return Pure(Compound(**_with_tuples(data["compound"])), data["molar_mass"], models, data["missing"])


def alternatives_from_data(data: dict[str, Any]) -> Alternatives:
    return Alternatives({name: Alternative(**_with_tuples(one)) for name, one in data["by_property"].items()})


def _with_tuples(data: dict[str, Any]) -> dict[str, Any]:
    return {name: tuple(value) if isinstance(value, list) else value for name, value in data.items()}
