"""What the workbook of a forecast says: its facts, what each table holds, and its units."""

from collections.abc import Sequence

from fleetwake.files.tables.workbook_writing import Sheet
from fleetwake.results.about import About
from fleetwake.views.report.downloads import Downloads
from fleetwake.views.report.impact import sentences
from fleetwake.views.report.sheets import SEABED_UNITS, Units, with_units
from fleetwake.workflows.impact.forecast import Forecast
from fleetwake.workflows.impact.storage import layers, summary_tables

_HOLDS = {
    "distances": "The effort by distance from the closure, also if none of the displaced effort stops, and "
    "if all does. 0 to 0 km is the closed water.",
    "places": "The effort in each cell or zone, and the range of the forecast from low to high.",
    "dependence": "Each vessel's recorded effort in its last years, and the part inside the closure.",
    "backtest": "The errors of the model and of the shortcut in each past year.",
    "seabed": "Trawling and the seabed's state, inside and outside the closure. Columns that end in _before "
    "are without the closure.",
    "vessels": "Each vessel's port, speed and longest trip, and how it spends its time.",
}
_UNITS: Units = {
    "{effort} a year": "open closed change low high change_standard_error observed none_stops all_stops "
    "effort inside inside_forecast inside_observed available fishing_open steaming_open unused_open "
    "fishing_closed steaming_closed unused_closed",
    "degrees": "longitude latitude",
    "km": "from_km to_km",
    "0 to 1": "share inside_in_range places_in_range benthic_state_open benthic_state_closed",
    "share of effort in the wrong place": "fleet_error fleet_shortcut_error vessel_error "
    "vessel_shortcut_error",
    "per year": "swept_area_ratio_open swept_area_ratio_closed",
    "knots": "speed",
    "days": "trip_days",
}


def downloads(forecast: Forecast, about: About, notes: Sequence[str]) -> Downloads:
    facts = [
        ("Forecast", f"{about.name}, for {forecast.closure.first_year}"),
        ("Closure", sentences.describe_closure(forecast)),
        *(("Finding", sentence) for sentence in sentences.summary(forecast)),
        *(("Check this", note) for note in notes),
        ("How to read it", "In a header, open is without the closure, and closed is with it."),
        ("Made by", f"Fleetwake {about.package_version}"),
    ]
    sheets = [
        Sheet(
            name, _HOLDS[name], with_units(table, SEABED_UNITS, _UNITS, effort=forecast.unit), f"{name}.csv"
        )
        for name, table in summary_tables(forecast).items()
    ]
    return Downloads(facts, sheets, None if about.is_fine else layers(forecast))
