"""Where the days are spent: before, after, and the difference."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd
import shapely
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import FuncNorm, PowerNorm
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from fleetwake.report import style
from fleetwake.report.basemap import Basemap, is_mapped
from fleetwake.report.wording import amount
from fleetwake.results.comparison import focus_fleets
from fleetwake.results.effects import area_sizes
from fleetwake.results.tables import Results

_MOST_LABELS = 12


def _days_by_area(results: Results) -> pd.DataFrame:
    """The focus fleets' mean days a year, areas by regimes."""
    about, effort = results._about, results._sum("effort", ["regime", "fleet", "area"], ["days"])
    days = effort[effort.fleet.isin(focus_fleets(results))].groupby(["area", "regime"]).days.sum().unstack()
    runs = about.replicates * (about.last_year - about.first_year + 1)
    return days.reindex(index=list(about.areas), columns=list(about.regimes)) / runs


class EffortMaps:
    """All regimes' maps share their colour scales. Colour is density, so that a large area does not shout."""

    def __init__(self, results: Results) -> None:
        self._about, self.days = results._about, _days_by_area(results)
        self._basemap = Basemap(self._about) if is_mapped(self._about) else None
        self._power = 1.0 if len(self.days) <= _MOST_LABELS else 0.5
        """On a grid a few cells can hold most days, so the scale then goes by the root."""
        sizes = area_sizes(results) / 1000
        self._density = self.days.loc[sizes.index].div(sizes, axis=0)

    def figure(self, regime: str) -> Figure:
        return self._maps(regime, self._basemap.height) if self._basemap else self._bars(regime)

    def _maps(self, regime: str, height: float) -> Figure:
        about, reference = self._about, self._about.reference
        level = ScalarMappable(
            PowerNorm(self._power, 0, self._density.to_numpy().max() or 1), colormaps["YlGnBu"]
        )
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
        change = ScalarMappable(
            FuncNorm((_signed(self._power), _signed(1 / self._power)), -largest, largest), colormaps["PuOr_r"]
        )
        days = self.days[regime] - self.days[reference]
        self._draw(panels["change"], changes[regime], change, days, closed, True, 9.5)
        panels["change"].set_title(
            "Difference" + ", with each area's change in sea days a year" * (len(changes) <= _MOST_LABELS)
        )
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
        assert self._basemap
        self._basemap.draw(axes, scale.to_rgba(density.to_numpy()), closed, font_size**2 / 6)
        if days is not None and len(density) <= _MOST_LABELS:
            self._label(
                axes,
                {
                    name: f"{style.short(area.label, 22)}\n{amount(days[name], signed)}"
                    for name, area in self._about.areas.items()
                },
                font_size,
            )

    def _label(self, axes: Axes, labels: dict[str, str], font_size: float) -> None:
        tag = {"facecolor": "white", "alpha": 0.85, "linewidth": 0, "boxstyle": "round,pad=0.2"}
        assert self._basemap
        for name, water in self._basemap.waters.items():
            lon, lat = shapely.maximum_inscribed_circle(water).coords[0]  # where there is most room
            axes.text(lon, lat, labels[name], ha="center", va="center", size=font_size, bbox=tag, zorder=5)
        if unmapped := [
            text.replace("\n", ": ") for name, text in labels.items() if name not in self._basemap.waters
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
        bar.locator = MaxNLocator(4)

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


def _signed(power: float) -> Callable[[Any], Any]:
    return lambda values: np.sign(values) * abs(values) ** power
