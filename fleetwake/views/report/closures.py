"""The report's tables and figure of displacement, for each regime that closes or opens an area."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from fleetwake.results import comparison, effects
from fleetwake.results.about import About
from fleetwake.results.tables import ResultTables
from fleetwake.views import style, wording
from fleetwake.views.report.downloads import Chart, picture
from fleetwake.views.wording import TextTable, amount

_METHODS = {"model": "The model", "spread": "If the days spread in proportion", "vanish": "If they vanish"}
_FATES = {
    "in_port": "In port",
    "not_in_fleet": "Out of the fleet",
    "trespassed": "Still there, against the law",
}
_MOST_MOVES, _MOST_PORTS = 12, 40
EDGE_MEASURES = {"crowding": "Crowding", "catch_rate": "Catch rate"}
_EDGE_UNITS = {"crowding": "days a year per 1,000 km²", "catch_rate": "kg landed per day"}


def sections(results: ResultTables) -> Iterator[dict[str, Any]]:
    about, focus = results._about, comparison.focus_fleets(results)
    moves, costs, shortcuts = effects.moves(results), effects.losses(results), effects.shortcuts(results)
    changing = {
        *(comparison.closed_years(results) if len(moves) else ()),
        *costs.regime[costs.welfare_loss != 0],
    }
    if not changing:
        return
    tables = (
        moves[moves.fleet.isin(focus)],
        shortcuts if comparison.has_money(results) else shortcuts[shortcuts.indicator == "days"],
        costs,
        effects.edges(results),
    )
    for regime in (name for name in about.regimes if name in changing):
        moved, methods, losses, edges = (table[table.regime == regime] for table in tables)
        yield {
            "label": about.regimes[regime].label,
            "shortcuts": _shortcuts(methods, about),
            "costs": _costs(losses, about),
            "edges": len(edges) > 1 and picture(edge_figure(edges, regime, about)),
            "moves": _moves(moved, about),
            "losses": [_losses(losses, by, about) for by in ("port", "size_class") if len(losses)],
        }


def _shortcuts(rows: pd.DataFrame, about: About) -> TextTable:
    lines = []
    for key, own in rows.groupby(["indicator", "stock"], sort=False):
        own = own.set_index("method").loc[list(_METHODS)]
        lines.append(wording.change_row(key, own.change, own.percent, about))
    return TextTable(["", *_METHODS.values()], lines)


def _costs(losses: pd.DataFrame, about: About) -> list[str]:
    if losses.empty:
        return []
    total, sentences = losses.select_dtypes("number").sum(skipna=False), []
    units = {"steaming_km": "km of steaming", "fuel_litres": "litres of fuel", "co2_t": "tonnes of CO₂"}
    if parts := [f"{amount(total[key], True)} {unit}" for key, unit in units.items() if total[key]]:
        sentences.append(f"The change in a mean year of the whole run: {wording.listed(parts)}.")
    if math.isnan(total.welfare_loss):
        reason = "a fleet's choice of area has no term in money"
        if others := [
            fleet.label
            for name, fleet in about.fleets.items()
            if any(name in each.strategies for each in about.regimes.values())
        ]:
            reason = f"it needs utilities, and the strategy of {wording.listed(others)} has none"
        return [*sentences, f"The welfare loss is not known, because {reason}."]
    loss = f"{amount(abs(total.welfare_loss))} {wording.unit('profit', about)}"
    return [
        *sentences,
        f"The grounds that the vessels {'lose' if total.welfare_loss >= 0 else 'gain'} are worth {loss} to "
        "them. This welfare measure comes from the log-sum of their utilities. It assumes that they keep the "
        "law, and leaves out what the stocks gain."
        + " Days that they make up later do not reduce it."
        * about.by_day,
    ]


def _moves(rows: pd.DataFrame, about: About) -> TextTable:
    several = len({*rows.from_rigging, *rows.to_rigging} - {""}) > 1

    def place(area: str, rigging: str) -> str:
        return rigging if about.is_grid else about.place_label(area) + f", {rigging}" * several

    if about.is_grid:  # the distances stand in for the names of the cells
        rows = rows.assign(from_area="", to_area="") if several else rows.iloc[:0]
    days = (
        rows.groupby(["from_area", "from_rigging", "fate", "to_area", "to_rigging"]).days.sum().astype(float)
    )
    largest = days.nlargest(_MOST_MOVES)
    lines = [
        [place(*key[:2]), _FATES.get(key[2]) or place(*key[3:]), amount(own)] for key, own in largest.items()
    ]
    if len(days) > len(largest):
        lines.append([f"{len(days) - len(largest):,} smaller flows", "", amount(days.sum() - largest.sum())])
    return TextTable(["From", "To", "Days a year"], lines, text_columns=2)


def _losses(rows: pd.DataFrame, by: str, about: About) -> TextTable:
    money = about.currency or "money"
    headings = {
        "days": "Days",
        "steaming_km": "Steaming, km",
        "co2_t": "CO₂, t",
        "profit": f"Profit, {money}",
        "welfare_loss": f"Welfare loss, {money}",
    }
    groups = rows.groupby([by] if by == "port" else ["fleet", by])[["vessels", *headings]]
    sums = groups.sum().where(groups.count().eq(groups.size(), axis=0))  # a part of a sum is not the sum
    sums = sums.nlargest(_MOST_PORTS, "vessels").sort_values("profit")
    shown = [key for key in headings if sums[key].fillna(0).any()]
    lines = [
        [
            wording.group(name, about),
            f"{row.vessels:,.0f}",
            *("" if math.isnan(row[key]) else amount(row[key], key != "welfare_loss") for key in shown),
        ]
        for name, row in sums.iterrows()
    ]
    return TextTable([by.capitalize().replace("_", " "), "Vessels", *map(headings.__getitem__, shown)], lines)


def edge_figure(edges: pd.DataFrame, regime: str, about: About) -> Chart:
    measures = list(EDGE_MEASURES) if about.stocks else ["crowding"]
    table = pd.DataFrame({"From the closure (km)": edges.from_km, "Up to (km)": edges.to_km})
    for measure in measures:
        for when, suffix in (("without", "_before"), ("with", "")):
            header = f"{EDGE_MEASURES[measure]} {when} the closure ({_EDGE_UNITS[measure]})"
            table[header] = _edge_values(edges, measure, suffix)
    figure = Chart(f"By distance: {about.regimes[regime].label}", table, (style.WIDTH, 3.3))
    for place, measure in enumerate(measures, 1):
        bars = edge_bars(figure.add_subplot(1, len(measures), place), edges, measure, regime, about)
    style.legend(figure, bars, [about.regimes[name].label for name in (about.reference, regime)])
    return figure


def _edge_values(edges: pd.DataFrame, measure: str, suffix: str) -> pd.Series:
    if measure == "crowding":
        return 1000 * edges[f"days{suffix}"] / edges.size_km2
    return edges[f"kg_per_day{suffix}"]


def edge_bars(axes: Axes, edges: pd.DataFrame, measure: str, regime: str, about: About) -> list[Any]:
    """Draw bars of `crowding` or of the `catch_rate` by distance, without the regime and with it."""
    places, lines, bars = np.arange(len(edges)), style.regime_lines(about), []
    for shift, name, suffix in ((-0.2, about.reference, "_before"), (0.2, regime, "")):
        values = _edge_values(edges, measure, suffix)
        colour = style.MUTED if suffix else lines[name]["color"]
        bars.append(axes.bar(places + shift, values, 0.38, color=colour, label=about.regimes[name].label))
    bands = zip(edges.from_km, edges.to_km, strict=True)
    axes.set_xticks(places, [f"{amount(low)}-{amount(high)}" if high else "Inside" for low, high in bands])
    axes.set(xlabel="Km from the closure", xlim=(-0.6, len(edges) - 0.4))  # a band may have no bar
    axes.set_title(EDGE_MEASURES[measure])
    axes.set_ylabel(_EDGE_UNITS[measure].capitalize())
    axes.yaxis.set_major_formatter(style.ticks())
    return bars
