"""A FISHRENT policy, applied to vessels."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from abm.economics.accounts import DISCARDED, LANDED
from abm.fleets.cobb_douglas import CobbDouglas
from abm.harvest import Harvest
from abm.management.harvest_ratio import HarvestPolicy
from spatial.arrays import Floats, ratio


class Steering:
    """The manager knows the true biomass and catch. A fleet's share of a TAC is that of its first catch.

    Its production function is scaled to the last year in which it caught the stock.
    """

    def __init__(self, policy: HarvestPolicy, harvest: Harvest) -> None:
        self._policy, self._harvest = policy, harvest
        gears = [fleet.parameters.gear for fleet in harvest.fleets]

        def mean(values: Sequence[Floats]) -> Floats:
            """Over the riggings that catch each stock."""
            used = [g.catchability.values.any(axis=(0, 1, 3, 4)) for g in gears]
            return np.array(
                [ratio((own * by).sum(axis=1), by.sum(axis=1)) for own, by in zip(values, used, strict=True)]
            )

        self._production = CobbDouglas(
            scale=np.zeros((len(gears), len(harvest.stocks))),
            effort_exponent=1 + mean([gear.effort_exponent - 1 for gear in gears]),
            biomass_exponent=1 + mean([gear.density_exponent for gear in gears]),
            progress=np.expm1(mean([gear.creep for gear in gears])),
        )
        self._shares = np.zeros_like(self._production.scale)
        self._tac = np.zeros(len(harvest.stocks))

    def decide(self, year: int) -> tuple[Floats, Floats]:
        """After the first year: each stock's TAC, and each fleet's days; inf where there is no limit."""
        harvest, policy, production = self._harvest, self._policy, self._production
        before, now = np.array([stock.biomass[year - 1 : year + 1] for stock in harvest.stocks]).T.copy()
        by_gear = harvest.catches[year - 1][:, [LANDED, DISCARDED]].sum(axis=(1, 2)) / 1000
        caught = np.array([by_gear[:, gears].sum(axis=1) for gears in harvest.gears.values()])
        days = np.array([fleet.effort[year - 1].sum() for fleet in harvest.fleets])
        unscaled = replace(production, scale=np.ones_like(caught)).catch(days, before, year - 1)
        np.copyto(production.scale, ratio(caught, unscaled), where=caught > 0)
        np.copyto(self._shares, ratio(caught, caught.sum(axis=0)), where=~self._shares.any(axis=0))

        self._tac = policy.tac(now, policy.tac(before, self._tac) if year == 1 else self._tac)
        for_quota = production.days_for(self._shares * np.nan_to_num(self._tac, posinf=0), now, year)
        allowed = policy.days(for_quota, days, ratio(caught.sum(axis=0), before), self._shares > 0)
        return np.where(policy.sets_tac, self._tac, np.inf), allowed
