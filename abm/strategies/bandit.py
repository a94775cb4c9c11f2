"""Bandit learners: each vessel learns from its own profits which ground is best.

The two rules are those of Sutton and Barto 2018, Reinforcement Learning, sections 2.2 to 2.7.
"""

from dataclasses import dataclass

import numpy as np

from abm.strategies.outcome import Outcome
from abm.strategies.situation import Situation
from abm.strategies.strategy import Strategy
from spatial.arrays import Floats, Ints, ratio


@dataclass(frozen=True)
class Bandit(Strategy):
    """Keeps each vessel's estimate of a day's profit on each ground, and how often it has fished there."""

    learning: float
    """Weight of the newest profit. The first few are averaged, which gives each of them more."""

    def learn(self, outcome: Outcome) -> None:
        times, estimate = outcome.recall("times", 0) + 1, outcome.recall("profit", 0)
        step = np.maximum(1 / times, self.learning)
        outcome.remember("times", times)
        outcome.remember("profit", estimate + step * (outcome.profit / outcome.days - estimate))


@dataclass(frozen=True)
class EpsilonGreedy(Bandit):
    """Goes to the best ground that it knows, or with the chance `exploration` to any open one."""

    exploration: float

    def choose(self, situation: Situation) -> tuple[Ints, Ints, Floats]:
        explores = situation.random("explore") < self.exploration
        return situation.best(np.where(explores[:, None], 0.0, situation.recall("profit", -np.inf)))


@dataclass(frozen=True)
class UpperConfidenceBound(Bandit):
    """Tries each ground once.

    Then it adds to each estimate a bonus, which is larger the less it has tried.
    """

    bonus: float
    """Money per day.

    It is multiplied by the square root of ln(times fished anywhere) / times fished there.
    """

    def choose(self, situation: Situation) -> tuple[Ints, Ints, Floats]:
        in_all = situation.fleet.memory("times", 0)[situation.vessel, None]
        uncertainty = np.sqrt(np.log(np.maximum(in_all, 1)) / situation.recall("times", 1))
        profit = situation.recall("profit")
        return situation.best(
            np.where(np.isnan(profit), self._of_new_ground(situation), profit) + self.bonus * uncertainty
        )

    def learn(self, outcome: Outcome) -> None:
        fleet, is_new = outcome.fleet, np.isnan(outcome.recall("profit"))
        super().learn(outcome)
        np.add.at(fleet.memory("times", 0), outcome.vessel, 1)
        np.add.at(fleet.memory("new grounds", 0), outcome.vessel, is_new)
        np.add.at(
            fleet.memory("profit of new grounds", 0), outcome.vessel, is_new * outcome.profit / outcome.days
        )

    def _of_new_ground(self, situation: Situation) -> Floats | float:
        """A vessel that weighs a sample of the map cannot try it all.

        It takes a new ground for one that it has tried once, with the mean profit of its first visits.
        """
        if len(np.unique(situation.area[:1])) == len(situation.fleet.areas):
            return np.inf
        count, total = (
            situation.fleet.memory(name, 0)[situation.vessel, None]
            for name in ("new grounds", "profit of new grounds")
        )
        return np.where(count > 1, ratio(total, count), np.inf)
