"""The two regimes that the page compares, and the words and choices that go with them."""

from dataclasses import dataclass, field
from typing import Any

import shapely
from shapely.geometry import mapping

from fleetwake.results.about import About
from fleetwake.results.describing import describe
from fleetwake.scenario.draft import Draft
from fleetwake.scenario.loading import Scenario
from fleetwake.views.animation.encoding import MONTHS, date
from fleetwake.views.animation.projection import DISCLAIMER, MapProjection
from fleetwake.views.app.closures import Shape
from fleetwake.views.app.controls import CLOSED, OPEN
from fleetwake.workflows.impact.forecast import Forecast
from spatial.geography.sea import Sea
from spatial.geography.shapes import within_frame

_OUTLINE_DETAIL = 2000
"""An outline is drawn to this fraction of its width or height."""


@dataclass
class Comparison:
    """A scenario with the regimes `OPEN` and `CLOSED`, which one setting has made."""

    draft: Draft
    scenario: Scenario
    shapes: list[Shape]
    choices: dict[str, Any]
    """What the page's controls offer."""
    notes: list[str] = field(default_factory=list)
    """What was assumed or left out."""
    assumes_diffusion: bool = False
    forecast: Forecast | None = None
    forecast_panel: dict[str, Any] | None = None
    random: bool = True
    """If not, the runs are in expected mode."""
    cut_by: object = None
    """What has cut the map. Comparisons of one scenario that are equal in this have the same sea."""

    def __post_init__(self) -> None:
        self.setups = [self.scenario._setup(regime) for regime in (OPEN, CLOSED)]
        self.about: About = describe(self.scenario, self.setups, "agents", 1, 1, None)
        self.ticks = len(self.scenario.years) * self.scenario.periods
        closed = {name for regime in self.about.regimes.values() for name in regime.closed_areas}
        self.closed_areas = sorted(self.sea.numbers[name] for name in closed)
        """Those that either regime closes at any time."""

    @property
    def sea(self) -> Sea:
        return self.setups[0].sea

    @property
    def titles(self) -> list[str]:
        return [regime.label for regime in self.about.regimes.values()]

    def date(self, tick: int) -> str:
        """The name of the period that ends at that tick."""
        year, season = divmod(tick - 1, self.scenario.periods)
        return date(self.scenario.years[year], season + 1, self.scenario.periods) if tick else "The start"

    def layout(self, projection: MapProjection) -> dict[str, Any]:
        """What the page needs beside the views of single periods."""
        return self.choices | {
            "name": self.scenario.name,
            "geometry": projection.geometry,
            "outlines": {"type": "FeatureCollection", "features": list(map(self._outline, self.shapes))},
            "titles": self.titles,
            "stocks": [stock.label for stock in self.about.stocks.values()],
            "months": MONTHS,
            "ticks": self.ticks,
            "disclaimer": DISCLAIMER,
            "notes": self.notes,
            "random": self.random,
            "assumes_diffusion": self.assumes_diffusion,
            "forecast": self.forecast_panel,
        }

    def _outline(self, shape: Shape) -> dict[str, Any]:
        outline = within_frame(shape.outline, self.sea.west)
        west, south, east, north = outline.bounds
        simple = shapely.simplify(outline, max(east - west, north - south) / _OUTLINE_DETAIL)
        return {"type": "Feature", "properties": {"name": shape.name}, "geometry": mapping(simple)}
