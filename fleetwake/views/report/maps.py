"""Maps of sea days by area: before, after, and the difference."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
import shapely
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import PowerNorm
from matplotlib.ticker import MaxNLocator

from fleetwake.results.comparison import closed_years, years_in_force
from fleetwake.results.effects import area_sizes, by_area
from fleetwake.results.tables import ResultTables
from fleetwake.views import style
from fleetwake.views.animation.choropleth import choropleth
from fleetwake.views.basemap import Basemap, is_mapped
from fleetwake.views.report.downloads import Chart, area_table
from fleetwake.views.scales import signed_scale, top_of_scale
from fleetwake.views.wording import amount

_MOST_LABELS, _MOST_BARS, _MOST_ROWS = 12, 30, 100
_HALF_WIDTH = 6.0
_MANY_CELLS = 500
"""Among more cells that change, the highest hundredth does not set the scale."""
_LEVEL, _CHANGE = "Sea days a year per 1,000 km²", "Change in sea days a year per 1,000 km²"


class EffortMaps:
    """Draws the regimes' maps on shared colour scales.

    Colour shows density, so that a large area does not stand out for its size alone.
    """

    def __init__(self, results: ResultTables) -> None:
        self._results, self._about = results, results._about
        self.days = by_area(results, "days") / self._about.simulated_years
        """The focus fleets' mean days a year, areas by regimes."""
        self._basemap = Basemap(self._about) if is_mapped(self._about) else None
        self._power = 1.0 if len(self.days) <= _MOST_LABELS else 0.5
        """On a grid a few cells can hold most days, so the scale then goes by the root."""
        self._sizes = area_sizes(results) / 1000
        self._density = self.days.loc[self._sizes.index].div(self._sizes, axis=0)

    @property
    def listed_days(self) -> pd.DataFrame:
        """The rows of `days` that a report lists: on a fine map, only those with the most."""
        if self._about.is_fine:
            return self.days.loc[self.days.max(axis=1).nlargest(_MOST_ROWS).index]
        return self.days

    def figure(self, regime: str) -> Chart:
        if self._basemap and regime != self._about.reference:
            return self._before_and_after(regime, self._basemap.height)
        if self._basemap:
            figure = self._chart(regime, (style.WIDTH, 0.7 * style.WIDTH * self._basemap.height + 1))
            self.draw_level(figure.subplots(), regime)
            return figure
        figure = self._chart(regime, self.size(style.WIDTH))
        names = list(dict.fromkeys([self._about.reference, regime]))
        bars = self._bars(figure.subplots(), self.days[names], False)
        style.legend(figure, bars, [self._about.regimes[name].label for name in names])
        return figure

    def years(self, regime: str) -> Sequence[int]:
        """The years of `change_figure`: those of displaced days, or else those in which the regime acts."""
        if closed := closed_years(self._results).get(regime):
            return range(closed[0], closed[1] + 1)
        return years_in_force(self._results, regime)

    @cached_property
    def _changes_in_force(self) -> pd.DataFrame:
        """The mean change in days a year, as areas by regimes, each over its own `years`."""
        about, changes = self._about, {}
        for regime in list(about.regimes)[1:]:
            days = by_area(self._results, "days", years := self.years(regime))
            changes[regime] = (days[regime] - days[about.reference]) / about.replicates / len(years)
        return pd.DataFrame(changes)

    def change_figure(self, regime: str) -> Chart:
        """The change alone, at a size that suits half a screen."""
        about, days = self._about, self._changes_in_force[regime]
        columns = [("Change (sea days a year)", days)]
        if self._basemap:
            columns += [("Change (sea days a year per 1,000 km²)", days / self._sizes.reindex(days.index))]
        if about.is_fine:
            columns = [(header, values[days != 0]) for header, values in columns]
        title = f"The change in effort: {about.regimes[regime].label}"
        figure = Chart(title, area_table(about, columns), self.size(_HALF_WIDTH))
        self.draw_change(figure.subplots(), regime, self._changes_in_force)
        return figure

    def live_change(self) -> dict[str, Any] | None:
        """The same changes for the map that zooms. None if the areas have no geometry."""
        if not self._basemap:
            return None
        days = self._changes_in_force
        densities, scale = self._change_scale(days)
        return choropleth(self._about, densities, _CHANGE, "days", days, scale.get_clim()[1])

    def level_figure(self, regime: str) -> Chart:
        """One regime's days, at the same size."""
        figure = self._chart(regime, self.size(_HALF_WIDTH))
        self.draw_level(figure.subplots(), regime)
        return figure

    def _chart(self, regime: str, size: tuple[float, float]) -> Chart:
        """An empty figure with its table. On a fine map, the table leaves out the areas without days."""
        about = self._about
        before, after = self.days[about.reference], self.days[regime]
        days = [(about.regimes[about.reference].label, before)]
        if regime != about.reference:
            days += [(about.regimes[regime].label, after), ("Change", after - before)]
        columns = [(f"{name} (sea days a year)", own) for name, own in days]
        if self._basemap:
            sizes = self._sizes.reindex(before.index)
            columns += [(f"{name} (sea days a year per 1,000 km²)", own / sizes) for name, own in days]
        if about.is_fine:
            columns = [(header, values[before + after > 0]) for header, values in columns]
        return Chart(f"Sea days by area: {about.regimes[regime].label}", area_table(about, columns), size)

    def size(self, width: float) -> tuple[float, float]:
        """The width and height in inches that suit one panel."""
        if self._basemap:
            return width, width * min(self._basemap.height, 0.8) + 1
        return width, 1.3 + 0.5 * min(len(self.days), _MOST_BARS)

    def draw_level(self, axes: Axes, regime: str) -> None:
        if not self._basemap:
            self._bars(axes, self.days[[regime]], False)
            return
        level = self._level_scale()
        self._fill(axes, level.to_rgba(self._density[regime].to_numpy()), regime, 10)
        self._label(axes, self.days[regime], False, 10)
        self._colour_bar(level, [axes], _LEVEL, self._density)

    def draw_change(self, axes: Axes, regime: str, by_regime: pd.DataFrame | None = None) -> None:
        """`by_regime` has the changes in days, as areas by regimes. By default they are of the whole run."""
        by_regime = (
            self.days.sub(self.days[self._about.reference], axis=0) if by_regime is None else by_regime
        )
        days = by_regime[regime]
        if not self._basemap:
            self._bars(axes, days.to_frame(regime), True)
            axes.axvline(0, color=style.MUTED, linewidth=0.8)
            return
        changes, change = self._change_scale(by_regime)
        self._fill(axes, change.to_rgba(changes[regime].to_numpy()), regime, 9.5)
        self._label(axes, days, True, 9.5)
        self._colour_bar(change, [axes], _CHANGE, changes)

    def _before_and_after(self, regime: str, height: float) -> Chart:
        about, level = self._about, self._level_scale()
        figure = self._chart(regime, (style.WIDTH, style.WIDTH * height * 0.66 + 1.1))
        panels = figure.subplot_mosaic([["before", "change"], ["after", "change"]], width_ratios=[1, 2.1])
        for key, name in (("before", about.reference), ("after", regime)):
            self._fill(panels[key], level.to_rgba(self._density[name].to_numpy()), name, 8)
            panels[key].set_title(style.short(f"{key.capitalize()}: {about.regimes[name].label}", 38))
        self._colour_bar(level, [panels["before"], panels["after"]], _LEVEL, self._density)
        self.draw_change(panels["change"], regime)
        labelled = len(self._density) <= _MOST_LABELS
        panels["change"].set_title("Difference" + ", with each area's change in sea days a year" * labelled)
        return figure

    def _change_scale(self, by_regime: pd.DataFrame) -> tuple[pd.DataFrame, ScalarMappable]:
        """The changes in density, and one scale for all regimes."""
        changes = by_regime.loc[self._sizes.index].div(self._sizes, axis=0)
        extremes = changes.abs().max(axis=1)
        largest = top_of_scale(extremes, self._sizes) or 1
        if len(changed := extremes[extremes > 0]) > _MANY_CELLS:
            largest = min(largest, changed.quantile(0.99))
        return changes, ScalarMappable(signed_scale(largest, self._power), colormaps["PuOr_r"])

    def _level_scale(self) -> ScalarMappable:
        most = top_of_scale(self._density.max(axis=1), self._sizes) or 1
        return ScalarMappable(PowerNorm(self._power, 0, most), colormaps["YlGnBu"])

    def _fill(self, axes: Axes, colours: Any, regime: str, font_size: float) -> None:
        assert self._basemap
        self._basemap.draw(axes, colours, self._about.regimes[regime].closed_areas, font_size**2 / 6)

    def _label(self, axes: Axes, days: pd.Series, signed: bool, font_size: float) -> None:
        if len(self._density) > _MOST_LABELS:
            return
        labels = {
            name: f"{style.short(area.label, 22)}\n{amount(days[name], signed)}"
            for name, area in self._about.areas.items()
        }
        text_style = {"size": font_size, "color": style.INK, "zorder": 5, **style.PLAIN}
        label_box = {"facecolor": "white", "alpha": 0.85, "linewidth": 0, "boxstyle": "round,pad=0.2"}
        assert self._basemap
        for name, water in self._basemap.waters.items():
            lon, lat = shapely.maximum_inscribed_circle(water).coords[0]  # where there is most room
            axes.text(lon, lat, labels[name], ha="center", va="center", bbox=label_box, **text_style)
        if unmapped := [
            text.replace("\n", ": ") for name, text in labels.items() if name not in self._basemap.waters
        ]:
            note = "\n".join(["Off the map", *unmapped[:6], *(["..."] if unmapped[6:] else [])])
            box = {"facecolor": "white", "edgecolor": "#c3c9d0"}
            axes.text(0.02, 0.97, note, transform=axes.transAxes, va="top", bbox=box, **text_style)

    @staticmethod
    def _colour_bar(scale: ScalarMappable, axes: list[Axes], label: str, values: pd.DataFrame) -> None:
        """Draw the scale. A pointed end shows that a tiny area lies beyond it."""
        least, most = scale.get_clim()
        below, above = (each.to_numpy().any() for each in (values < least, values > most))
        aspect = 18 if len(axes) > 1 else 30
        bar = axes[0].figure.colorbar(
            scale,
            ax=axes,
            location="bottom",
            label=label,
            format=style.ticks(),
            pad=0.02,
            shrink=0.9 if len(axes) > 1 else 0.7,
            aspect=aspect,
            extend="both" if below and above else "min" if below else "max" if above else "neither",
        )
        bar.locator = MaxNLocator(4)

    def _bars(self, axes: Axes, days: pd.DataFrame, signed: bool) -> list[Any]:
        """Draw bars for areas without geometry: those with most days, with a bar for each column's regime."""
        about, lines, bars = self._about, style.regime_lines(self._about), []
        days = days[days.index.isin(self.days.max(axis=1).nlargest(_MOST_BARS).index)]
        rows = np.arange(len(days))
        for place, name in enumerate(days):
            shift = 0.38 * (place - (days.shape[1] - 1) / 2)
            bars.append(axes.barh(rows + shift, days[name], 0.36, color=lines[name]["color"]))
            axes.bar_label(bars[-1], [amount(value, signed) for value in days[name]], padding=3)
        axes.set_yticks(rows, [style.short(about.areas[name].label) for name in days.index], **style.PLAIN)
        axes.yaxis.set_inverted(True)
        axes.margins(x=0.15 if signed else 0.08)
        axes.set_xlabel("Change in sea days a year" if signed else "Sea days a year")
        axes.xaxis.set_major_formatter(style.ticks())
        return bars
