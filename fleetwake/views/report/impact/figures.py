"""The maps of a forecast, and the chart of its backtest."""

from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
import shapely
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import ListedColormap, PowerNorm
from matplotlib.lines import Line2D
from matplotlib.patches import Patch, PathPatch
from matplotlib.patheffects import withStroke
from matplotlib.ticker import MaxNLocator, PercentFormatter

from fleetwake.results.about import About
from fleetwake.views import style
from fleetwake.views.animation.choropleth import choropleth
from fleetwake.views.basemap import SEA, Basemap, path_of
from fleetwake.views.report.downloads import Chart
from fleetwake.views.report.impact.sentences import most_dependent
from fleetwake.workflows.impact.assumed_ports import COAST
from fleetwake.workflows.impact.forecast import Forecast
from fleetwake.workflows.impact.scenario_keys import CLOSED
from spatial.arrays import Floats
from spatial.geography.shapes import within_frame

_CLOSED: dict[str, Any] = {"facecolor": "#dfe3e8", "edgecolor": "black", "hatch": "///", "linewidth": 1.4}
_GAINS = ListedColormap([(1, 1, 1, 1), *colormaps["YlOrBr"](np.linspace(0.02, 0.95, 255))])
_MOST_NAMED_ZONES = 25
_SHOWN = 0.97
"""The first map zooms in on this share of the effort that moves."""


class Maps:
    """Draws the maps of a forecast on one base map."""

    def __init__(self, forecast: Forecast, about: About) -> None:
        self._forecast, self._basemap, self._ports = forecast, Basemap(about), about.ports
        self._closure = within_frame(forecast.closure.shape, forecast.map.sea.west)
        self._per = "cell" if forecast.map.places.grid else "zone"
        self._about, self._waters = about, np.array(list(self._basemap.waters.values()), dtype=object)
        self._change = forecast.closed - forecast.open
        self._change *= abs(self._change) > 1e-9 * forecast.open.sum()
        self._gain = np.maximum(self._change, 0) * ~forecast.map.closed

    @cached_property
    def _near(self) -> Basemap:
        """The map of the closure, and of the nearest water that gains most of the effort."""
        gain, shown = self._gain, np.ones(len(self._gain), dtype=bool)
        if gain.any():
            order = np.argsort(shapely.distance(self._waters, self._closure.centroid))
            shown[order[np.searchsorted(np.cumsum(gain[order]), _SHOWN * gain.sum()) + 1 :]] = False
        return self._basemap.around([*self._waters[shown], self._closure])

    def live_change(self) -> dict[str, Any]:
        """The data of the map that zooms. It shows the losses too, but the gains set its scale."""
        values = pd.DataFrame({CLOSED: self._change}, list(self._about.areas))
        unit, top = f"{self._forecast.unit} a year", _top(self._gain) if self._gain.any() else None
        data = choropleth(self._about, values, f"Change in each {self._per}, {unit}", unit, top=top)
        shape = float(np.clip(1 / self._near.height, 1, 2.5))
        return data | {"geometry": data["geometry"] | {"bounds": self._near.window, "shape": shape}}

    def change(self) -> Chart:
        """Where the effort goes. The closed water is covered, so that its loss does not set the colours."""
        forecast, gain, basemap, scale = self._forecast, self._gain, self._near, _scale(self._gain, _GAINS)
        table = self._table({f"Change in effort ({forecast.unit} a year)": self._change})
        figure = Chart("Where the displaced effort goes", table, (7.4, 7.4 * min(basemap.height, 0.9) + 1.3))
        basemap.draw(axes := figure.subplots(), scale.to_rgba(gain), dot=16)
        axes.add_artist(PathPatch(path_of(self._closure), zorder=1.5, **_CLOSED))
        axes.add_artist(PathPatch(path_of(self._closure), fill=False, linewidth=1.4, zorder=3))  # over land
        _degree_ticks(axes)
        self._name_places(axes)
        label = f"Effort gained in each {self._per}, {style.short(forecast.unit)} a year"
        self._colour_bar(scale, [axes], label) if gain.any() else axes.set_title("No effort moves")
        key: dict[str, Any] = {
            "Closed": Patch(**_CLOSED),
            "No effort in the table": Patch(facecolor=SEA, edgecolor="#c3c9d0"),
        }
        if len(basemap.ports):
            is_assumed = forecast.by_day and (forecast.by_day.vessels.port_source == COAST).any()
            dot = Line2D([], [], marker="o", markersize=4, linestyle="", color=style.INK)
            key["Port, known or assumed" if is_assumed else "Port"] = dot
        style.legend(figure, list(key.values()), list(key))
        return figure

    def _table(self, columns: dict[str, Floats]) -> pd.DataFrame:
        """A row for each shape with any effort. A place that the closure's edge cuts has two."""
        sea_map = self._forecast.map
        places = sea_map.places.labels.reindex(sea_map.place).reset_index(drop=True)
        headers = {"area": "Zone", "longitude": "Longitude (degrees)", "latitude": "Latitude (degrees)"}
        table = places.rename(columns=headers).assign(**{"In the closure": sea_map.closed}, **columns)
        return table[table[list(columns)].any(axis=1) | (self._forecast.open > 0)]

    def _name_places(self, axes: Axes) -> None:
        """The ports that the summary names, and the zones unless they are many."""
        forecast, places = self._forecast, self._forecast.map.places
        names = [
            (name, self._ports[name].position)
            for name in most_dependent(forecast, "port").port
            if name in self._ports
        ]
        if places.grid is None and len(places.labels) <= _MOST_NAMED_ZONES:
            for name, water in zip(places.labels.area, places.waters, strict=True):
                water = within_frame(water, forecast.map.sea.west)
                middle = (water.difference(self._closure) or water).representative_point()
                names.append((name, (middle.x, middle.y)))
        options: dict[str, Any] = {
            "fontsize": 9,
            "path_effects": [withStroke(linewidth=2.5, foreground="white")],
        }
        for name, at in names:
            if at:
                label = axes.annotate(
                    style.short(name),
                    at,
                    (0, 5),
                    textcoords="offset points",
                    ha="center",
                    zorder=5,
                    **options,
                )
                label.set_in_layout(False)

    def before_and_after(self) -> Chart:
        forecast = self._forecast
        return self._pair(
            "Effort without and with the closure",
            {"Without the closure": forecast.open, "With the closure": forecast.closed},
            " a year",
        )

    def verification(self) -> Chart | None:
        if not (verified := self._forecast.verification):
            return None
        place = self._forecast.map.place
        maps = {"The forecast": verified.forecast, f"What happened in {verified.year}": verified.observed}
        return self._pair(
            "What happened", {title: np.append(own, 0)[place] for title, own in maps.items()}, ""
        )

    def _pair(self, name: str, maps: dict[str, Floats], when: str) -> Chart:
        basemap = self._basemap.around([*self._waters, self._closure])
        scale = _scale(np.concatenate(list(maps.values())), colormaps["YlGnBu"])
        beside = basemap.height > 0.45
        height = style.WIDTH * basemap.height * (0.5 if beside else 2)
        table = self._table({f"{title} ({self._forecast.unit}{when})": own for title, own in maps.items()})
        figure = Chart(name, table, (style.WIDTH, height + 1.3), "compressed")
        panels = figure.subplots(*((1, 2) if beside else (2, 1)))
        for axes, (title, values) in zip(panels, maps.items(), strict=True):
            basemap.draw(axes, scale.to_rgba(values), dot=8)
            axes.add_artist(
                PathPatch(
                    path_of(self._closure), fill=False, edgecolor=style.VERMILION, linewidth=1.6, zorder=3
                )
            )
            axes.set_title(title)
        self._colour_bar(
            scale, list(panels), f"Effort in each {self._per}, {style.short(self._forecast.unit)}{when}"
        )
        return figure

    @staticmethod
    def _colour_bar(scale: ScalarMappable, axes: list[Axes], label: str) -> None:
        options: dict[str, Any] = {
            "location": "bottom",
            "shrink": 0.7,
            "aspect": 32,
            "pad": 0.02,
            "extend": "max",
        }
        bar = axes[0].figure.colorbar(scale, ax=axes, label=label, format=style.ticks(), **options)
        bar.locator = MaxNLocator(4)


