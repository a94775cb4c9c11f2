"""The public Mesa model."""

import os
import secrets

import mesa

from abm.economics.accounts import ITEMS
from abm.model import Fishery
from fleetwake.options import Mode, check_mode, whole_number
from fleetwake.scenario.loading import Scenario, with_vessels
from spatial.randomness import Draws


class FisheryModel(Fishery):
    """One regime of a scenario, stepped a period at a time. `agents` are its vessels.

    It gives the same numbers as that regime and replicate of `fleetwake.run` with the same seed. As in Mesa,
    a seed of None is a fresh one. `datacollector` collects at the start and after each step; replace it to
    collect something else.
    """

    def __init__(
        self,
        scenario: Scenario | str | os.PathLike[str],
        regime: str | None = None,
        seed: int | None = 1,
        *,
        replicate: int = 0,
        mode: Mode = "agents",
    ) -> None:
        scenario = with_vessels(scenario)
        self.regime = scenario.regimes[0] if regime is None else regime
        draws = Draws(
            seed=secrets.randbits(32) if seed is None else whole_number("seed", seed, 0),
            replicate=whole_number("replicate", replicate, 0),
            random=check_mode(mode) == "agents",
        )
        super().__init__(scenario._setup(self.regime), draws)
        for fleet in self.fleets.values():
            fleet.keeps_reasons = True
        reporters = {
            item: [_last_period, [self, item]] for item in ("days", "landings_t", "revenue", "profit")
        }
        self.datacollector = mesa.DataCollector(model_reporters={"vessels": [_vessels, [self]], **reporters})
        self.datacollector.collect(self)

    def step(self) -> None:
        super().step()
        self.datacollector.collect(self)


def _vessels(model: Fishery) -> float:
    return float(
        sum(fleet.vessels.weight.sum() for fleet in model.fleets.values() if fleet.parameters.chooses)
    )


def _last_period(model: Fishery, item: str) -> float:
    column = ITEMS.index(item)
    return float(sum(fleet.purse.last[column] for fleet in model.fleets.values()))
