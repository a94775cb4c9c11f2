"""The report of a run, as one HTML file that needs no network."""

from typing import Any

import jinja2

from abm.ensemble import SHORTCUT_REPLICATES
from fleetwake.results import comparison, evaluation
from fleetwake.results.losers import losers as loser_table
from fleetwake.results.seabed import seabed_comparison, years_to_show
from fleetwake.results.sensitivity import sensitivity
from fleetwake.results.tables import ResultTables
from fleetwake.views import style, wording
from fleetwake.views.animation.effort import EffortFrames
from fleetwake.views.animation.library import map_script, map_style
from fleetwake.views.animation.projection import DISCLAIMER
from fleetwake.views.animation.tracks import TrackFrames
from fleetwake.views.basemap import Basemap, is_mapped
from fleetwake.views.report import (
    charts,
    closures,
    displacement,
    economics,
    losers,
    management,
    payback,
    seabed,
    sheets,
    strategies,
    tracks,
    uncertainty,
)
from fleetwake.views.report.answer import Answer
from fleetwake.views.report.downloads import Downloads, picture
from fleetwake.views.report.headline import Headlines
from fleetwake.views.report.maps import EffortMaps
from fleetwake.views.report.robustness_warnings import robustness_warnings

_FLEET_PANELS = ("days", "revenue", "profit", "net_profit", "vessels", "jobs")
_BOOKS = ("owners", "treasury", "society")


def render(results: ResultTables) -> str:
    about, changes, money = results._about, comparison.changes_to_show(results), comparison.has_money(results)
    focus, others = comparison.focus_fleets(results), list(about.regimes)[1:]
    has_vessels = comparison.has_vessels(results)
    headlines, importance = Headlines(results), sensitivity(results)
    answer, losses = Answer(results), loser_table(results)
    with style.house_style():
        maps = EffortMaps(results) if focus and about.model == "agents" else None
        regimes: list[dict[str, Any]] = [
            {
                "name": name,
                "label": about.regimes[name].label,
                "answer": [
                    *answer.sentences(name),
                    *filter(None, [displacement.sentences(results, name, ranges=False)]),
                ],
                "change_map": maps and picture(maps.change_figure(name)),
                "years": maps and wording.years(maps.years(name)),
                "losers": losers.tables(losses[losses.regime == name], about),
                "displacement": displacement.sentences(results, name),
                "bridge": displacement.tables(results, name),
                "outcomes": headlines.in_force(name, comparison.first_difference(results, name)),
                "dated": headlines.dated(name),
                "over_all_years": wording.outcomes(changes[name], None, about),
                "profit_and_welfare": headlines.profit_and_welfare(name),
                "map": maps and picture(maps.figure(name)),
                "winners": money and has_vessels and picture(charts.winners_and_losers(results, name)),
            }
            for name in others
        ]
        panels = [name for name in _FLEET_PANELS if (name, "") in changes[about.reference]]
        pictures: dict[str, Any] = {
            "only_map": maps and not others and picture(maps.level_figure(about.reference)),
            "live_map": maps and others and maps.live_change(),
            "payback_chart": answer.paybacks and picture(payback.figure(results)),
            "stock_series": about.stocks and picture(charts.stock_series(results)),
            "fleet_series": panels and picture(charts.fleet_series(results, panels)),
        }
        pictures |= _tracks(results)
        pictures["closures"] = list(closures.sections(results))
        pictures["seabed"] = _seabed(results)
        for draw in (
            management.risk,
            management.measures,
            management.chances,
            economics.segments,
            economics.tacs,
        ):
            pictures[draw.__name__] = money and (figure := draw(results)) and picture(figure)
    books = {
        key: values
        for key, values in evaluation.stakeholders(results).items()
        if values.any() or (money and key[0] in _BOOKS)
    }
    return sheets.downloads(results).render(
        template("report.html.jinja"),
        about=about,
        reference=about.regimes[about.reference].label,
        strategies=strategies.sentences(about),
        basis=wording.basis(about),
        runs_behind=wording.runs_behind(about),
        regimes=regimes,
        answer=answer.table(),
        paybacks=payback.table(answer.paybacks, about),
        profit_name=wording.profit_name(about),
        discounting=payback.discounting(about),
        how_distance_is_measured=displacement.how_distance_is_measured(results),
        what_ranges_show=uncertainty.what_ranges_show(about),
        matters_most=uncertainty.headline(results, importance),
        important=uncertainty.most_important(about, importance),
        uncertain=uncertainty.ranges(about),
        robustness_warnings=robustness_warnings(results),
        rows=wording.table(changes, about),
        books=wording.table(comparison.changes(results, books), about),
        money=money,
        performance=_performance(results) if focus and money else [],
        accounts=money and economics.accounts(results),
        no_capital=economics.without_capital(results),
        net_present_values=economics.net_present_values(results),
        shortcut_runs=min(about.replicates, SHORTCUT_REPLICATES),
        days=maps and maps.listed_days,
        player=maps and EffortFrames(results),
        disclaimer=DISCLAIMER,
        focus=[about.fleets[name].label for name in focus],
        background=[fleet.label for name, fleet in about.fleets.items() if name not in focus],
        mapped=is_mapped(about),
        **pictures,
    )


def template(name: str) -> jinja2.Template:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("fleetwake.views.report", "."),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
    )
    environment.globals["downloads"] = Downloads()
    environment.filters["amount"] = wording.amount
    environment.globals.update(map_script=map_script, map_style=map_style)
    return environment.get_template(name)


def _tracks(results: ResultTables) -> dict[str, Any]:
    if not (frames := TrackFrames.of(results)):
        return {"tracks": None}
    about, basemap = results._about, Basemap(results._about)
    maps = [
        (about.regimes[name].label, picture(tracks.figure(frames, about, basemap, name)))
        for name in list(about.regimes)[1:] or [about.reference]
    ]
    return {"tracks": frames, "track_maps": maps}


def _seabed(results: ResultTables) -> dict[str, Any] | None:
    found = seabed_comparison(results)
    return seabed.section(found, results._about, years_to_show(results)) if found else None


def _performance(results: ResultTables) -> list[tuple[str, list[str]]]:
    """The known measures of the focus fleets together over the whole run, each by regime."""
    rows = evaluation.fleet_years(results)
    table = evaluation.performance(
        results, ["regime"], rows[rows.fleet.isin(comparison.focus_fleets(results))]
    )
    return [
        (wording.measure(name, results._about), [wording.measure_value(name, value) for value in table[name]])
        for name in table
        if table[name].fillna(0).any()
    ]