def _scale(values: Floats, colours: Any) -> ScalarMappable:
    """A square-root colour scale."""
    return ScalarMappable(PowerNorm(0.5, 0, _top(values) if values.any() else 1.0), colours)


def _top(values: Floats) -> float:
    """The top of a colour scale. The places with the top 5% of the total all get the darkest colour."""
    ordered = np.sort(values)
    return float(ordered[np.searchsorted(np.cumsum(ordered), 0.95 * ordered.sum())])


def _degree_ticks(axes: Axes) -> None:
    def label(value: float, letters: str) -> str:
        return f"{abs(round(value, 4)):g}°{letters[bool(value < 0)] * (abs(value) not in (0, 180))}"

    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10]))
    axes.xaxis.set_major_formatter(lambda east, _: label((east + 180) % 360 - 180, "EW"))
    axes.yaxis.set_major_formatter(lambda north, _: label(north, "NS"))


def backtest(forecast: Forecast) -> Chart | None:
    rows = forecast.backtest
    if rows.empty:
        return None
    own = f"Each {'vessel' if forecast.has_vessels else 'group'}'s own map"
    panels = {"fleet": "The fleet's map"} | ({"vessel": own} if rows.vessel_error.notna().any() else {})
    table = pd.DataFrame({"Year": rows.year})
    for name, title in panels.items():
        for column, method in (("error", "model"), ("shortcut_error", "shortcut")):
            table[f"{title}, the {method} (% of effort in the wrong place)"] = 100 * rows[f"{name}_{column}"]
    figure, bars = Chart("Backtest by year", table, (style.WIDTH, 3.2)), []
    for place, (name, title) in enumerate(panels.items(), 1):
        axes = figure.add_subplot(1, len(panels), place)
        bars = [
            axes.bar(rows.year + shift, rows[f"{name}_{column}"], 0.38, color=colour)
            for shift, column, colour in ((-0.2, "error", style.BLUE), (0.2, "shortcut_error", "#b5bdc6"))
        ]
        axes.set(title=title, ylabel="Effort in the wrong place", xticks=rows.year)
        axes.set_xlim(rows.year.min() - 1, rows.year.max() + 1)
        axes.yaxis.set_major_formatter(PercentFormatter(1))
    style.legend(figure, bars, ["The model", "The shortcut"])
    return figure
