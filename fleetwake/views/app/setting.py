"""The values of the app's controls."""

from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BaseModel, ConfigDict, Field

MOST_FACTOR = 4
MOST_SHAPES, MOST_CORNERS = 20, 200
_DECIMALS = 5
"""Of a degree, which is about a metre."""

_Factor = Annotated[float, Field(ge=0, le=MOST_FACTOR)]
_Degrees = Annotated[float, Field(ge=-360, le=360), AfterValidator(lambda value: round(value, _DECIMALS))]
Corners = Annotated[list[tuple[_Degrees, _Degrees]], Field(min_length=3, max_length=MOST_CORNERS)]
CLOSURE_KEYS = {"areas", "shapes", "months", "first_year", "fleets"}


class Setting(BaseModel):
    """The values of all controls. None leaves a parameter as the scenario has it."""

    model_config = ConfigDict(extra="forbid", frozen=True)

    regimes: tuple[str, str] | None = None
    """Those of the two runs. The closure is added to the second."""
    areas: list[str] = []
    """The areas and groups that are closed."""
    shapes: Annotated[list[Corners], Field(max_length=MOST_SHAPES)] = []
    """The drawn polygons, each as its corners' longitudes and latitudes."""
    months: list[Annotated[int, Field(ge=1, le=12)]] = list(range(1, 13))
    first_year: int | None = None
    fleets: list[str] | None = None
    """Those that the closure binds. None is all."""
    diffusion: Annotated[float, Field(ge=0, le=1e6)] | None = None
    """Km² a year, for a stock that has none and needs it because a shape cuts an area."""
    tradition: _Factor | None = None
    profit_seeking: _Factor | None = None
    fuel_price: _Factor | None = None
    information: Literal["own", "port", "fleet", "truth"] | None = None
    enforcement: Annotated[float, Field(ge=0, le=1)] | Literal["obeyed"] | None = None
    seed: Annotated[int, Field(ge=0, lt=2**32)] = 1

    def changed(self, changes: dict[str, Any]) -> Self:
        """A checked copy with other values."""
        return self.model_validate(self.model_dump() | changes)

    @property
    def binds(self) -> bool:
        """Whether a closure would hold in any month, for any fleet."""
        return bool(self.months) and self.fleets != []
