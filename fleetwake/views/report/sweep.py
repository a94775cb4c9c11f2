"""The page of a sweep."""

import math
from collections.abc import Iterator

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from fleetwake.views import style, wording
from fleetwake.views.report.downloads import Chart, picture
from fleetwake.views.report.page import template
from fleetwake.views.wording import TextTable, amount, percent
from fleetwake.workflows.sweep.tables import SweepTables

_SHOWN = ("ssb_t", "landings_t", "profit", "net_profit", "npv", "benthic_state_km2")
_MOST_PARAMETERS = 12


def render(sweep: SweepTables) -> str:
    about = sweep._about
    keys = [key for key in _indicators(sweep) if key[0] in _SHOWN or (key[0] == "days" and not about.stocks)]
    with style.house_style():
        parts = [
            {
                "title": wording.title_with_unit(key, about),
                "ranking": len(about.regimes) > 1 and _ranking(sweep, key),
                "scatter": picture(_scatter(sweep, key)),
                "indices": (figure := _indices(sweep, key)) and picture(figure),
            }
            for key in keys
        ]
    return template("sweep.html.jinja").render(
        about=about,
        method=sweep._method,
        count=len(sweep.samples),
        summary=summary(sweep),
        ranges=TextTable(["Parameter", "Values"], list(_ranges(sweep)), 2),
        parts=parts,
    )


def _indicators(sweep: SweepTables) -> list[wording.Key]:
    """Each indicator with its stock. Without a stock, those that are always 0 are left out."""
    groups = sweep.table.groupby(["indicator", "stock"], sort=False)["mean"]
    return [key for key, means in groups if sweep._about.stocks or means.any()]


def summary(sweep: SweepTables) -> TextTable:
    about, lines, rankings = sweep._about, [], sweep.ranking().groupby(["indicator", "stock"], sort=False)
    for key in _indicators(sweep):
        rows = rankings.get_group(key)
        top = rows[rows["rank"] == 1]
        name = "A tie" if len(top) > 1 else about.regimes[top.regime.iloc[0]].label
        shares = (percent(100 * each) for each in (top.highest.min(), top.order_holds.iloc[0]))
        lines.append([wording.title(key, about), name, *shares])
        if len(about.regimes) == 2:
            other = rows[rows.regime != about.reference].iloc[0]
            lines[-1].append(f"{amount(other.least, True)} to {amount(other.most, True)}")
    headings = ["", "Highest at the scenario's own values", "Stays highest", "Whole order holds"]
    return TextTable(headings + ["Change from the reference"] * (len(about.regimes) == 2), lines, 2)


def _ranges(sweep: SweepTables) -> Iterator[list[str]]:
    for name, values in sweep.samples.items():
        numeric = values.dtype.kind in "if"
        text = (
            f"{values.min():,.6g} to {values.max():,.6g}"
            if numeric
            else ", ".join(values.astype(str).unique())
        )
        yield [str(name).removesuffix("*"), text + " times its value" * str(name).endswith("*")]


def _ranking(sweep: SweepTables, key: wording.Key) -> TextTable:
    rows = _rows_of(sweep.ranking(), key).sort_values("rank", kind="stable")
    lines = [
        [
            sweep._about.regimes[row.regime].label,
            *(amount(each, True) for each in (row.change, row.least, row.most)),
            *(percent(100 * each) for each in (row.above, row.highest)),
        ]
        for row in rows.itertuples()
    ]
    return TextTable(
        ["From the highest down", "Change", "Least", "Most", "Above the reference", "Highest"], lines
    )


def _rows_of(table: pd.DataFrame, key: wording.Key) -> pd.DataFrame:
    return table[(table.indicator == key[0]) & (table.stock == key[1])]


def _regimes(sweep: SweepTables) -> list[str]:
    """The regimes whose change is drawn; or the only regime, whose level is drawn."""
    return list(sweep._about.regimes)[1:] or list(sweep._about.regimes)


