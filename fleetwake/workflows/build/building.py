"""`build`: fill in the outline of a scenario from a logbook, a register and the files of the stocks."""

import os
from collections.abc import Mapping

import pandas as pd

from calibration.observation import Measure, observe
from calibration.stock_history import StockHistory
from fleetwake.errors import SettingError, as_input_error
from fleetwake.scenario.draft import Draft
from fleetwake.scenario.inheritance import locate
from fleetwake.scenario.key_paths import value_at
from fleetwake.scenario.loading import Scenario
from fleetwake.scenario.schema.document import VesselTime
from fleetwake.scenario.schema.section import dotted
from fleetwake.scenario.source import Source
from fleetwake.workflows.build.catch_keys import CatchKeys
from fleetwake.workflows.build.movement_keys import write_mixing
from fleetwake.workflows.build.stock_files import read_history
from fleetwake.workflows.build.stock_keys import write_stock
from fleetwake.workflows.build.vessel_keys import write_vessels
from fleetwake.workflows.study import trips
from fleetwake.workflows.study.estimates import EstimateTables
from fleetwake.workflows.study.inputs import Study, StudySource
from spatial.arrays import Floats, ratio
from spatial.clock import Clock
from spatial.randomness import Draws
from spatial.stocks.stock import Stock


def build(outline: str | os.PathLike[str], study: StudySource) -> EstimateTables:
    """Make a scenario of an outline and a study's files. Whatever the outline gives stays as it is."""
    path, inputs = locate(outline), Study(study)
    with as_input_error(path):
        source = Source.read(path, {})
        time = VesselTime.parse(source.document.get("time", {}), ("time",))
        for kind in ("stocks", "fleets"):
            named = source.document.get(kind, {})
            if not isinstance(named, dict) or not all(isinstance(each, dict) for each in named.values()):
                raise SettingError(kind, "should be a table of keys for each name")
    draft, keys = Draft(source), inputs.keys
    with as_input_error(inputs.name):
        if not (keys.stocks or keys.fleets):
            keys.fail("", "names no stock and no fleet to build")
        histories = {name: read_history(inputs, given, time.start) for name, given in keys.stocks.items()}
        for name, history in histories.items():
            write_stock(draft, inputs, name, history, time.start)
        partial = _partial_scenario(draft)
        draft.sea = partial._setup("base").sea
        if keys.fleets and keys.logbook:
            _from_logbook(draft, inputs, partial, histories)
        else:
            if keys.fleets:
                if keys.register_ is None:
                    keys.fail("fleets", "need a logbook or a register")
                write_vessels(draft, inputs, None, time.start, list(partial._document.ports))
            _write_mixing(draft, inputs)
    draft.sea = None  # the regimes' closures may cut it
    scenario = draft.finish(inputs.notes)
    written = [(dotted(key), remark) for key, remark in draft.remarks.items()]
    parameters = pd.DataFrame(written, columns=["key", "origin"])
    return EstimateTables(
        "build", scenario, parameters, _first_year(scenario, histories), pd.DataFrame(), inputs.notes
    )


def _partial_scenario(draft: Draft, fleets: Mapping[str, object] | None = None) -> Scenario:
    """The scenario so far: its sea and stocks, and these fleets' vessels with their speed."""
    trial = draft.trial()
    for key in ("fleets", "regimes", "regulations", "economy"):
        trial.remove(key)
    for name in draft.document.get("stocks", ()):
        if not trial.has("stocks", name, "diffusion"):  # a cut area needs it, and it may be yet to come
            trial.set(("stocks", name, "diffusion"), 0.0, "")
    for name in fleets or ():
        given = draft.document["fleets"][name]
        steaming = ("speed", "trip_days") if "speed" in given else ()
        own = {key: given[key] for key in ("vessels", "port", "country", *steaming) if key in given}
        trial.set(
            ("fleets", name), {**own, "max_days": 0, "riggings": {each: {} for each in given["riggings"]}}, ""
        )
    return trial.load()


