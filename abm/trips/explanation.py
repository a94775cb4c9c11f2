"""Why a vessel chose a trip: the choices of one day, kept term by term."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from abm.choice.explanation import ChoiceRecord, Explanation, as_table
from abm.trips.choices import AreaChoice, GoChoice, TripChoice
from abm.trips.situation import Candidates
from abm.vessels.effort import EffortRecords
from abm.vessels.view import FleetView
from spatial.arrays import Bools, Floats


def explanation_of(area: AreaChoice, go: GoChoice | None, streams: dict[str, np.uint64]) -> Explanation:
    """Its rows are the deciding vessels, and its areas their candidates. `streams` are by decision."""
    own = area.candidates

    def record(choice: TripChoice, open: Bools, probabilities: Floats) -> ChoiceRecord:
        rows = np.arange(len(own.vessel))
        return ChoiceRecord(choice.terms(), rows, own.keys, open, probabilities, streams.get(choice.name))

    levels = [record(choice, choice.open, choice.probabilities) for choice in (area, area.below)]
    going = record(go, np.ones(go.shape, bool), go.probabilities) if go else None
    return Explanation(levels[0], levels[1], going, own.within_reach, own.within_reach & ~own.closed)


class ExplainedTrips(NamedTuple):
    """One day's decisions, and the `trips` that the vessels chose."""

    candidates: Candidates
    explanation: Explanation
    trips: EffortRecords

    def table(self, fleet: FleetView, vessel: int, decision: str) -> pd.DataFrame:
        """One vessel's decision. On a large map, the rows are only the areas that it weighed."""
        own, row = self.candidates, int(self.candidates.vessel.searchsorted(vessel))
        days, correction = np.zeros(own.open.shape[1:]), own.correction
        counts = np.ones(len(days), bool) if correction is None else correction[row] > -np.inf
        for trip in np.flatnonzero(self.trips.vessel == vessel):
            area, rigging = divmod(self.trips.cell[trip], len(fleet.riggings))
            days[(counts & (own.area[row] == area)).argmax(), rigging] = self.trips.days[trip]
        names = [fleet.areas[each] for each in own.area[row]]
        table = as_table(self.explanation, fleet, names, row, decision, days)
        if decision != "area" or correction is None:
            return table
        weighed = [fleet.areas[each] for each in np.unique(own.area[row, counts])]
        return _of_single_areas(table[counts], correction[row, counts]).loc[weighed]


def _of_single_areas(table: pd.DataFrame, correction: Floats) -> pd.DataFrame:
    """A drawn area stands for exp(`correction`) areas like it.

    It has the highest random utility among them, and only its own part of their probability.
    """
    table[["random_utility", "whim"]] += correction[:, None]
    table["probability"] *= np.exp(-correction)
    by_area = table.groupby(level=0, sort=False)
    once = by_area.first()
    once[["random_utility", "whim", "days"]] = by_area[["random_utility", "whim", "days"]].max()
    return once
