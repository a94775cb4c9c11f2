"""The model: one regime, one replicate."""

from dataclasses import replace
from typing import Any

import mesa
import numpy as np

from abm.agents import Vessel
from abm.assessment.logbooks import Logbooks
from abm.displacement.forbidding import Forbidding, may_forbid
from abm.fleets.fleet import Fleet
from abm.fleets.planning import make_plan
from abm.fleets.plans import Plan
from abm.fleets.renewal import Renewal
from abm.harvest import Harvest, Haul
from abm.management.manager import Manager
from abm.quotas.quotas import Quotas
from abm.setup import Setup
from abm.user_code.copying import OwnCode, is_users
from spatial.clock import Clock
from spatial.randomness import Draws
from spatial.stocks.stock import Stock


class Fishery(mesa.Model):  # type: ignore[misc]
    """Stocks and fleets, each by name, advanced one period at a time."""

    def __init__(self, setup: Setup, draws: Draws) -> None:
        super().__init__(rng=int(draws.stream("mesa") >> np.uint64(1)))
        self.setup, self.draws, self.sea = setup, draws, setup.sea
        self.clock = Clock(setup.start, setup.years, setup.periods)
        self.stocks = {biology.name: Stock(biology, self.clock, draws) for biology in setup.stocks}
        rules = setup.regulations.rules
        self._code = OwnCode(setup.fleets, filter(is_users, rules), setup.shared_variables)
        self.fleets = {fleet.name: Fleet(fleet, self.clock, draws) for fleet in self._code.fleets}
        regulations = replace(setup.regulations, rules=tuple(each for each in rules if not is_users(each)))
        fleets = list(self.fleets.values())
        self.renewal = Renewal(regulations, fleets, self.clock)
        self.harvest = Harvest(setup, list(self.stocks.values()), fleets, self.clock, draws)
        self.logbooks = Logbooks(self.harvest, self.clock, draws, regulations.reads_logbooks)
        self.quotas = Quotas(regulations, self.harvest, self.logbooks, self.clock)
        self.manager = Manager(regulations, self.harvest, self.logbooks, self.quotas, self.clock, draws)
        self.manager.standing += self._code.rules
        self.rules = self.manager.standing
        self._forbidden: dict[str, list[Forbidding]] = {}
        """What users' rules forbade each fleet in the last period."""
        self.haul: Haul | None = None
        """That of the last period."""
        self._vessel_agents: dict[tuple[str, int], Vessel] = {}
        self._has_agents = False

    def step(self) -> None:
        if self.clock.finished:
            raise RuntimeError(
                f"The scenario ends with {self.clock.year - 1}; raise time.years to go further"
            )
        self._code.follow()
        self.renewal.enter_and_exit()
        for stock in self.stocks.values():
            stock.recruit()
        self.harvest.prepare()
        if self.clock.starts_year:
            self.rules = self.manager.decide()
        self.quotas.announce()
        plans = [self._plan(fleet) for fleet in self.fleets.values()]
        self.harvest.crowd(plans)
        self.haul = haul = self.quotas.limit(self.harvest.attempt(plans))
        self.logbooks.write(haul)
        for fleet, plan, catch in zip(self.fleets.values(), haul.plans, self.harvest.take(haul), strict=True):
            fleet.settle(plan, catch)
            for rule in self.rules:
                rule.record(fleet, plan)
        self.quotas.settle()
        if self.clock.ends_year:
            self.manager.review()
        for stock in self.stocks.values():
            stock.migrate_and_age()
        self.clock.advance()
        self.running = not self.clock.finished
        if self.running and self.clock.starts_year:
            for stock in self.stocks.values():
                stock.grow()
        if self._has_agents:
            self._match_agents_to_rows()

    def _plan(self, fleet: Fleet) -> Plan:
        if not self._code.rules:
            return make_plan(fleet, self.rules)
        rules = [Forbidding(rule) if may_forbid(rule) else rule for rule in self.rules]
        self._forbidden[fleet.name] = [rule for rule in rules if isinstance(rule, Forbidding)]
        return make_plan(fleet, rules)

    # Agents are views of the rows, made when first asked for, so that an ensemble never pays for them.

    @property
    def agents(self) -> Any:
        self._make_agents()
        return super().agents

    @property
    def agents_by_type(self) -> Any:
        self._make_agents()
        return super().agents_by_type

    @property
    def agent_types(self) -> Any:
        self._make_agents()
        return super().agent_types

    def remove_all_agents(self) -> None:
        self._make_agents()
        super().remove_all_agents()

    def _make_agents(self) -> None:
        if not getattr(self, "_has_agents", True):
            self._has_agents = True
            self._match_agents_to_rows()

    def _match_agents_to_rows(self) -> None:
        for fleet in self.fleets.values():
            if not fleet.parameters.chooses:
                continue
            for row, weight in enumerate(fleet.vessels.weight.tolist()):
                if weight > 0 and (fleet.name, row) not in self._vessel_agents:
                    self._vessel_agents[fleet.name, row] = Vessel(self, fleet, row)
                elif weight == 0 and (agent := self._vessel_agents.pop((fleet.name, row), None)):
                    agent.remove()
