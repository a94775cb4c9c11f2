"""A Mesa agent for each vessel: a view that reads and writes the vessel's row."""

import math
from collections.abc import Iterable
from typing import Any

import mesa
import numpy as np
import pandas as pd

from abm.economics.accounts import ITEMS
from abm.explaining import explain
from abm.fleets.fleet import Fleet


def _column(name: str, unit: str) -> Any:
    def read(vessel: "Vessel") -> float:
        return float(getattr(vessel._fleet.vessels, name)[vessel._row])

    def write(vessel: "Vessel", value: float) -> None:
        if not (math.isfinite(value) and value >= 0):
            raise ValueError(f"A vessel's {name} must be a number, 0 or more, not {value!r}")
        getattr(vessel._fleet.vessels, name)[vessel._row] = value

    return property(read, write, doc=unit)


def _of_group(name: str) -> Any:
    def read(vessel: "Vessel") -> str:
        fleet = vessel._fleet
        return str(getattr(fleet.parameters.groups, name)[fleet.vessels.group[vessel._row]])

    def write(vessel: "Vessel", value: str) -> None:
        wanted = {key: getattr(vessel, key) for key in ("size_class", "port", "country")} | {name: value}
        groups = vessel._fleet.parameters.groups
        matches = np.flatnonzero(np.all([getattr(groups, key) == is_ for key, is_ in wanted.items()], axis=0))
        if not len(matches):
            raise ValueError(f"No vessel of {vessel.fleet!r} started with {wanted}, so it has no parameters")
        vessel._fleet.vessels.group[vessel._row] = matches[0]

    return property(read, write)


def _account(item: str, book: str) -> Any:
    def read(vessel: "Vessel") -> float:
        gone = book == "last" and not vessel.weight
        return 0.0 if gone else float(getattr(vessel._fleet.vessels, book)[vessel._row, ITEMS.index(item)])

    return property(read)


class Vessel(mesa.Agent):  # type: ignore[misc]
    """One vessel. Its characteristics can be set, and take effect in the next step.

    `area`, `rigging`, `days`, `landings_t`, `revenue` and `profit` describe the last period, and the
    `total_` ones the run so far.
    """

    age = _column("age", "Years.")
    length = _column("length", "Metres.")
    tonnage = _column("tonnage", "GT.")
    power = _column("power", "kW.")
    crew = _column("crew", "People on board.")
    skill = _column("skill", "Multiplies catchability.")
    size_class = _of_group("size_class")
    port = _of_group("port")
    country = _of_group("country")
    days = _account("days", "last")
    landings_t = _account("landings_t", "last")
    revenue = _account("revenue", "last")
    profit = _account("profit", "last")
    total_days = _account("days", "totals")
    total_revenue = _account("revenue", "totals")
    total_profit = _account("profit", "totals")

    def __init__(self, model: mesa.Model, fleet: Fleet, row: int) -> None:
        self._fleet, self._row = fleet, row
        super().__init__(model)

    def __repr__(self) -> str:
        return f"<Vessel {self.name} of {self.fleet}>"

    @property
    def name(self) -> str:
        """Its name in the table of vessels."""
        return str(self._fleet.vessels.name[self._row])

    @property
    def fleet(self) -> str:
        """The name of its fleet."""
        return self._fleet.name

    @property
    def weight(self) -> float:
        """1; in `expected` mode, the fraction of the vessel that is in the fleet."""
        return float(self._fleet.vessels.weight[self._row])

    @property
    def riggings(self) -> tuple[str, ...]:
        """The riggings that it owns."""
        return tuple(
            self._fleet.riggings[index] for index in np.flatnonzero(self._fleet.vessels.owns[self._row])
        )

    @riggings.setter
    def riggings(self, names: Iterable[str]) -> None:
        owned = {names} if isinstance(names, str) else set(names)
        if unknown := owned - set(self._fleet.riggings):
            raise ValueError(f"{self.fleet!r} has the riggings {self._fleet.riggings}, not {sorted(unknown)}")
        self._fleet.vessels.owns[self._row] = [name in owned for name in self._fleet.riggings]

    @property
    def area(self) -> str | None:
        """Where it spent most days in the last period; None if it stayed in port."""
        return self._most_used(self._fleet.areas, other_axis=1)

    @property
    def rigging(self) -> str | None:
        """The rigging that it used most in the last period; None if it stayed in port."""
        return self._most_used(self._fleet.riggings, other_axis=0)

    def explain(self, decision: str = "area") -> pd.DataFrame:
        """Show why the vessel chose as it did in the last period. It needs the random-utility strategy.

        In a run by day, it shows the choice of the vessel's last trip in that period.

        Args:
            decision: "area", "rigging" (in the area where it fished), or "go".

        Returns:
            A row for each alternative. The columns are each term times its coefficient, their sum in
            `utility`, the `random_utility` that was drawn, the `probability`, the `status` and the `days`
            that followed. The vessel picks the open alternative with the highest utility, including its
            random part.

        Example:
            >>> model = fleetwake.FisheryModel("starter")
            >>> model.step()
            >>> table = model.agents[0].explain()
            >>> (table.utility + table.random_utility).idxmax() == model.agents[0].area
            True
        """
        return explain(self._fleet, self._row, decision)

    def remove(self) -> None:
        """Take the vessel out of the fleet.

        Example:
            >>> model = fleetwake.FisheryModel("two-grounds")
            >>> before = len(model.agents)
            >>> model.agents[0].remove()
            >>> before - len(model.agents)
            1
        """
        self._fleet.vessels.weight[self._row] = 0
        super().remove()

    def _most_used(self, names: tuple[str, ...], other_axis: int) -> str | None:
        plan = self._fleet.plan
        if plan is None or not self.days:
            return None
        return names[int(plan.days_of(self._row).sum(axis=other_axis).argmax())]
