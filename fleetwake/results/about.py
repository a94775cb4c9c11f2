"""The facts about a run that are stored beside its tables, so that results need no scenario to be read."""

from typing import Annotated

import numpy as np
import shapely
from pydantic import AfterValidator, BaseModel, Field

from abm.tables import closures, economics, seabed, trips
from fleetwake.limits import MOST_YEARS
from fleetwake.scenario.schema.uncertainty import Uncertain
from spatial.geography.sea import MOST_DENSE_AREAS
from spatial.geography.shapes import square_kilometres

FORMAT = 1
FURTHER_TABLES = [*economics.COLUMNS, *closures.COLUMNS, *seabed.COLUMNS, *trips.COLUMNS]
_MOST_NAMED = 40


def _is_a_shape(text: str) -> str:
    if shapely.from_wkt(text, on_invalid="ignore") is None:
        raise ValueError("should be a shape, as well-known text")
    return text


_Shape = Annotated[str, AfterValidator(_is_a_shape)]


class Named(BaseModel):
    """Something that a report shows by its label."""

    label: str


class Area(Named):
    """An area's label, outline and size."""

    outline: _Shape | None
    """Its water as well-known text, in degrees."""
    size: float | None = None
    """Its size in km²."""

    @property
    def km2(self) -> float:
        """Its size, or for results that store none, that of its outline. NaN without either."""
        return self.size or (square_kilometres(shapely.from_wkt(self.outline)) if self.outline else np.nan)


class Port(Named):
    """A port's label, and its longitude and latitude."""

    position: tuple[float, float] | None


class Fleet(Named):
    """The facts about a fleet that reports and warnings need."""

    chooses: bool
    """The stored name of `has_vessels`."""
    crew_known: bool
    goes_by_means: bool = False
    """Whether its choice of going to sea sees the mean of the open areas."""
    follows_catches: bool = False
    """Whether its choice of area depends on the catches that it expects."""
    has_spare_time: bool = False
    """Whether its vessels could fish over a month more in a year."""
    catchability: dict[str, list[float]] = {}
    """For each rigging, by area: the F of a mean vessel's day, on the stock where that is highest."""

    @property
    def has_vessels(self) -> bool:
        """False where effort is given."""
        return self.chooses


class Stock(Named):
    """A stock's label, the ages of its mean F, and its reference points in tonnes."""

    f_ages: tuple[int, int]
    blim: float | None = None
    bpa: float | None = None
    biomass_only: bool = False
    strays_km: float = 0.0
    """How far diffusion takes a fish in a year."""


class Regime(Named):
    """A regime's label, and where and when it acts."""

    closed_areas: list[str]
    """The areas that it closes to anyone at any time, apart from closures that all regimes share."""
    note: str = ""
    """Whether its optimum converged."""
    closed_in_season: list[str] = []
    """The areas that it closes for a part of the year."""
    dated_years: list[int] | None = None
    """The years in which its settings with dates differ from the reference's. None if not known."""
    strategies: dict[str, str] = {}
    """The name of the strategy of each fleet with vessels that does not choose by random utility."""


class Seabed(BaseModel):
    """What a run's figures for the seabed rest on."""

    start_years: int
    """It starts in equilibrium with so many first years of the reference; with 0, untrawled."""
    towed: list[str]
    not_towed: list[str]
    """Both name fleets, with their riggings where they have several."""


class TrackFacts(BaseModel):
    """What the tracks of a run by the day need, beside its table of trips."""

    lacking: str = ""
    """Why it has none."""
    land: _Shape = "POLYGON EMPTY"
    """That which the vessels steamed round."""
    rough_days: dict[str, dict[str, dict[str, list[int]]]] = {}
    """Days since 1970, by regime, fleet and size class."""


class About(BaseModel):
    """The facts about a run: its options, and what its scenario holds. It is stored as manifest.json."""

    format_version: int
    package_version: str
    name: str
    description: str
    mode: str
    seed: int
    replicates: int = Field(ge=1)
    first_year: int = Field(ge=0, le=9999)
    last_year: int = Field(ge=0, le=9999 + MOST_YEARS)
    currency: str
    discount_rate: float
    social_discount_rate: float | None = None
    minimum_wage: float | None = None
    coastline: bool
    user_code: list[str]
    """Terms, rules and strategies given in Python, which the stored scenario does not hold."""
    scenario_files: list[str]
    management_tables: bool = False
    """Whether the folder has the tables of books, quotas and perceptions."""
    further_tables: list[str] = []
    """The names of the tables that it has beside those and the fishery's."""
    model: str = "agents"
    histories: bool | None = None
    draws_coefficients: bool = False
    """Whether replicates draw some fleet's coefficients from their covariance."""
    periods: int = 1
    by_day: bool = False
    cell_degrees: float | None = None
    grid: tuple[float, float, float, float] | None = None  # as `Grid.frame` gives it
    uncertainty: dict[str, Uncertain] = {}
    """The parameters that each replicate draws."""
    seabed: Seabed | None = None
    tracks: TrackFacts | None = None
    regimes: dict[str, Regime] = Field(min_length=1)
    stocks: dict[str, Stock]
    fleets: dict[str, Fleet]
    areas: dict[str, Area]
    ports: dict[str, Port]

    @property
    def reference(self) -> str:
        return next(iter(self.regimes))

    @property
    def years(self) -> range:
        return range(self.first_year, self.last_year + 1)

    @property
    def simulated_years(self) -> int:
        """Years times replicates. A total over the run, divided by this, is a yearly mean."""
        return self.replicates * len(self.years)

    @property
    def is_fine(self) -> bool:
        """Whether the map has so many areas that the tables leave out those with nothing in them."""
        return len(self.areas) > MOST_DENSE_AREAS

    @property
    def is_grid(self) -> bool:
        """Whether the areas are cells, or so many that their names would tell a reader little."""
        return (
            bool(self.cell_degrees) or sum(bool(area.outline) for area in self.areas.values()) > _MOST_NAMED
        )

    def place_label(self, name: str) -> str:
        """That of an area, or of a square to which days move on a fine map."""
        return self.areas[name].label if name in self.areas else name

    def has_own_rule(self, regime: str) -> bool:
        return any(each.startswith("rule ") and each.endswith(f" in {regime}") for each in self.user_code)
