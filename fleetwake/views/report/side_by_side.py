"""The page that compares one cut in effort under several models."""

import pandas as pd

from fleetwake.results.about import Regime
from fleetwake.views import style, wording
from fleetwake.views.report.charts import Panel, series
from fleetwake.views.report.downloads import Chart, picture
from fleetwake.views.report.page import template
from fleetwake.workflows.side_by_side.tables import CUT, HELD, SideBySideTables

_KEY = ["indicator", "stock"]
_TITLES = {"change": "What the cut changes", HELD: "With the days held", CUT: "With the days cut"}
_MONEY = ("value_added", "net_profit")


def render(found: SideBySideTables) -> str:
    about = found.results["agents"]._about
    with style.house_style():
        pictures = {name: picture(figure(found, name)) for name in ("change", HELD, CUT)}
    return template("side_by_side.html.jinja").render(
        about=about,
        question=question(found),
        fleets=[about.fleets[name].label for name in found._fleets],
        models=[wording.MODELS[model] for model in found.results],
        effects=effects(found),
        start=_first_year(found),
        notes=found.notes,
        **pictures,
    )


def question(found: SideBySideTables) -> str:
    return f"What do {100 * found._cut:g}% fewer days from {found._first_year} do?"


def effects(found: SideBySideTables) -> wording.TextTable:
    """Each indicator's change under each model."""
    about, groups = found.results["agents"]._about, found.compare().groupby(_KEY, sort=False)
    return _by_model(found, [wording.change_row(key, own.change, own.percent, about) for key, own in groups])


def _first_year(found: SideBySideTables) -> wording.TextTable:
    about, table = found.results["agents"]._about, found.table
    groups = table[(table.year == about.first_year) & (table.regime == HELD)].groupby(_KEY, sort=False)
    rows = [[wording.title_with_unit(key, about), *map(wording.amount, own.value)] for key, own in groups]
    return _by_model(found, rows)


def _by_model(found: SideBySideTables, rows: list[list[str]]) -> wording.TextTable:
    return wording.TextTable(["", *(wording.MODELS[model] for model in found.results)], rows)


def figure(found: SideBySideTables, what: str) -> Chart:
    """A regime's levels, or the change between them. The models take the place of regimes."""
    about, panels = found.results["agents"]._about, []
    for key, rows in found.table.groupby(_KEY, sort=False):
        rows = rows.assign(replicate=0).set_index(["model", "replicate", "year", "regime"])
        both = rows.value.unstack(sort=False)
        unit = wording.unit(key[0], about)
        values: pd.Series = both[CUT] - both[HELD] if what == "change" else both[what]
        if what == "change" and key[0] not in _MONEY and (both[HELD] > 0).all():
            values, unit = 100 * values / both[HELD], "% change"
        panels.append(Panel(wording.title(key, about), unit, values.rename_axis(index={"model": "regime"})))
    models = {model: Regime(label=wording.MODELS[model], closed_areas=[]) for model in found.results}
    return series(_TITLES[what], panels, about.model_copy(update={"regimes": models}), lines="Model")
