"""One HTML file that needs no network."""

from typing import Any

import jinja2

from fleetwake.report import charts, style, wording
from fleetwake.report.maps import EffortMaps
from fleetwake.results import comparison
from fleetwake.results.tables import Results

_FLEET_PANELS = ("days", "revenue", "profit", "vessels", "jobs")


def render(results: Results) -> str:
    about, changes = results._about, comparison.changes(results)
    focus, others = comparison.focus_fleets(results), list(about.regimes)[1:]
    has_vessels = bool((results.vessels.regime == about.reference).any())
    with style.house_style():
        maps = EffortMaps(results) if focus else None
        regimes: list[dict[str, Any]] = [
            {
                "label": about.regimes[name].label,
                "displacement": wording.displacement(comparison.displaced(results, name), about),
                "outcomes": wording.outcomes(changes[name], comparison.onset(results, name), about),
                "map": maps and style.embedded(maps.figure(name)),
                "winners": has_vessels and style.embedded(charts.winners_and_losers(results, name)),
            }
            for name in others
        ]
        panels = [name for name in _FLEET_PANELS if (name, "") in changes[about.reference]]
        pictures = {
            "only_map": maps and not others and style.embedded(maps.figure(about.reference)),
            "stock_series": style.embedded(charts.stock_series(results)),
            "fleet_series": panels and style.embedded(charts.fleet_series(results, panels)),
        }
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("fleetwake.report", "."),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
    )
    environment.filters["amount"] = wording.amount
    return environment.get_template("report.html.jinja").render(
        about=about,
        reference=about.regimes[about.reference].label,
        basis=wording.basis(about),
        regimes=regimes,
        rows=wording.table(changes, about),
        days=maps and maps.days,
        focus=[about.fleets[name].label for name in focus],
        background=[fleet.label for name, fleet in about.fleets.items() if name not in focus],
        mapped=any(area.outline for area in about.areas.values()),
        **pictures,
    )
