"""The report of a forecast: one HTML file that needs no network."""

from collections.abc import Sequence

from fleetwake.results.describing import describe
from fleetwake.views import style
from fleetwake.views.report import seabed
from fleetwake.views.report.downloads import picture
from fleetwake.views.report.impact import figures, sentences, sheets, trips
from fleetwake.views.report.page import template
from fleetwake.views.wording import TextTable, amount, percent
from fleetwake.workflows.impact.forecast import Forecast
from fleetwake.workflows.impact.scenario_keys import CLOSED, OPEN

_MOST_ROWS = 12


def render(forecast: Forecast, notes: Sequence[str]) -> str:
    scenario = forecast.scenario
    about = describe(scenario, [scenario._setup(each) for each in (OPEN, CLOSED)], "expected", 1, 1, None)
    with style.house_style():
        maps = figures.Maps(forecast, about)
        drawn = {
            "change": maps.change(),
            "levels": maps.before_and_after(),
            "observed": maps.verification(),
            "errors": figures.backtest(forecast),
        }
        pictures = {name: figure and picture(figure) for name, figure in drawn.items()}
        bed = forecast.seabed
        seabed_section = bed and seabed.section(bed.comparison, about, {CLOSED: bed.last_year})
    return sheets.downloads(forecast, about, notes).render(
        template("impact/page.html.jinja"),
        about=about,
        live_map=maps.live_change(),
        seabed=seabed_section,
        trips=trips.section(forecast),
        closure=sentences.describe_closure(forecast),
        summary=sentences.summary(forecast),
        ranges=sentences.ranges(forecast),
        verification=sentences.verification(forecast),
        notes=notes,
        recent_years=sentences.describe_years(forecast.recent_years),
        falls_back=forecast.model.selection.fleet_falls_back and forecast.model.substitution.coefficient,
        unit=forecast.unit,
        year=forecast.closure.first_year,
        stop_share=forecast.model.stop_share,
        distances=_distances(forecast),
        dependence=[_dependence(forecast, by, word) for by, word in sentences.groupings(forecast).items()],
        settings=_settings(forecast),
        how_read=how_read(forecast),
        **pictures,
    )


def how_read(forecast: Forecast) -> TextTable:
    rows = [list(each) for each in forecast.description.items()]
    grid = forecast.map.places.grid
    has_unfished = (forecast.map.place == len(forecast.map.places.labels)).any()
    count = f"{forecast.map.sea.site.max() + 1 - has_unfished:,}"
    rows.append(["Forecast", f"{count} cells of {grid}" if grid else f"{count} zones"])
    return TextTable(["", "Read as"], rows, 2)


def _distances(forecast: Forecast) -> TextTable:
    bands, share = forecast.by_distance(), forecast.model.stop_share
    cases = {"none_stops": "If none stops"}
    cases |= {"closed": f"If {percent(100 * share)} stops"} if 0 < share < 1 else {}
    cases |= {"all_stops": "If all stops"}
    names = [
        f"{low:,.4g} to {high:,.5g} km away" if high else "The closed water"
        for low, high in zip(bands.from_km, bands.to_km, strict=True)
    ]

    def change(before: float, after: float) -> str:
        if abs(after - before) < 1e-7 * forecast.open.sum():
            return "no change"
        relative = f" ({percent(100 * (after / before - 1), True)})" if after < 100 * before else ""
        return amount(after - before, True) + relative

    rows = [
        [name, amount(row.open), *(change(row.open, row[case]) for case in cases)]
        for name, row in [
            *zip(names, (row for _, row in bands.iterrows()), strict=True),
            ("All", bands.sum()),
        ]
    ]
    return TextTable(
        [f"{forecast.unit[0].upper()}{forecast.unit[1:]} a year", "Without the closure", *cases.values()],
        rows,
    )


def _dependence(forecast: Forecast, by: str, word: str) -> TextTable:
    rows = forecast.dependence(by).query("share >= 0.0005").head(_MOST_ROWS)
    lines = [
        [row[by], amount(row.effort), amount(row.inside), percent(100 * row.share)]
        for _, row in rows.iterrows()
    ]
    return TextTable(
        [word.capitalize(), f"Effort, {forecast.unit} a year", "In the closed water", "Share"], lines
    )


def _settings(forecast: Forecast) -> TextTable:
    model = forecast.model
    weights, past, local = model.selection.weights, model.backtest.past, model.substitution
    how = "Estimated by the backtest" if model.backtest.years else "Assumed"
    how = "As in the shortcut" if model.selection.fleet_falls_back else how
    local_how = "Estimated from the earlier closure" if model.substitution_is_estimated else "Assumed"
    rows = [
        ["Weight of a year, relative to the year after", f"{weights.fading:g}", how],
        ["Years that count for the map", str(weights.window or "all"), how if weights.window else "Assumed"],
        ["Years that count for the amount of effort", str(min(weights.mean_years, len(past.days))), how],
    ]
    if past.periods > 1:
        rows.append(
            ["Weight of each other season, relative to the same one", f"{weights.other_seasons:g}", how]
        )
    if len(past.pool) > 1:
        borrowed = "Effort that each vessel borrows from the map of its port, flag and fleet"
        falls_back = model.selection.vessels_fall_back
        value = "all" if falls_back else f"{amount(weights.prior_days)} {forecast.unit}"
        rows.append([borrowed, value, "As in the shortcut" if falls_back else how])
    if forecast.map.places.grid:
        rows.append(["Smoothing of past effort", f"{amount(weights.smoothing)} km", how])
    rows += [
        [f"Coefficient of {name}", f"{value:.3g}", how]
        for name, value in zip(past.terms, weights.coefficients, strict=True)
    ]
    rows += [
        ["Local substitution, from 0 (none) to 1 (full)", f"{local.coefficient:.2g}", local_how],
        ["Range of local substitution", f"{amount(local.range)} km", local_how],
        *(
            [f"Difference in {name} over which water stops being similar", amount(scale), "Assumed"]
            for name, scale in model.scales.items()
        ),
        ["Share of the displaced effort that stops", percent(100 * model.stop_share), "Assumed"],
    ]
    return TextTable(["Setting", "Value", "Source"], rows, 3)
