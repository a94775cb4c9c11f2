"""Charts of a model's values beside the observed ones."""

import math
from collections.abc import Iterator
from typing import Any

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter, MaxNLocator

from calibration.observation import AXES
from calibration.tuning.parameters import described
from fleetwake.views import style
from fleetwake.views.report.downloads import Chart
from fleetwake.workflows.study.estimates import EstimateTables

_MOST_PANELS = 12
_USE = {"years": "Fitted or held out"}
_STYLES: dict[str, dict[str, Any]] = {
    "before": {"label": "Before", "color": style.ORANGE, "marker": "x", "linestyle": "--"},
    "calculated": {
        "label": "After",
        "color": style.BLUE,
        "marker": "s",
        "markersize": 8,
        "fillstyle": "none",
    },
    "observed": {
        "label": "Observed",
        "color": style.INK,
        "marker": "o",
        "markersize": 4,
        "linestyle": "none",
    },
}
_UNITS = {
    **dict.fromkeys(("landings", "reported_landings", "discards", "biomass", "ssb"), "tonnes"),
    **dict.fromkeys(("numbers", "catch_numbers", "recruits"), "fish"),
    **dict.fromkeys(("f", "area_f"), "F"),
    "effort": "days",
}
_CURVE_AXES = {
    "growth": ("age, years", "length, cm"),
    "weight": ("length, cm", "weight, kg"),
    "maturity": ("length, cm", "share mature"),
    "selection": ("length, cm", "share retained"),
    "discards": ("length, cm", "share discarded"),
}


def shares(estimates: EstimateTables) -> Iterator[Chart]:
    """Each alternative's share over time, for the most chosen ones."""
    for (fleet, choice), rows in estimates.comparison.groupby(["fleet", "choice"], sort=False):
        rows = rows.assign(time=rows.year + (rows.period - 0.5) / estimates.scenario.periods)
        order = rows.groupby("alternative")["observed"].sum().sort_values(ascending=False).index
        shown = order[:_MOST_PANELS]
        some = f", the {len(shown)} most chosen of {len(order)}" * (len(shown) < len(order))
        headers = {name: name.capitalize() for name in ("alternative", "year", "period")} | _USE
        headers |= {name: f"{name.capitalize()} (share of effort)" for name in ("observed", "predicted")}
        table = rows.loc[rows.alternative.isin(shown), list(headers)].rename(columns=headers)
        figure, panels = _figure(
            f"{fleet}: {choice}{some}", table, len(shown), min(len(shown), 3 + (len(shown) % 4 == 0))
        )
        for axes, name in zip(panels, shown, strict=True):
            own = rows[rows.alternative == name]
            axes.plot(own.time, own.observed, "o", markersize=3, color=style.INK, label="Observed")
            axes.plot(own.time, own.predicted, color=style.BLUE, label="Predicted")
            _mark_held_out(axes, own.year[own.years == "held out"], 0.0)
            axes.set(title=style.short(name), ylim=(0, None), ylabel="share of effort")
            axes.yaxis.set_major_formatter(FuncFormatter(lambda share, _: f"{100 * share:.3g}%"))
        style.legend(figure, *panels[0].get_legend_handles_labels())
        yield figure


def observations(estimates: EstimateTables) -> Iterator[Chart]:
    for name, rows in estimates.comparison.groupby("observations", sort=False):
        rows = rows.dropna(axis=1, how="all")
        few = "year" in rows and rows.year.nunique() == 1 and len(rows) <= 30
        yield (_curve if "x" in rows else _one_year if few else _time_series)(str(name), rows)


def _table(rows: pd.DataFrame) -> pd.DataFrame:
    """Every value, with what it is of. The totals by year are their sums, or for F their means."""
    unit = _UNITS.get(rows.quantity.iloc[0], "index")
    keys = [key for key in rows if any(key in axes for axes in AXES.values())]
    headers = {key: key.capitalize().replace("_", " ") for key in keys} | _USE
    headers |= {column: f"{options['label']} ({unit})" for column, options in _STYLES.items()}
    return rows[list(headers)].rename(columns=headers)


