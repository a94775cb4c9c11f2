"""Charts of time series, and of the vessels that gain and lose."""

import math
from collections.abc import Collection, Sequence
from typing import NamedTuple

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator

from fleetwake.results.about import About
from fleetwake.results.comparison import PAIR, RANGE, focus_fleets, winners
from fleetwake.results.tables import ResultTables
from fleetwake.views import style, wording
from fleetwake.views.report.downloads import Chart

BY_YEAR = [*PAIR, "year"]
STOCK_MEASURES = ("ssb_t", "landings_t", "f_mean")
FURTHER_STOCK_MEASURES = {
    "biomass_t": ("biomass", "tonnes"),
    "discards_t": ("discards", "tonnes a year"),
    "recruits": ("recruits", "fish a year"),
}
"""The measures that the report leaves out, with their titles and units."""
GROUPS = {"port": ("home port", ["port"]), "size_class": ("size class", ["fleet", "size_class"])}
_MOST_BARS = 40


class Panel(NamedTuple):
    """The data of one chart by year."""

    title: str
    unit: str
    values: pd.Series
    """By (regime, replicate, year). It need not have every regime."""
    reference_lines: tuple[tuple[str, float | None], ...] = ()
    """The name and the level of each horizontal line."""
    top: float | None = None
    full_title: str = ""
    """For its table, if the `title` is cut short."""


def stock_panel(results: ResultTables, name: str, measure: str) -> Panel:
    about, stock = results._about, results._about.stocks[name]
    values = results.stocks[results.stocks.stock == name].set_index(BY_YEAR)[measure]
    if measure in FURTHER_STOCK_MEASURES:
        title, unit = FURTHER_STOCK_MEASURES[measure]
        return Panel(f"{stock.label} {title}", unit, values)
    reference_lines = (("Blim", stock.blim), ("Bpa", stock.bpa)) if measure == "ssb_t" else ()
    return Panel(wording.title((measure, name), about), wording.unit(measure, about), values, reference_lines)


def fleet_panel(results: ResultTables, measure: str, name: str | None = None) -> Panel:
    """A measure of one fleet, or of the focus fleets together."""
    about, rows = results._about, results.accounts if measure == "net_profit" else results.fleets
    if name is None:
        names, title, full = focus_fleets(results), wording.title((measure, ""), about), ""
    else:
        names, label, words = [name], about.fleets[name].label, measure.replace("_", " ")
        title, full = f"{style.short(label, 22)}: {words}", f"{label}: {words}"
    values = rows[rows.fleet.isin(names)].groupby(BY_YEAR, sort=False)[measure].sum()
    return Panel(title, wording.unit(measure, about), values, full_title=full)


def stock_series(results: ResultTables) -> Chart:
    about = results._about
    panels = [stock_panel(results, name, key) for name in about.stocks for key in STOCK_MEASURES]
    return series("Stocks by year", panels, about)


def fleet_series(results: ResultTables, indicators: list[str]) -> Chart:
    return series("Fleets by year", [fleet_panel(results, name) for name in indicators], results._about)


def series(
    title: str, panels: Sequence[Panel], about: About, columns: int = 3, lines: str = "Regime"
) -> Chart:
    """A figure with a chart for each panel, and one legend. `lines` says what its lines stand for."""
    rows, legend_rows = math.ceil(len(panels) / columns), math.ceil(len(about.regimes) / 4)
    table = _series_table(panels, about).rename(columns={"Regime": lines})
    figure = Chart(title, table, (style.WIDTH, 0.3 + 0.2 * legend_rows + 2.5 * rows))
    for place, panel in enumerate(panels, 1):
        draw_series(figure.add_subplot(rows, columns, place), panel, about)
    line_legend(figure, about.regimes, about)
    return figure


def _series_table(panels: Sequence[Panel], about: About) -> pd.DataFrame:
    """A row for each regime and year, with each panel's mean, band and horizontal lines."""
    columns = []
    for panel in panels:
        runs = panel.values.astype(float).unstack("replicate")
        drawn = {"": runs.mean(axis=1)}
        if runs.shape[1] > 1:
            drawn |= {f", {100 * end:g}th percentile": runs.quantile(end, axis=1) for end in RANGE}
        drawn |= {f", {name}": pd.Series(level, runs.index) for name, level in panel.reference_lines if level}
        title = panel.full_title or panel.title
        columns += [values.rename(f"{title}{part} ({panel.unit})") for part, values in drawn.items()]
    table = pd.concat(columns, axis=1).sort_index()
    table = table.loc[[name for name in about.regimes if name in table.index]]
    table = table.rename_axis(["Regime", "Year"]).reset_index()
    return table.assign(Regime=[about.regimes[name].label for name in table.Regime])


