"""Where the days are spent: before, after, and the difference."""

import numpy as np
import pandas as pd
import shapely
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Normalize
from matplotlib.figure import Figure
from matplotlib.patches import PathPatch
from matplotlib.path import Path
from shapely.geometry.base import BaseGeometry

from fleetwake.files.coastline import land_within
from fleetwake.report import style
from fleetwake.report.wording import amount
from fleetwake.results.comparison import focus_fleets
from fleetwake.results.tables import Results
from spatial.geography.sea import square_kilometres

_MOST_LABELS = 12


def _days_by_area(results: Results) -> pd.DataFrame:
    """The focus fleets' mean days a year, areas by regimes."""
    about, effort = results._about, results.effort
    days = effort[effort.fleet.isin(focus_fleets(results))].groupby(["area", "regime"]).days.sum().unstack()
    runs = about.replicates * (about.last_year - about.first_year + 1)
    return days.reindex(index=list(about.areas), columns=list(about.regimes)) / runs


class EffortMaps:
    """All regimes' maps share their colour scales. Colour is density, so that a large area does not shout."""

    def __init__(self, results: Results) -> None:
        self._about, self.days = results._about, _days_by_area(results)
        outlines = {name: area.outline for name, area in self._about.areas.items() if area.outline}
        self._waters = {name: _polygons(shapely.from_wkt(text)) for name, text in outlines.items()}
        if not self._waters:
            return
        self._ports = np.array(
            [port.position for port in self._about.ports.values() if port.position]
        ).reshape(-1, 2)
        west, south, east, north = shapely.total_bounds(
            [*self._waters.values(), shapely.MultiPoint(self._ports.tolist())]
        )
        self._squeeze = np.cos(np.radians((south + north) / 2))
        margin = 0.04 * max((east - west) * self._squeeze, north - south)
        self._window = (
            west - margin / self._squeeze,
            south - margin,
            east + margin / self._squeeze,
            north + margin,
        )
        wider = np.add(self._window, [-1, -1, 1, 1])
        self._land = land_within(*wider) if self._about.coastline else shapely.Polygon()
        sizes = pd.Series({name: square_kilometres(water) / 1000 for name, water in self._waters.items()})
        self._density = self.days.loc[sizes.index].div(sizes, axis=0)

    def figure(self, regime: str) -> Figure:
        return self._maps(regime) if self._waters else self._bars(regime)

    def _maps(self, regime: str) -> Figure:
        about, reference = self._about, self._about.reference
        west, south, east, north = self._window
        height = float(np.clip((north - south) / ((east - west) * self._squeeze), 0.3, 1.1))
        level = ScalarMappable(Normalize(0, self._density.to_numpy().max() or 1), colormaps["YlGnBu"])
        closed = about.regimes[regime].closed_areas
        if regime == reference:
            figure = Figure((style.WIDTH, 0.7 * style.WIDTH * height + 1), layout="constrained")
            axes = figure.subplots()
            self._draw(axes, self._density[regime], level, self.days[regime], closed, False, 10)
            self._scale(figure, level, [axes], "Sea days a year per 1,000 km²")
            return figure

        figure = Figure((style.WIDTH, style.WIDTH * height * 0.66 + 1.1), layout="constrained")
        panels = figure.subplot_mosaic([["before", "change"], ["after", "change"]], width_ratios=[1, 2.1])
        for key, name in (("before", reference), ("after", regime)):
            self._draw(
                panels[key], self._density[name], level, None, about.regimes[name].closed_areas, False, 8
            )
            panels[key].set_title(style.short(f"{key.capitalize()}: {about.regimes[name].label}", 38))
        changes = self._density.sub(self._density[reference], axis=0)
        largest = changes.abs().to_numpy().max() or 1
        change = ScalarMappable(Normalize(-largest, largest), colormaps["PuOr_r"])
        days = self.days[regime] - self.days[reference]
        self._draw(panels["change"], changes[regime], change, days, closed, True, 9.5)
        panels["change"].set_title("Difference, with each area's change in sea days a year")
        self._scale(figure, level, [panels["before"], panels["after"]], "Sea days a year per 1,000 km²")
        self._scale(figure, change, [panels["change"]], "Change in sea days a year per 1,000 km²")
        return figure

    def _draw(
        self,
        axes: Axes,
        density: pd.Series,
        scale: ScalarMappable,
        days: pd.Series | None,
        closed: list[str],
        signed: bool,
        font_size: float,
    ) -> None:
        for name, water in self._waters.items():
            colour = scale.to_rgba(density[name])
            axes.add_artist(PathPatch(_path(water), facecolor=colour, edgecolor="#8a94a0", linewidth=0.5))
            if name in closed:
                axes.add_artist(
                    PathPatch(_path(water), fill=False, edgecolor="black", linewidth=1.6, zorder=3)
                )
        if not self._land.is_empty:
            axes.add_artist(
                PathPatch(
                    _path(self._land), facecolor="#cfcdc6", edgecolor="#9a968c", linewidth=0.4, zorder=2
                )
            )
        axes.scatter(
            self._ports[:, 0],
            self._ports[:, 1],
            s=font_size**2 / 6,
            color=style.INK,
            edgecolor="white",
            linewidth=0.5,
            zorder=4,
        )
        if days is not None and len(self._waters) <= _MOST_LABELS:
            self._label(
                axes,
                {
                    name: f"{style.short(area.label, 22)}\n{amount(days[name], signed)}"
                    for name, area in self._about.areas.items()
                },
                font_size,
            )
        west, south, east, north = self._window
        axes.set(
            xlim=(west, east),
            ylim=(south, north),
            xticks=[],
            yticks=[],
            aspect=1 / self._squeeze,
            facecolor="#eef2f5",
        )
        axes.spines[:].set(visible=True, color="#c3c9d0")

    def _label(self, axes: Axes, labels: dict[str, str], font_size: float) -> None:
        tag = {"facecolor": "white", "alpha": 0.85, "linewidth": 0, "boxstyle": "round,pad=0.2"}
        for name, water in self._waters.items():
            lon, lat = shapely.maximum_inscribed_circle(water).coords[0]  # where there is most room
            axes.text(lon, lat, labels[name], ha="center", va="center", size=font_size, bbox=tag, zorder=5)
        if unmapped := [
            text.replace("\n", ": ") for name, text in labels.items() if name not in self._waters
        ]:
            note = "\n".join(["Off the map", *unmapped[:6], *(["..."] if unmapped[6:] else [])])
            box = {"facecolor": "white", "edgecolor": "#c3c9d0"}
            axes.text(
                0.02, 0.97, note, transform=axes.transAxes, va="top", size=font_size, bbox=box, zorder=5
            )

    @staticmethod
    def _scale(figure: Figure, scale: ScalarMappable, axes: list[Axes], label: str) -> None:
        slim = 18 if len(axes) > 1 else 30
        bar = figure.colorbar(
            scale,
            ax=axes,
            location="bottom",
            label=label,
            format=style.ticks(),
            pad=0.02,
            shrink=0.9 if len(axes) > 1 else 0.7,
            aspect=slim,
        )
        bar.ax.locator_params(nbins=5)

    def _bars(self, regime: str) -> Figure:
        """For areas without geometry. The 30 with most days."""
        about = self._about
        days = self.days[self.days.index.isin(self.days.max(axis=1).nlargest(30).index)]
        names, lines = list(dict.fromkeys([about.reference, regime])), style.regime_lines(about)
        figure = Figure((style.WIDTH, 1.3 + 0.5 * len(days)), layout="constrained")
        axes, rows = figure.subplots(), np.arange(len(days))
        bars = []
        for place, name in enumerate(names):
            bars.append(
                axes.barh(
                    rows + 0.38 * (place - (len(names) - 1) / 2), days[name], 0.36, color=lines[name]["color"]
                )
            )
            axes.bar_label(bars[-1], [amount(value) for value in days[name]], padding=3)
        axes.set_yticks(rows, [style.short(about.areas[name].label) for name in days.index])
        axes.invert_yaxis()
        axes.margins(x=0.08)
        axes.set_xlabel("Sea days a year")
        axes.xaxis.set_major_formatter(style.ticks())
        style.legend(figure, bars, [about.regimes[name].label for name in names])
        return figure


def _polygons(shape: BaseGeometry) -> shapely.MultiPolygon:
    """Without the stray lines and points that cutting and rounding leave."""
    parts = shapely.get_parts(shapely.get_parts(shapely.make_valid(shape)))
    return shapely.MultiPolygon([part for part in parts if isinstance(part, shapely.Polygon)])


def _path(shape: BaseGeometry) -> Path:
    rings = shapely.get_rings(shapely.get_parts(shapely.orient_polygons(_polygons(shape))))
    return Path.make_compound_path(*(Path(np.array(ring.coords), closed=True) for ring in rings))