def _curve(title: str, rows: pd.DataFrame) -> Chart:
    rows = rows.sort_values("x")
    across, up = _CURVE_AXES.get(rows.quantity.iloc[0], ("SSB, tonnes", "recruits"))
    table = pd.DataFrame({across: rows.x, f"Observed {up}": rows.observed, f"Fitted {up}": rows.calculated})
    figure, [axes] = _figure(title, table, 1, 2, 3.2)
    axes.plot(rows.x, rows.observed, "o", markersize=3, color=style.INK, label="Observed")
    axes.plot(rows.x, rows.calculated, color=style.BLUE, label="Fitted")
    axes.set(xlabel=across, ylabel=up, ylim=(0, None))
    axes.xaxis.set_major_formatter(style.ticks())
    axes.legend()
    return figure


def _one_year(title: str, rows: pd.DataFrame) -> Chart:
    """One year's values, each under its name."""
    figure = Chart(title, _table(rows), (style.WIDTH, 1.2 + 0.28 * len(rows)))
    axes, places = figure.add_subplot(), range(len(rows))
    named = [axis for axis in AXES["landings"] if axis in rows and rows[axis].nunique() > 1]
    for column, options in _STYLES.items():
        axes.plot(rows[column], places, **options)[0].set_linestyle("none")
    axes.set_yticks(places, [style.short(name, 60) or "all" for name in described(rows[named])])
    axes.set(
        xlabel=f"{_UNITS.get(rows.quantity.iloc[0], 'index')}, {rows.year.iloc[0]:.0f}",
        xlim=(0, None),
        ylim=(len(rows) - 0.5, -0.5),
    )
    axes.xaxis.set_major_formatter(style.ticks())
    style.legend(figure, *axes.get_legend_handles_labels())
    return figure


def _time_series(title: str, rows: pd.DataFrame) -> Chart:
    """Each stock's total by year, and every value against its calculated one."""
    unit = _UNITS.get(rows.quantity.iloc[0], "index")
    stocks = list(rows.groupby("stock", sort=False))[: _MOST_PANELS - 1] if "stock" in rows else [("", rows)]
    figure, [*panels, scatter] = _figure(title, _table(rows), len(stocks) + 1, min(len(stocks) + 1, 3), 3.2)
    mean = unit == "F"
    for axes, (stock, own) in zip(panels, stocks, strict=True):
        years = own.groupby("year")[["observed", "before", "calculated"]].agg("mean" if mean else "sum")
        years.index = years.index.astype(int)
        for column, options in _STYLES.items():
            axes.plot(years[column], **options)
        _mark_held_out(axes, own.year[own.years == "held out"], -0.5)
        axes.set(
            title=style.short(f"{'Mean' if mean else 'Sum'} by year{f': {stock}' * bool(stock)}"), ylabel=unit
        )
        axes.set(xlim=(years.index[0] - 0.5, years.index[-1] + 0.5), ylim=(0, 1.1 * years.max(axis=None)))
    top = 1.05 * rows[["observed", "before", "calculated"]].max(axis=None)
    scatter.plot([0, top], [0, top], color=style.MUTED, linewidth=0.7)
    for column in ("before", "calculated"):
        scatter.plot(rows[column], rows.observed, **_STYLES[column])[0].set(linestyle="none", markersize=5)
    scatter.set(
        title="Every value",
        xlabel=f"calculated, {unit}",
        ylabel=f"observed, {unit}",
        xlim=(0, top),
        ylim=(0, top),
    )
    scatter.xaxis.set(major_locator=MaxNLocator(4), major_formatter=style.ticks())
    style.legend(figure, *panels[0].get_legend_handles_labels())
    return figure


def _figure(
    title: str, table: pd.DataFrame, count: int, columns: int, height: float = 2.4
) -> tuple[Chart, list[Axes]]:
    rows = math.ceil(count / columns)
    figure = Chart(title, table, (style.WIDTH, 0.4 + height * rows))
    panels = [figure.add_subplot(rows, columns, place + 1) for place in range(count)]
    for axes in panels:
        axes.xaxis.set_major_locator(MaxNLocator(5, integer=True, min_n_ticks=1))
        axes.ticklabel_format(axis="x", useOffset=False)
        axes.yaxis.set_major_formatter(style.ticks())
    return figure, panels


def _mark_held_out(axes: Axes, years: pd.Series, shift: float) -> None:
    if len(years):
        axes.axvspan(
            years.min() + shift,
            years.max() + 1 + shift,
            color=style.MUTED,
            alpha=0.12,
            linewidth=0,
            label="Held out",
        )