def draw_series(axes: Axes, panel: Panel, about: About, longest_title: int = 36) -> None:
    lines, present = style.regime_lines(about), panel.values.index.unique("regime")
    floor = 0 if axes.get_autoscaley_on() else axes.get_ylim()[0]  # of a panel that shares this axis
    for regime in present:
        runs, line_style = panel.values.xs(regime).unstack("replicate").sort_index(), lines[regime]
        if runs.shape[1] > 1:
            low, high = runs.quantile(RANGE, axis=1).to_numpy()
            opacity = min(0.12, 0.5 / len(present))
            axes.fill_between(runs.index, low, high, color=line_style["color"], alpha=opacity, linewidth=0)
        marker = "o" if len(runs) == 1 else None
        axes.plot(runs.index, runs.mean(axis=1), linewidth=1.8, marker=marker, **line_style)
    for name, level in panel.reference_lines:
        if level:
            axes.axhline(level, color=style.MUTED, linewidth=0.7)
            side = "top" if name == "Blim" else "bottom"
            axes.text(
                1.01, level, name, size=8, color=style.MUTED, va=side, transform=axes.get_yaxis_transform()
            )
    axes.set_title(style.short(panel.title, longest_title), **style.PLAIN)
    axes.set_ylabel(style.short(panel.unit), **style.PLAIN)
    top = panel.top or max(axes.get_ylim()[1], axes.dataLim.y1, 0) * 1.04 or None
    axes.set_ylim(-0.03 * panel.top if panel.top else min(panel.values.min() * 1.05, floor, 0), top)
    axes.set_xlim(about.first_year - 0.3, about.last_year + 0.3)
    axes.xaxis.set_major_locator(MaxNLocator(5, integer=True, min_n_ticks=1, steps=[1, 2, 5, 10]))
    axes.xaxis.set_major_formatter("{x:.0f}")
    axes.yaxis.set_major_formatter(style.ticks())
    axes.grid(axis="y", color="#e8ebee")


def line_legend(place: Figure | Axes, regimes: Collection[str], about: About) -> None:
    lines = style.regime_lines(about)
    handles = [Line2D([], [], linewidth=1.8, **lines[name]) for name in regimes]
    style.legend(place, handles, [about.regimes[name].label for name in regimes])


def gains(results: ResultTables, regime: str, by: str) -> pd.DataFrame:
    """The change in profit of the largest groups of vessels, by their labels, from loser to winner."""
    table = winners(results, regime, GROUPS[by][1]).nlargest(_MOST_BARS, "vessels").sort_values("mean")
    return table.set_axis([wording.group(name, results._about) for name in table.index])


def winners_and_losers(results: ResultTables, regime: str) -> Chart:
    tables = {by: gains(results, regime, by) for by in GROUPS}
    figure = Chart(
        f"Winners and losers: {results._about.regimes[regime].label}",
        _gains_table(tables, results._about),
        (style.WIDTH, 1.4 + 0.23 * max(map(len, tables.values()))),
    )
    for axes, (by, table) in zip(figure.subplots(1, 2), tables.items(), strict=True):
        draw_gains(axes, table, f"By {GROUPS[by][0]} (vessels at the start)", results._about)
    return figure


def _gains_table(tables: dict[str, pd.DataFrame], about: About) -> pd.DataFrame:
    unit, ends = wording.unit("profit", about), zip(("low", "high"), RANGE, strict=True)
    headers = {"vessels": "Vessels at the start", "mean": f"Change in profit per vessel ({unit})"}
    if about.replicates > 1:
        headers |= {name: f"Change, {100 * end:g}th percentile ({unit})" for name, end in ends}
    headers["better_off"] = "Vessels better off (%)"
    rows = pd.concat({GROUPS[by][0]: table for by, table in tables.items()}, names=["Grouped by", "Group"])
    return rows[list(headers)].rename(columns=headers).reset_index()


def draw_gains(axes: Axes, table: pd.DataFrame, title: str, about: About) -> None:
    rows = range(len(table))
    axes.barh(
        rows,
        table["mean"],
        0.7,
        color=[style.BLUE if gain > 0 else style.VERMILION for gain in table["mean"]],
    )
    axes.hlines(rows, table.low, table.high, color=style.INK, linewidth=1)
    axes.axvline(0, color=style.MUTED, linewidth=0.8)
    labels = [f"{style.short(name)} ({count:,.0f})" for name, count in table.vessels.items()]
    axes.set_yticks(rows, labels, **style.PLAIN)
    axes.set_title(title, **style.PLAIN)
    unit = style.short(wording.unit("profit", about))
    axes.set_xlabel(f"Change in profit per vessel, {unit}", **style.PLAIN)
    axes.set_ylim(-0.7, len(table) - 0.3)
    axes.use_sticky_edges = False
    axes.tick_params(axis="y", length=0, labelcolor=style.INK)
    axes.spines["left"].set_visible(False)
    axes.xaxis.set_major_locator(MaxNLocator(4))
    axes.xaxis.set_major_formatter(style.ticks())
    better = axes.secondary_yaxis("right")
    better.set_yticks(rows, [f"{share:.0f}%" for share in table.better_off])
    better.tick_params(length=0)
    better.spines["right"].set_visible(False)
    better.set_ylabel("Vessels better off")