def _from_logbook(
    draft: Draft, study: Study, partial: Scenario, histories: Mapping[str, StockHistory]
) -> None:
    """Write the fleets' keys from one year of the logbook, which is not one that the fit holds out."""
    if lacking := [name for name in partial.stocks if name not in histories]:
        study.keys.fail(
            "stocks", f"lacks {lacking[0]!r}, whose catchability needs the files of its assessment"
        )
    rows = trips.placed(study, partial)
    assert study.keys.logbook
    if (year := study.keys.logbook.year) is None:
        rows, ends = trips.whole_years(rows, study), [each.numbers.index[-1] for each in histories.values()]
        years = rows.year[rows.year <= (study.keys.fit.last_year or 9999)]
        earlier = years[years <= min([partial.years[0], *ends])]
        year = earlier.max() if len(earlier) else years.min()
        if year < years[years <= partial.years[0]].max():
            study.notes.add(
                f"an assessment ends in {min(ends)}, so the logbook's later years are not used; "
                "logbook.year picks one"
            )
    if not (rows.year == year).any():
        study.check_bad_rows()
        study.keys.logbook.fail("year", "the logbook has no such year, or no whole one that is not held out")
    study.check_bad_rows([year])
    if year != partial.years[0]:
        study.notes.add(
            f"{study.logbook_file}: its year {year} stands for {partial.years[0]}, when the run starts"
        )
    rows = study.notes.leave_out(study.logbook_file, rows, rows.year != year, f"of years other than {year}")
    write_vessels(draft, study, rows, partial.years[0], list(partial._document.ports))
    partial = _partial_scenario(draft, study.keys.fleets)
    catches = CatchKeys(draft, study, partial, trips.of_fleets(rows, study, partial._setup("base").fleets))
    catches.write_days()
    catches.write_prices()
    for stock in histories:
        catches.write_distribution(stock)
    catches.write_catchability(histories, _write_mixing(draft, study))
    for name in study.keys.fleets:
        if not any("cost" in key or "fuel" in key for key in value_at(draft.document, ("fleets", name))):
            study.notes.add(
                f"{name} have no costs, so their profit is their revenue; add them to the outline"
            )


def _write_mixing(draft: Draft, study: Study) -> dict[str, Floats]:
    """Write each stock's movement, and return its share of biomass in each area."""
    partial, shares = _partial_scenario(draft), {}
    for stock in partial._setup("base").stocks:
        weight = Stock(stock, Clock(partial.years[0], 1, partial.periods), Draws(0, 0, False)).biomass_by_area
        shares[stock.name] = ratio(weight, weight.sum())
        if stock.name in study.keys.stocks:
            write_mixing(
                draft, study, stock.name, partial._setup("base").sea, shares[stock.name], partial.periods
            )
    return shares


def _first_year(scenario: Scenario, histories: Mapping[str, StockHistory]) -> pd.DataFrame:
    """The run's first year beside the files' last."""
    start, rows = scenario.years[0], []
    measures = [Measure(quantity, ("year", "stock")) for quantity in ("ssb", "f", "landings", "discards")]
    setup = scenario._setup(scenario.regimes[0])
    ssb, fishing, landings, discards = (each.droplevel("year") for each in observe(setup, measures, start))
    for stock in setup.stocks:
        if history := histories.get(stock.name):
            name, year = stock.name, int(history.numbers.index[-1])
            own = history.fishing.loc[year].to_numpy()
            for what, observed, calculated in (
                ("SSB, t", history.ssb[year], ssb[name]),
                ("F", own[stock.f_ages].mean(), fishing[name]),
                (
                    "catch, t",
                    own @ history.mean_biomass(year) / 1000,
                    landings.get(name, 0) + discards.get(name, 0),
                ),
            ):
                rows.append((name, what, year, observed, start, calculated))
    return pd.DataFrame(
        rows, columns=["stock", "quantity", "year_of_data", "observed", "year_of_run", "calculated"]
    )
