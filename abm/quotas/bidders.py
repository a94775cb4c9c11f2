"""A fleet that comes to the auction of quota with one plan for the whole period."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from abm.quotas.valuation import Valuation
from abm.regulations.rule import Rule
from abm.vessels.plans import Plan
from abm.vessels.view import FleetView
from spatial.arrays import Bools, Floats


@dataclass(frozen=True)
class _Unaffordable(Rule):
    """Forbids the cells whose quota costs too much."""

    cells: Bools

    def forbids(self, fleet: FleetView, moment: float) -> Bools:
        return self.cells


@dataclass(frozen=True)
class PeriodBidder:
    """A `Bidder` with one plan, which it made within the `rules`."""

    plans: list[Plan]
    rules: Sequence[Rule]

    def plan_again(self, valuation: Valuation, price: Floats) -> list[Plan]:
        fleet = valuation.fleet
        cells = np.tile(np.arange(valuation.rates.shape[2]), (len(fleet.vessels), 1))
        cost, too_dear = valuation.lease_cost(price, fleet.vessels.rows, cells)
        if not cost.any():
            return self.plans
        return [fleet.choose([*self.rules, _Unaffordable(too_dear.reshape(-1, *fleet.cells))], cost)]