def _scatter(sweep: SweepTables, key: wording.Key) -> Chart:
    about = sweep._about
    names = list(sweep.samples)[:_MOST_PARAMETERS]
    lines = style.regime_lines(sweep._about)
    rows = _rows_of(sweep.table, key)
    column = "change" if len(lines) > 1 else "mean"
    across = min(max(len(names), 2), 3)
    down = math.ceil(len(names) / across)
    drawn, title = rows[rows.regime.isin(_regimes(sweep))], wording.title(key, about)
    table = sweep.samples.loc[drawn["sample"], names].rename(columns=_parameter)
    table = table.rename_axis("Sample").reset_index()
    table.insert(1, "Regime", [about.regimes[name].label for name in drawn.regime])
    table[f"{title}, {column} ({wording.unit(key[0], about)})"] = drawn[column].to_numpy()
    figure, first = Chart(f"{title} by parameter", table, (style.WIDTH, 0.5 + 2.6 * down)), None
    for place, name in enumerate(names):
        axes = figure.add_subplot(down, across, place + 1, sharey=first)
        first, values = first or axes, sweep.samples[name]
        values = values if values.dtype.kind in "if" else values.astype(str).map(style.short)
        for regime in _regimes(sweep):
            own = rows[rows.regime == regime]
            axes.scatter(
                values[own["sample"]], own[column], s=14, alpha=0.7, linewidth=0, color=lines[regime]["color"]
            )
        axes.axhline(0, color=style.MUTED, linewidth=0.7)
        axes.set_xlabel(_short_key(name))
        if values.dtype.kind in "if":
            axes.locator_params(axis="x", nbins=5)
        axes.set_ylabel(
            "" if place % across else f"{column.capitalize()}, {style.short(wording.unit(key[0], about), 22)}"
        )
        axes.yaxis.set_major_formatter(style.ticks())
    handles = [
        Line2D([], [], marker="o", linestyle="", color=lines[regime]["color"]) for regime in _regimes(sweep)
    ]
    style.legend(figure, handles, [about.regimes[regime].label for regime in _regimes(sweep)])
    return figure


def _indices(sweep: SweepTables, key: wording.Key) -> Chart | None:
    if sweep.sensitivity.empty:
        return None
    rows = _rows_of(sweep.sensitivity, key)
    if (rows := rows[rows.regime.isin(_regimes(sweep))]).empty:
        return None
    column, regimes = "mu_star" if sweep._method == "morris" else "total", rows.regime.unique()
    names = rows.groupby("parameter")[column].max().nlargest(_MOST_PARAMETERS).index
    unit, drawn = wording.unit(key[0], sweep._about), rows[rows.parameter.isin(names)]
    index, of = (
        ("Mean size of the effect", unit) if column == "mu_star" else ("Total index", "share of the variance")
    )
    table = {
        "Regime": [sweep._about.regimes[name].label for name in drawn.regime],
        "Parameter": drawn.parameter.map(_parameter),
        f"{index} ({of})": drawn[column],
        f"95% margin ({of})": drawn.margin,
    }
    figure = Chart(
        f"Sensitivity of {wording.title(key, sweep._about)}",
        pd.DataFrame(table),
        (style.WIDTH, 0.9 + len(names) * (0.15 + 0.13 * len(regimes))),
    )
    axes: Axes = figure.subplots()
    for place, regime in enumerate(regimes):
        own, height = rows[rows.regime == regime].set_index("parameter").loc[names], 0.8 / len(regimes)
        colour = style.regime_lines(sweep._about)[regime]["color"]
        axes.barh(
            np.arange(len(names)) - 0.4 + (place + 0.5) * height,
            own[column],
            height,
            xerr=own.margin,
            color=colour,
            error_kw={"linewidth": 0.8},
        )
    axes.set_yticks(range(len(names)), list(map(_short_key, names)))
    axes.invert_yaxis()
    axes.set_xlim(left=0)
    axes.xaxis.set_major_formatter(style.ticks())
    axes.set_xlabel(
        f"Mean size of the effect over the whole range (Morris), {unit}"
        if column == "mu_star"
        else "Share of the variance, with interactions (Sobol)"
    )
    return figure


def _parameter(name: str) -> str:
    return name.removesuffix("*") + " (factor)" * name.endswith("*")


def _short_key(name: str) -> str:
    """A key that fits an axis. Its end is kept, which tells more than its start."""
    name = _parameter(name)
    return name if len(name) <= 44 else "\N{HORIZONTAL ELLIPSIS}" + name[-43:]
