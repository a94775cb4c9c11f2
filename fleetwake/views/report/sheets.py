"""What the workbook of a run says: the facts of the run, what each summary table holds, and its units."""

from collections.abc import Mapping

import pandas as pd

from fleetwake.files.tables.workbook_writing import Sheet
from fleetwake.results import geojson
from fleetwake.results.about import About
from fleetwake.results.comparison import focus_fleets
from fleetwake.results.storage import summary_tables
from fleetwake.results.tables import ResultTables
from fleetwake.views import wording
from fleetwake.views.report.downloads import Downloads

Units = Mapping[str, str]
"""For each unit, the columns that have it, with spaces between them."""

_HOLDS = {
    "comparison": "Each regime's mean over all years, and its change from the reference.",
    "horizons": "The same in the first year that differs from the reference, and in the long run.",
    "payback": "Whether, and from which year, each regime's discounted changes in profit add up to a gain.",
    "cumulative_profit": "Each year's change in profit, and the discounted sum of the changes so far.",
    "losers": "Each port's and segment's change over the whole run, not discounted.",
    "bridge": "From the displaced days to the net change in days, in the years that have displaced days.",
    "distances": "How far the displaced days move, in the years that have displaced days.",
    "stakeholders": "Each stakeholder's net present value, and its change from the reference.",
    "chances": "How often a regime gives more, and less, than a rival.",
    "risk": "How often the spawning stock biomass is below Blim and Bpa.",
    "losses": "The change from the reference by fleet, port and size class, as a mean of all years. "
    "The vessels are those at the start.",
    "edges": "Days and catch rates by distance from the closure, in its years. 0 to 0 km is inside it.",
    "moves": "Where the displaced days go, as a mean of all years.",
    "shortcuts": "A closure's effect by the model, and if the displaced days spread in proportion or vanish.",
    "seabed": "Trawling and the seabed's state, inside and outside the closure.",
    "accounts": "The EU's economic indicators, by fleet and year.",
    "variables": "Every variable of the fleet-level model, in the units of the scenario.",
    "indicators": "Returns, productivity and pay, by fleet and year.",
    "stocks": "Biomass on 1 January, recruits, fishing mortality and catch, by stock and year.",
    "fleets": "Vessels, days, landings, costs and profit, by fleet and year.",
    "effort": "Sea days by fleet, rigging, area and year.",
}
SEABED_UNITS: Units = {
    "km²": "size_km2 assessed_km2",
    "km² a year": "swept_km2 swept_km2_before footprint_km2 footprint_km2_before",
    "0 to 1": "benthic_state benthic_state_before",
    "state \N{MULTIPLICATION SIGN} km²": "gain_km2 gain_km2_low gain_km2_high",
}
_UNITS: Units = {
    **SEABED_UNITS,
    "%": "percent percent_low percent_high percent_margin",
    "share of runs": "higher lower share behind below_blim below_bpa",
    "km": "from_km to_km",
    "km a year": "steaming_km",
    "days a year": "days days_before displaced moved trespassed in_port not_in_fleet other net",
    "kg a day": "kg_per_day kg_per_day_before",
    "tonnes": "ssb_t biomass_t reproductive_ssb_t",
    "tonnes a year": "landings_t discards_t co2_t landings_t_per_vessel landings_t_per_gt "
    "landings_t_per_crew",
    "tonnes a day": "landings_t_per_day",
    "kg": "kg_per_gt_day",
    "litres a year": "fuel_litres",
    "fish a year": "recruits",
    "per year": "f_mean",
    "number": "vessels",
    "vessels a year": "entered decommissioned withdrawn worn_out",
    "full-time": "jobs",
    "people": "crew_per_vessel crew_per_gt",
    "ratio": "break_even_ratio added_value_share gross_margin_share return_on_sales return_on_investment "
    "excess_return revenue_per_capital",
    "{money}": "cumulative cumulative_low cumulative_high revenue_per_day revenue_per_gt_day price_per_kg "
    "fuel_cost_per_day",
    "{money} a year": "revenue profit welfare_loss income variable_cost operating_cost crew_pay fixed_cost "
    "capital_cost value_added gross_profit net_profit investment premiums profit_per_vessel "
    "revenue_per_vessel revenue_per_gt fuel_cost_per_vessel maintenance_per_vessel revenue_per_crew "
    "pay_per_crew pay_above_minimum",
}
_CHANGES = "change change_low change_high"
_OWN_UNITS: dict[str, Units] = {
    "stakeholders": {"{money}": f"mean {_CHANGES} margin"},
    "cumulative_profit": {"{money} a year": _CHANGES},
}
_BY_INDICATOR = ("comparison", "horizons", "losers", "shortcuts")
"""The tables in which each row has a unit of its own."""


def downloads(results: ResultTables) -> Downloads:
    about = results._about
    sheets = [
        Sheet(name, _HOLDS[name], _with_units(name, table, about), f"summary/{name}.csv")
        for name, table in summary_tables(results).items()
    ]
    return Downloads(_facts(results), sheets, None if about.is_fine else geojson.layers(results))


def with_units(table: pd.DataFrame, *units: Units, **words: str) -> pd.DataFrame:
    """The table with a unit after each header that has one. `words` fill the braces in the units."""
    headers = {
        column: f"{column} ({unit.format(**words)})"
        for each in units
        for unit, columns in each.items()
        for column in columns.split()
    }
    return table.rename(columns=headers)


def _with_units(name: str, table: pd.DataFrame, about: About) -> pd.DataFrame:
    if name in _BY_INDICATOR:
        units = [wording.unit(each, about) for each in table.indicator]
        if name == "losers":
            units = [f"{each.removesuffix(' a year')} over the run" for each in units]
        table = table.copy()
        table.insert(list(table).index("indicator") + 1, "unit", units)
    return with_units(table, _UNITS, _OWN_UNITS.get(name, {}), money=about.currency or "money")


def _facts(results: ResultTables) -> list[tuple[str, str]]:
    about, focus = results._about, focus_fleets(results)
    runs = (
        f"{about.replicates}, with seed {about.seed}" if about.mode == "agents" else "1, without randomness"
    )
    facts = [
        ("Scenario", about.name),
        ("Description", about.description),
        ("Years", wording.years(about.years)),
        ("Model", f"{wording.MODELS[about.model]}, in Fleetwake {about.package_version}"),
        ("Runs", runs),
        *(
            (
                "Reference regime" if name == about.reference else "Regime",
                name + f": {own.label}" * (own.label != name),
            )
            for name, own in about.regimes.items()
        ),
        ("Fleets in the totals", ", ".join(about.fleets[name].label for name in focus)),
        (
            "How to read it",
            "The model compares regimes; it does not forecast. Values are means of the runs. Columns that "
            "end in _low and _high hold 90% of the runs, and a margin is half the 95% confidence interval of "
            "a mean. Those that end in _before are the reference's. An empty cell is not known, or does "
            "not apply.",
        ),
    ]
    return [fact for fact in facts if fact[1]]
