"""The trips of `benchmarks.trips` as a Mesa user would write them: an object for each vessel, numpy for fish.

It follows docs/trips.md, with the same sampling of grounds, so that its cost does not grow with the map
either. It shares no code with the engine, so it is also an independent check on it. Its sea is flat, its
years have 365 days, and it keeps no table of trips.
"""

import math
from itertools import accumulate, pairwise, product
from statistics import NormalDist

import mesa
import numpy as np
import pandas as pd
from scipy import sparse
from scipy.sparse.linalg import splu

from benchmarks import plain_mesa
from benchmarks.plain_mesa import Settings

KM_A_DEGREE, KM_A_DAY_AT_ONE_KNOT = 111.1, 1.852 * 24
DRAWS, KNOWN, EXPLORING, MOVE_BELOW = 8, 6, 0.1, 0.5
MONTH_STARTS = list(accumulate([0, 31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31]))
WEEK_ENDS = {
    start + round((end - start) * part / 4)
    for (start, end), part in product(pairwise(MONTH_STARTS), (1, 2, 3, 4))
}


class Stock(plain_mesa.Stock):
    def __init__(self, settings: Settings, side: int, km: float, gear: Settings, name: str) -> None:
        super().__init__(settings, ["sea"], gear["catchability"][name] * side**2, gear["selectivity"][name])
        self.numbers = np.repeat(self.numbers / side**2, side**2, axis=0)
        line = sparse.csgraph.laplacian(sparse.eye(side, k=1) + sparse.eye(side, k=-1))
        spread = settings["diffusion"] / len(WEEK_ENDS) / km**2
        self.diffusion = splu((sparse.eye(side**2) + spread * sparse.kronsum(line, line)).tocsc())
        self.half_survival = math.exp(-settings["natural_mortality"] / len(WEEK_ENDS) / 2)

    def fish(self, cells: list[int], effort: np.ndarray) -> np.ndarray:
        """The value of a day's fishing in each of these cells."""
        mortality = np.maximum(np.outer(effort * self.catchability, self.selectivity), 1e-300)
        value = self.value_per_day(self.numbers[cells] * -np.expm1(-mortality) / mortality)
        self.numbers[cells] *= np.exp(-mortality)
        return value


class Vessel(mesa.Agent):
    def __init__(self, model: "PlainTrips", skill: float) -> None:
        super().__init__(model)
        self.skill, self.at_sea = skill, False
        self.beliefs: dict[int, float] = {}
        """For the cells that it fished last, the oldest first."""
        self.cell = self.chosen = self.habit = -1
        self.days_in_hand = -self.random.random() * model.trip_days
        self.usual_value = self.last_news = self.total_days = self.total_revenue = self.total_profit = 0.0

    def sail(self) -> None:
        model = self.model
        self.days_in_hand += model.max_days / 365
        if self.at_sea or self.days_in_hand < 0:
            return
        self.days_in_hand -= model.trip_days
        known = (
            [*self.beliefs, self.habit]
            if self.habit >= 0 and self.habit not in self.beliefs
            else [*self.beliefs]
        )
        drawn = self.random.choices(model.cells, cum_weights=model.summed_chances, k=DRAWS)
        drawn = [cell for cell in drawn if cell not in known]
        cells, sizes = known + drawn, [1.0] * len(known) + [model.stands_for[cell] for cell in drawn]
        profits = [
            model.profit_per_day(self.skill * self.beliefs.get(cell, model.first_beliefs[cell]))
            for cell in cells
        ]
        weights = [
            size
            * math.exp(model.appeal[cell] + model.profit_weight * profit + model.habit * (cell == self.habit))
            for cell, size, profit in zip(cells, sizes, profits, strict=True)
        ]
        outlook = sum(weight * profit for weight, profit in zip(weights, profits, strict=True)) / sum(weights)
        if self.random.random() < 1 / (1 + math.exp(-model.go_constant - model.go_weight * outlook)):
            self.chosen = self.random.choices(cells, weights)[0]
            self.at_sea, self.ends = True, model.day + model.trip_days
            one_way = model.days_from_port[self.chosen]
            self.steam_to(self.chosen, model.day + one_way, 2 * one_way)
            self.total_days += model.trip_days

    def steam_to(self, cell: int, arrives: float, steaming: float) -> None:
        """`steaming` is the days that this ground adds to the way out and home."""
        self.steaming = steaming
        self.cell, self.arrives, self.leaves = cell, arrives, self.ends - self.model.days_from_port[cell]
        self.value = self.days_fished = 0.0

    def fish(self) -> None:
        model = self.model
        self.today = min(self.leaves, model.day + 1) - max(self.arrives, model.day) if self.at_sea else 0.0
        if self.today > 0:
            model.effort[self.cell] = model.effort.get(self.cell, 0.0) + self.skill * self.today

    def land(self) -> None:
        model, now = self.model, self.model.day + 1
        if self.today > 0:
            rate = self.skill * model.value_per_day[self.cell]
            self.value += rate * self.today
            self.days_fished += self.today
            usual = self.usual_value
            self.usual_value += (rate - usual) * (0.1 * self.today if usual else 1.0)
            if rate < MOVE_BELOW * usual and self.leaves > now + 0.5:
                self.move(now)
        if self.at_sea and self.ends <= now:
            self.at_sea = False
            self.leave_ground(now)

    def move(self, now: int) -> None:
        model = self.model
        near = [
            (cell, now + days)
            for cell, days in model.neighbours[self.cell]
            if now + days + model.days_from_port[cell] + 0.5 <= self.ends
        ]
        if near:
            self.leave_ground(now)
            cell, arrives = self.random.choice(near)
            further = arrives - now + model.days_from_port[cell] - model.days_from_port[self.cell]
            self.steam_to(cell, arrives, further)

    def leave_ground(self, now: int) -> None:
        """Book the time on a ground, and learn from it."""
        model, cell = self.model, self.cell
        days = self.steaming + self.days_fished
        self.total_revenue += self.value
        self.total_profit += days * model.profit_per_day(self.value / days)
        met = self.value / self.days_fished / self.skill * model.fishing_share[cell]
        belief = self.beliefs.pop(cell, model.first_beliefs[cell])
        weight = 1 - (1 - model.learning) ** min((now - self.last_news) * 12 / 365, 1.0)
        self.beliefs[cell], self.last_news = belief + weight * (met - belief), now
        if len(self.beliefs) > KNOWN:
            del self.beliefs[next(iter(self.beliefs))]

    def start_month(self) -> None:
        self.habit = self.chosen


