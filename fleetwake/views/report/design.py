"""The page of a search for closures."""

import calendar
import math
from collections.abc import Sequence

import pandas as pd

from fleetwake.views import style, wording
from fleetwake.views.basemap import Basemap, is_mapped
from fleetwake.views.report.downloads import Chart, picture
from fleetwake.views.report.page import template
from fleetwake.views.wording import TextTable, amount, percent
from fleetwake.workflows.design.tables import DesignTables


def render(found: DesignTables) -> str:
    about = found.results._about
    with style.house_style():
        front, maps = picture(_front(found)), is_mapped(about) and picture(_maps(found))
    areas = [[row.regime, ", ".join(row.areas)] for row in found.picks.itertuples()]
    return template("design.html.jinja").render(
        about=about,
        stock=found._stock and about.stocks[found._stock].label,
        picks=picks(found),
        areas=TextTable(["Regime", "Areas"], areas, 2),
        last_year=found._last_year,
        notes=found.notes,
        front=front,
        maps=maps,
    )


def picks(found: DesignTables) -> TextTable:
    """The picks as text. Without a stock, the gain is the closed sea, so it has no columns of its own."""
    about, lines = found.results._about, []
    for row in found.picks.itertuples():
        margin = f" ±{percent(row.gain_margin)}" if row.gain_margin > 0 else ""
        gain = [percent(row.gain, True), percent(row.fresh_gain, True) + margin] if found._stock else []
        loss = [amount(row.loss), f"{amount(row.fresh_loss)} ±{amount(row.loss_margin)}"]
        closure = [about.regimes[row.regime].label, _season(row.months), percent(100 * row.size)]
        lines.append([*closure, *gain, *loss, "Yes" if row.holds else "No"])
    scores = ["Days displaced a year"]
    if found._stock:
        scores = ["Gain", "On fresh seeds", f"Loss, {about.currency or 'money'}"]
    return TextTable(["", "Months", "Of the sea", *scores, "On fresh seeds", "Holds"], lines, 2)


def _season(months: Sequence[int]) -> str:
    names = [calendar.month_abbr[month] for month in months]
    if len(set(months)) == 12:
        return "All year"
    in_a_row = len(months) > 1 and all(
        month == (months[0] + n - 1) % 12 + 1 for n, month in enumerate(months)
    )
    return f"{names[0]}-{names[-1]}" if in_a_row else ", ".join(names)


def _front(found: DesignTables) -> Chart:
    about, tried, chosen = found.results._about, found.tried, found.picks
    figure = Chart("Gain against loss", _front_table(found), (style.WIDTH, 5))
    axes, front = figure.subplots(), tried[tried.on_front].sort_values("gain")
    axes.scatter(tried.loss, tried.gain, s=10, color="#b5bdc6", linewidth=0, label="Tried")
    axes.plot(front.loss, front.gain, "o-", color=style.BLUE, markersize=4, linewidth=1, label="The front")
    axes.errorbar(
        chosen.fresh_loss,
        chosen.fresh_gain,
        chosen.gain_margin.fillna(0),
        chosen.loss_margin,
        "D",
        color=style.VERMILION,
        markersize=5,
        linewidth=1,
        label="Picks, on fresh seeds",
    )
    for number, row in enumerate(chosen.itertuples(), 1):
        axes.plot(
            [row.loss, row.fresh_loss], [row.gain, row.fresh_gain], ":", color=style.VERMILION, linewidth=0.8
        )
        axes.annotate(str(number), (row.fresh_loss, row.fresh_gain), (-12, 5), textcoords="offset points")
    axes.axhline(0, color=style.MUTED, linewidth=0.7)
    axes.axvline(0, color=style.MUTED, linewidth=0.7)
    if found._stock is None:
        axes.set(xlabel="Days displaced a year", ylabel="Sea closed on an average day, %")
    else:
        axes.set_xlabel(f"The owners' loss of net present value, {about.currency or 'money'}")
        axes.set_ylabel(f"Gain in {style.short(wording.title(('ssb_t', found._stock), about))}, %")
    axes.xaxis.set_major_formatter(style.ticks())
    style.legend(figure, *axes.get_legend_handles_labels())
    return figure


def _front_table(found: DesignTables) -> pd.DataFrame:
    about, tried, chosen = found.results._about, found.tried, found.picks
    loss, gain = "Days displaced (days a year)", "Sea closed on an average day (%)"
    if found._stock:
        loss = f"Owners' loss of net present value ({wording.unit('npv', about)})"
        gain = f"Gain in {wording.title(('ssb_t', found._stock), about)} (%)"
    labels = [about.regimes[name].label for name in chosen.regime]
    fresh = {
        "Point": "Pick, on fresh seeds",
        "Pick": labels,
        loss: chosen.fresh_loss,
        gain: chosen.fresh_gain,
    }
    fresh |= {f"95% margin: {loss}": chosen.loss_margin, f"95% margin: {gain}": chosen.gain_margin}
    points = tried.on_front.map({True: "On the front", False: "Tried"})
    parts = [
        fresh,
        {"Point": "Pick, in the search", "Pick": labels, loss: chosen.loss, gain: chosen.gain},
        {"Point": points, loss: tried.loss, gain: tried.gain},
    ]
    return pd.concat(map(pd.DataFrame, parts), ignore_index=True)


def _maps(found: DesignTables) -> Chart:
    about, basemap = found.results._about, Basemap(found.results._about)
    sea, down = found.scenario._setup(about.reference).sea, math.ceil(len(found.picks) / 3)
    members = {
        row.regime: {each for name in row.areas for each in sea.members(name)}
        for row in found.picks.itertuples()
    }
    rows = [
        (about.regimes[row.regime].label, _season(row.months), name)
        for row in found.picks.itertuples()
        for name in basemap.waters
        if name in members[row.regime]
    ]
    table = pd.DataFrame(rows, columns=["Pick", "Months", "Closed area"])
    figure = Chart("The picks' areas", table, (style.WIDTH, down * (style.WIDTH / 3 * basemap.height + 0.4)))
    for place, row in enumerate(found.picks.itertuples(), 1):
        axes = figure.add_subplot(down, 3, place)
        closed = members[row.regime]
        basemap.draw(axes, [style.ORANGE if name in closed else "white" for name in basemap.waters], closed)
        axes.set_title(style.short(f"{about.regimes[row.regime].label}: {_season(row.months)}", 36))
    return figure
