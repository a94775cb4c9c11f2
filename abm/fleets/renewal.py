"""How the fleets change between periods: ageing, buy-backs, exits, and then entry under the caps."""

from collections.abc import Sequence

from abm.fleets.fleet import Fleet
from abm.management.capacity import Register
from abm.setup import Regulations
from spatial.arrays import Bools
from spatial.clock import Clock


class Renewal:
    def __init__(self, regulations: Regulations, fleets: Sequence[Fleet], clock: Clock) -> None:
        self._buybacks, self._fleets, self._clock = regulations.buybacks, fleets, clock
        for fleet in fleets if self._buybacks else ():
            fleet.purse.keep_years()
        licences = [f.turnover.rules.licences for f in fleets if f.turnover and f.turnover.rules.licences]
        self._register = Register([*licences, *regulations.caps], fleets, clock)

    def enter_and_exit(self) -> None:
        """The first decisions wait for the first accounts."""
        clock, register = self._clock, self._register
        if clock.tick == 0:
            return
        if clock.starts_year:
            for fleet in self._fleets:
                fleet.vessels.age += fleet.vessels.weight > 0
                if fleet.parameters.in_fleet is not None:
                    _follow_given_numbers(fleet, *fleet.parameters.in_fleet[clock.year_index - 1 :][:2])
            for buyback in self._buybacks:
                buyback.buy(self._fleets, register)
        deciding = {
            fleet: fleet.turnover for fleet in self._fleets if fleet.turnover and fleet.turnover.is_due
        }
        if not deciding:
            return
        for turnover in deciding.values():
            turnover.leave(register)
        orders = {fleet: own.orders(register) for fleet, own in deciding.items() if own.invests}
        for fleet, granted in register.grant(orders).items():
            deciding[fleet].build(granted)


def _follow_given_numbers(fleet: Fleet, last_year: Bools, this_year: Bools) -> None:
    """Vessels enter and leave as the scenario says. Nothing is paid for either."""
    weight, entering, leaving = fleet.vessels.weight, this_year & ~last_year, last_year & ~this_year
    fleet.note("entered", float(entering.sum()))
    fleet.note("withdrawn", weight[leaving].sum())
    weight[entering], weight[leaving] = 1.0, 0.0