class PlainTrips(mesa.Model):
    """A step is a day. The sea is a square of 4 degrees, with its port in the middle of the south edge."""

    def __init__(self, settings: Settings, seed: int) -> None:
        super().__init__(rng=seed)
        fleet, self.years = settings["fleets"]["boats"], settings["time"]["years"]
        terms, go = fleet["choice"]["area"]["terms"], fleet["choice"]["go"]
        self.profit_weight, self.habit = terms["profit_per_day"], terms["habit"]
        self.go_constant, self.go_weight = go["constant"], go["terms"]["profit_per_day"]
        self.cost_per_day, self.crew_share = fleet["cost_per_day"], fleet["crew_share"]
        self.fixed_cost, self.learning = fleet["fixed_cost"], fleet["expectations"]["learning"]
        self.max_days, self.trip_days = fleet["max_days"], fleet["trip_days"]

        side, km = round(4 / settings["grid"]["cell"]), settings["grid"]["cell"] * KM_A_DEGREE
        speed, places = fleet["speed"] * KM_A_DAY_AT_ONE_KNOT, list(product(range(side), repeat=2))
        distances = [km * math.hypot(row + 0.5, column + 0.5 - side / 2) for row, column in places]
        self.cells, self.appeal = range(side**2), [terms["distance"] * each for each in distances]
        self.days_from_port = [each / speed for each in distances]
        self.fishing_share = [1 - 2 * each / self.trip_days for each in self.days_from_port]
        self.neighbours = [
            [
                ((row + north) * side + column + east, km * math.hypot(north, east) / speed)
                for north, east in product((-1, 0, 1), repeat=2)
                if (north or east) and 0 <= row + north < side and 0 <= column + east < side
            ]
            for row, column in places
        ]
        gear = fleet["riggings"]["trawl"]
        self.stocks = {name: Stock(own, side, km, gear, name) for name, own in settings["stocks"].items()}
        rates = sum(stock.value_per_day(stock.numbers) for stock in self.stocks.values())
        self.first_beliefs = (rates * self.fishing_share).tolist()

        logit = np.exp(
            self.appeal + self.profit_weight * np.vectorize(self.profit_per_day)(self.first_beliefs)
        )
        chances = (1 - EXPLORING) * logit / logit.sum() + EXPLORING / len(logit)
        self.summed_chances, self.stands_for = chances.cumsum().tolist(), (1 / DRAWS / chances).tolist()
        variance, count = math.log(1 + fleet["skill_spread"] ** 2), fleet["vessels"]
        log_skill = NormalDist(-variance / 2, math.sqrt(variance))
        for index in range(count):
            Vessel(self, math.exp(log_skill.inv_cdf((index + 0.5) / count)))

    def profit_per_day(self, revenue: float) -> float:
        margin = revenue - self.cost_per_day
        return margin - self.crew_share * max(margin, 0.0)

    def step(self) -> None:
        self.day, date, stocks = self.steps - 1, (self.steps - 1) % 365, self.stocks.values()
        if date == 0:
            self.ssb = {name: stock.ssb for name, stock in self.stocks.items()}
        if date in MONTH_STARTS:
            self.agents.do("start_month")
        for stock in stocks if date == 0 or date in WEEK_ENDS else ():
            stock.numbers *= stock.half_survival
        self.effort: dict[int, float] = {}
        self.agents.do("sail").do("fish")
        cells, effort = list(self.effort), np.array(list(self.effort.values()))
        self.value_per_day = dict(
            zip(cells, sum(each.fish(cells, effort) for each in stocks).tolist(), strict=True)
        )
        self.agents.do("land")
        for stock in stocks if date + 1 in WEEK_ENDS else ():
            stock.numbers = stock.diffusion.solve(stock.numbers * stock.half_survival)
            if date == 364:
                stock.new_year()
        self.running = self.steps < self.years * 365

    def outcome(self) -> pd.Series:
        """The figures on which the two models are compared."""
        totals = {name: sum(self.agents.get(f"total_{name}")) for name in ("days", "revenue", "profit")}
        totals["profit"] -= self.fixed_cost * self.years * len(self.agents)
        return pd.Series(totals | {f"last SSB of {name}": ssb for name, ssb in self.ssb.items()})
