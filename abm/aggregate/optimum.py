"""The fleets and effort that give FISHRENT its highest net present value. Salz et al. 2011, 2.6 and 5."""

from dataclasses import replace
from typing import get_args

import numpy as np
from scipy.optimize import minimize

from abm.aggregate.fishrent import ByPolicy, Fishrent, Year
from abm.aggregate.model import Record
from abm.management.harvest_ratio import PolicyName
from spatial.arrays import Floats, ratio

_LARGEST = 100.0
"""A fleet is tried at up to this many times its first size."""
_MOST_ROUNDS, _STARTS, _GAIN = 30, 3, 1e-6
_NUDGE = 1e-6


class _Plan:
    """Steers by numbers from 0 up, by (trial, year after the first, choice, fleet).

    A free fleet has one choice, its size, for idle days only cost. A bounded one chooses its growth, and
    the share of its days. Effort enters by a power that makes the catch grow in proportion to the number.
    """

    def __init__(self, model: Fishrent) -> None:
        self._model, self.numbers = model, np.zeros(0)
        caught = model.production.scale > 0
        self._power = 1 / model.production.effort_exponent.min(axis=1, where=caught, initial=1)
        self.shape = model.horizon - 1, 1 + model.bounded, len(model.fleets)
        self.most = np.broadcast_to(
            1.0 if model.bounded else _LARGEST ** (1 / self._power), self.shape
        ).ravel()
        self._rise, self._fall = model.investment.max_rise, model.investment.max_fall

    def steer(self, year: int, biomass: Floats, past: list[Year]) -> tuple[Floats, Floats, None]:
        model, own = self._model, self.numbers[..., year - 1, :, :]
        effort, most = own[..., 0, :] ** self._power, model.segments.max_days[min(year, model.years - 1)]
        if model.bounded:
            vessels = past[-1].fleets["vessels"] * (
                1 - self._fall + own[..., 1, :] * (self._rise + self._fall)
            )
            return vessels, vessels * most * effort, None
        vessels = model.segments.vessels[0] * effort
        return vessels, vessels * most, None

    def like(self, past: list[Year]) -> Floats:
        """The numbers that give a run's effort."""
        model = self._model
        vessels, days = (np.array([year.fleets[name] for year in past]) for name in ("vessels", "days"))
        needed = ratio(days, model.segments.max_days[np.minimum(np.arange(len(past)), model.years - 1)])[1:]
        choices = [ratio(needed, vessels[1:] if model.bounded else vessels[0]) ** (1 / self._power)]
        if model.bounded:
            choices.append(ratio(ratio(vessels[1:], vessels[:-1]) - 1 + self._fall, self._rise + self._fall))
        numbers: Floats = np.clip(np.stack(choices, axis=1).ravel(), 0, self.most)
        return numbers

    def run(self, numbers: Floats) -> list[Year]:
        self.numbers = numbers.reshape(*numbers.shape[:-1], *self.shape)
        return self._model.simulate(self)

    def worth(self, numbers: Floats) -> Floats:
        return self.worth_of(self.run(numbers))

    def worth_of(self, past: list[Year]) -> Floats:
        """Of the goal, before any payment for access, for each trial."""
        item = "net_profit" if self._model.goal == "profit" else "value_added"
        flows = np.array(np.broadcast_arrays(*(year.fleets[item] for year in past)))
        worth: Floats = self._model.discounted(flows).sum(axis=(0, -1))
        return worth


def optimum(model: Fishrent) -> Record:
    """It climbs from the best of the six policies, so it is no worse than any. The search is local.

    It has converged when starting again from its result gains less than a millionth.
    """
    plan = _Plan(model)
    policies = [replace(model, policy=replace(model.policy, rule=rule)) for rule in get_args(PolicyName)]
    runs = [each.simulate(ByPolicy(each)) for each in policies]
    starts = np.unique([plan.like(each) for each in runs], axis=0)
    worths = plan.worth(starts)
    unit = abs(worths).max() or 1.0

    def loss(numbers: Floats) -> tuple[float, Floats]:
        nudges = np.eye(len(numbers)) * _NUDGE
        up, down = np.minimum(numbers + nudges, plan.most), np.maximum(numbers - nudges, 0)
        found = -plan.worth(np.vstack([numbers, up, down])) / unit
        return found[0], (found[1 : len(up) + 1] - found[len(up) + 1 :]) / np.diag(up - down)

    def climb(numbers: Floats) -> tuple[float, Floats]:
        options = {"maxiter": 300, "ftol": 1e-12, "gtol": 1e-9, "maxcor": 40}
        found = minimize(
            loss,
            numbers,
            jac=True,
            method="L-BFGS-B",
            bounds=np.c_[0 * plan.most, plan.most],
            options=options,
        )
        return min(
            (-plan.worth(each).item() / unit, place, each) for place, each in enumerate((numbers, found.x))
        )[::2]

    best, numbers = min(map(climb, starts[np.argsort(-worths)[:_STARTS]]), key=lambda pair: pair[0])
    converged = False
    for _ in range(_MOST_ROUNDS):
        last, (best, numbers) = best, climb(numbers)
        if converged := last - best < _GAIN * max(abs(best), 1):
            break
    record = model.record(plan.run(numbers))
    record.converged = bool(converged)
    record.note = f"The optimum over {model.horizon} years " + (
        "converged. It is a local one." if converged else "did NOT converge, so better paths exist."
    )
    if -best * unit < np.max([plan.worth_of(each) for each in runs]) - _GAIN * unit:
        record.note += " A policy does better, by discarding to keep prices up, or by a larger fleet."
    if (
        not model.bounded
        and (numbers.reshape(plan.shape) > 0.999 * plan.most.reshape(plan.shape))[: model.years - 1].any()
    ):
        record.note += f" A fleet reaches {_LARGEST:g} times its first size, the most that is tried."
    return record
