"""A forecast by day: the scenario with trips, its drawn first year, and how the vessels' time is spent."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
from scipy import sparse

from calibration.effort_maps.past import ClosureScope
from fleetwake.files.notes import Notes
from fleetwake.workflows.impact.drawn_year import WANTED_NOISE, DrawnYear
from fleetwake.workflows.impact.effort_data import EffortData
from fleetwake.workflows.impact.first_year import first_years
from fleetwake.workflows.impact.model import ForecastModel
from fleetwake.workflows.impact.scenario_keys import CLOSED, OPEN, ForecastScenario
from fleetwake.workflows.impact.trip_options import TripOptions
from fleetwake.workflows.impact.trip_plan import plan_trips
from spatial.arrays import ratio

_MOST_MISSED = 0.02
"""The share of the effort that the trips may lose, or misplace beyond their noise, without a note."""


class ByDay:
    """Plans the trips, writes them with `write(model, trips=plan)`, and runs them.

    `vessels` has each one's trips and time. Without the closure, the trips should give the `wanted` effort,
    on the map that the same scenario has by period. `misplaced` is the share that lies elsewhere.
    """

    def __init__(
        self,
        data: EffortData,
        model: ForecastModel,
        scope: ClosureScope,
        write: Callable[..., ForecastScenario],
        options: TripOptions,
        notes: Notes,
    ) -> None:
        by_period = write(model)
        plan = plan_trips(data, by_period.scenario._setup(OPEN), by_period.effort_per_day, options, notes)
        no_rows = sparse.csr_array((len(data.vessels), len(data.map.closed)))
        expected = data.map.by_place(first_years(by_period, scope, [], no_rows)[0].by_period.sum(axis=0))
        del by_period
        self.written, self.includes_steaming = write(model, trips=plan), plan.includes_steaming
        setups = [self.written.scenario._setup(each) for each in (OPEN, CLOSED)]
        if model.stop_share:
            setups.append(write(replace(model, stop_share=0.0), trips=plan).scenario._setup(CLOSED))
        drawn = DrawnYear(setups, plan, data.map, options.replicates)
        self.first_years, self.noise = drawn.first_years, drawn.noise
        self.vessels = plan.vessels.join(drawn.time)
        years = drawn.first_years(no_rows)
        found = data.map.by_place(years[0].by_period.sum(axis=0))
        self.wanted = float(expected.sum())
        self.misplaced = float(np.abs(ratio(found, found.sum()) - ratio(expected, self.wanted)).sum() / 2)
        self._note_gaps(float(found.sum()), drawn.stranded, notes)

    def _note_gaps(self, found: float, stranded: float, notes: Notes) -> None:
        if abs(found - self.wanted) > _MOST_MISSED * self.wanted:
            notes.add(
                f"Without the closure, the trips give {found / self.wanted:.0%} of the effort that they "
                "should. Some do not fit into the year, or can hardly reach a ground. Try other --trip-days."
            )
        if self.misplaced > 1.5 * self.noise.map + _MOST_MISSED:
            notes.add(
                f"Without the closure, the trips put {self.misplaced:.0%} of the effort in another place "
                "than the vessels' past does. That is more than noise, so compare with a forecast by period."
            )
        if self.noise.map > 2.5 * WANTED_NOISE or self.noise.change > 0.5:
            notes.add(
                f"With {self.noise.replicates} replicates, the figures of a single place have much "
                "sampling noise. Sums over many places are surer. Four times as many --replicates "
                "halve the noise, and a larger --cell lowers it too."
            )
        if stranded > _MOST_MISSED / 4:
            notes.add(
                f"Even if no effort is meant to stop, the closure keeps the vessels in port for "
                f"{stranded:.1%} of their time at sea, because they find no open ground within a trip. "
                "Give longer --trip-days, or a table that covers a wider sea."
            )
