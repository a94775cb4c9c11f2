"""Time series, and winners and losers."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator

from fleetwake.report import style, wording
from fleetwake.results.about import About
from fleetwake.results.comparison import PAIR, RANGE, winners, yearly_fleets
from fleetwake.results.tables import Results

_MOST_BARS = 40


class Panel(NamedTuple):
    title: str
    unit: str
    values: pd.Series
    """By (regime, replicate, year). It need not have every regime."""
    marks: tuple[tuple[str, float | None], ...] = ()
    """Levels to rule across it, by name."""
    top: float | None = None


def stock_series(results: Results) -> Figure:
    about, stocks = results._about, results.stocks.set_index(["stock", *PAIR, "year"])
    panels = []
    for name, stock in about.stocks.items():
        ssb, *rest = (
            _panel((column, name), stocks.xs(name)[column], about)
            for column in ("ssb_t", "landings_t", "f_mean")
        )
        panels += [ssb._replace(marks=(("Blim", stock.blim), ("Bpa", stock.bpa))), *rest]
    return series(panels, about)


def fleet_series(results: Results, indicators: list[str]) -> Figure:
    yearly, about = yearly_fleets(results), results._about
    return series([_panel((name, ""), yearly[name], about) for name in indicators], about)


def _panel(key: wording.Key, values: pd.Series, about: About) -> Panel:
    return Panel(wording.title(key, about), wording.unit(key[0], about), values)


def series(panels: Sequence[Panel], about: About, columns: int = 3) -> Figure:
    rows, lines = math.ceil(len(panels) / columns), style.regime_lines(about)
    figure = Figure((style.WIDTH, 0.3 + 0.2 * math.ceil(len(lines) / 4) + 2.5 * rows), layout="constrained")
    for place, panel in enumerate(panels, 1):
        axes, present = figure.add_subplot(rows, columns, place), panel.values.index.unique("regime")
        for regime in present:
            runs, look = panel.values.xs(regime).unstack("replicate").sort_index(), lines[regime]
            if runs.shape[1] > 1:
                low, high = runs.quantile(RANGE, axis=1).to_numpy()
                shade = min(0.12, 0.5 / len(present))
                axes.fill_between(runs.index, low, high, color=look["color"], alpha=shade, linewidth=0)
            marker = "o" if len(runs) == 1 else None
            axes.plot(runs.index, runs.mean(axis=1), linewidth=1.8, marker=marker, **look)
        for name, level in panel.marks:
            if level:
                axes.axhline(level, color=style.MUTED, linewidth=0.7)
                side = "top" if name == "Blim" else "bottom"
                axes.text(
                    1.01,
                    level,
                    name,
                    size=8,
                    color=style.MUTED,
                    va=side,
                    transform=axes.get_yaxis_transform(),
                )
        axes.set_title(style.short(panel.title, 36))
        axes.set_ylabel(style.short(panel.unit))
        top = panel.top or max(axes.get_ylim()[1] * 1.04, 0) or None
        axes.set_ylim(bottom=-0.03 * panel.top if panel.top else min(panel.values.min() * 1.05, 0), top=top)
        axes.set_xlim(about.first_year - 0.3, about.last_year + 0.3)
        axes.xaxis.set_major_locator(MaxNLocator(5, integer=True, min_n_ticks=1, steps=[1, 2, 5, 10]))
        axes.xaxis.set_major_formatter("{x:.0f}")
        axes.yaxis.set_major_formatter(style.ticks())
        axes.grid(axis="y", color="#e8ebee")
    handles = [Line2D([], [], linewidth=1.8, **look) for look in lines.values()]
    style.legend(figure, handles, [regime.label for regime in about.regimes.values()])
    return figure


def winners_and_losers(results: Results, regime: str) -> Figure:
    about = results._about
    ports = winners(results, regime, ["port"]).nlargest(_MOST_BARS, "vessels").sort_values("mean")
    ports.index = [wording.group(name, about) for name in ports.index]
    classes = (
        winners(results, regime, ["fleet", "size_class"]).nlargest(_MOST_BARS, "vessels").sort_values("mean")
    )
    classes.index = [wording.group(name, about) for name in classes.index]
    rows = max(len(ports), len(classes))
    figure = Figure((style.WIDTH, 1.4 + 0.23 * rows), layout="constrained")
    for axes, table, title in zip(
        figure.subplots(1, 2), (ports, classes), ("By home port", "By size class"), strict=True
    ):
        _bars(axes, table)
        axes.set_title(f"{title} (vessels at the start)")
        axes.set_xlabel(f"Change in profit per vessel, {style.short(wording.unit('profit', about))}")
    return figure


def _bars(axes: Axes, table: pd.DataFrame) -> None:
    rows = range(len(table))
    axes.barh(
        rows,
        table["mean"],
        0.7,
        color=[style.BLUE if gain > 0 else style.VERMILION for gain in table["mean"]],
    )
    axes.hlines(rows, table.low, table.high, color=style.INK, linewidth=1)
    axes.axvline(0, color=style.MUTED, linewidth=0.8)
    axes.set_yticks(rows, [f"{style.short(name)} ({count:,.0f})" for name, count in table.vessels.items()])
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
