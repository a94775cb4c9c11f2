"""The model of core.toml as a Mesa user would write it: one object for each vessel, numpy for the stocks.

It shares no code with the engine, so it is also an independent check on it.
"""

import math
from statistics import NormalDist
from typing import Any

import mesa
import numpy as np
import pandas as pd

Settings = dict[str, Any]


class Stock:
    def __init__(
        self, settings: Settings, areas: list[str], catchability: float, selectivity: list[float]
    ) -> None:
        self.settings, self.catchability = settings, catchability
        self.selectivity, self.weight = np.array(selectivity), np.array(settings["weight"])
        self.numbers = np.tile(settings["numbers"], (len(areas), 1)) / len(areas)
        self.movement = np.eye(len(areas))
        for route in settings["migration"]:
            origin, destination = areas.index(route["from"]), areas.index(route["to"])
            self.movement[origin, origin] -= route["share"]
            self.movement[destination, origin] += route["share"]
        self.ssb = self.spawning_biomass()

    def spawning_biomass(self) -> float:
        return float((self.numbers * self.weight * self.settings["maturity"]).sum()) / 1000

    def value_per_day(self, numbers: np.ndarray) -> np.ndarray:
        return self.catchability * self.settings["price"] * numbers @ (self.selectivity * self.weight)

    def fish_and_move(self, effort: np.ndarray, periods: int) -> np.ndarray:
        total = (
            np.outer(effort * self.catchability, self.selectivity)
            + self.settings["natural_mortality"] / periods
        )
        value = self.value_per_day(self.numbers * (1 - np.exp(-total)) / total)
        self.numbers = self.movement @ (self.numbers * np.exp(-total))
        return value

    def new_year(self) -> None:
        curve, plus_group = self.settings["recruitment"], self.numbers[:, -1].copy()
        self.numbers = np.roll(self.numbers, 1, axis=1)
        self.numbers[:, -1] += plus_group
        self.numbers[:, 0] = curve["a"] * self.ssb / (1 + curve["b"] * self.ssb) / len(self.numbers)
        self.ssb = self.spawning_biomass()


class Vessel(mesa.Agent):
    def __init__(self, model: "PlainFishery", skill: float, beliefs: list[float]) -> None:
        super().__init__(model)
        self.skill, self.beliefs = skill, list(beliefs)
        self.area = self.last_area = -1
        self.days = self.total_days = self.total_revenue = self.total_profit = 0.0

    def profit_per_day(self, value: float) -> float:
        margin = self.skill * value - self.model.cost_per_day
        return margin - self.model.crew_share * max(margin, 0.0)

    def choose(self) -> None:
        model = self.model
        profits = [self.profit_per_day(self.beliefs[area]) for area in model.open_areas]
        weights = [
            math.exp(
                model.appeal[area] + model.profit_weight * profit + model.habit * (area == self.last_area)
            )
            for area, profit in zip(model.open_areas, profits, strict=True)
        ]
        self.area = self.random.choices(model.open_areas, weights)[0]
        outlook = sum(weight * profit for weight, profit in zip(weights, profits, strict=True)) / sum(weights)
        chance = 1 / (1 + math.exp(-model.go_constant - model.go_weight * outlook))
        self.days = model.trip_days * sum(self.random.random() < chance for _ in range(model.trips))
        model.effort[self.area] += self.skill * self.days

    def settle(self) -> None:
        model = self.model
        value = model.value_per_day[self.area]
        model.days[self.area] += self.days
        self.total_days += self.days
        self.total_revenue += self.days * self.skill * value
        self.total_profit += self.days * self.profit_per_day(value) - model.fixed_cost
        if self.days:
            self.beliefs[self.area] += model.learning * (value - self.beliefs[self.area])
            self.last_area = self.area


class PlainFishery(mesa.Model):
    def __init__(self, settings: Settings, seed: int) -> None:
        super().__init__(rng=seed)
        fleet, self.time_settings = settings["fleets"]["boats"], settings["time"]
        gear, area_choice, go = fleet["riggings"]["trawl"], fleet["choice"]["area"], fleet["choice"]["go"]
        self.areas, self.periods = list(settings["areas"]), settings["time"]["periods"]
        [self.closure] = settings["regimes"]["box"]["closures"]
        self.stocks = {
            name: Stock(stock, self.areas, gear["catchability"][name], gear["selectivity"][name])
            for name, stock in settings["stocks"].items()
        }
        distances, terms = settings["ports"]["home"]["distances"], area_choice["terms"]
        self.appeal = [
            area_choice["constants"].get(a, 0) + terms["distance"] * distances[a] for a in self.areas
        ]
        self.profit_weight, self.habit = terms["profit_per_day"], terms["habit"]
        self.go_constant, self.go_weight = go["constant"], go["terms"]["profit_per_day"]
        self.cost_per_day, self.crew_share = fleet["cost_per_day"], fleet["crew_share"]
        self.fixed_cost, self.learning = fleet["fixed_cost"] / self.periods, fleet["expectations"]["learning"]
        self.trips = round(fleet["max_days"] / self.periods / fleet["trip_days"])
        self.trip_days = fleet["max_days"] / self.periods / self.trips

        beliefs = sum(stock.value_per_day(stock.numbers) for stock in self.stocks.values()).tolist()
        variance, count = math.log(1 + fleet["skill_spread"] ** 2), fleet["vessels"]
        log_skill = NormalDist(-variance / 2, math.sqrt(variance))
        for index in range(count):
            Vessel(self, math.exp(log_skill.inv_cdf((index + 0.5) / count)), beliefs)
        self.ssb: list[dict[str, float]] = []
        self.days = [0.0] * len(self.areas)

    def step(self) -> None:
        month = (self.steps - 1) % self.periods + 1
        if month == 1:
            self.ssb.append({name: stock.ssb for name, stock in self.stocks.items()})
        closed = self.closure["areas"] if month in self.closure["months"] else []
        self.open_areas = [index for index, name in enumerate(self.areas) if name not in closed]
        self.effort = [0.0] * len(self.areas)
        self.agents.do("choose")
        effort = np.array(self.effort)
        self.value_per_day = sum(
            stock.fish_and_move(effort, self.periods) for stock in self.stocks.values()
        ).tolist()
        self.agents.do("settle")
        if month == self.periods:
            for stock in self.stocks.values():
                stock.new_year()
        self.running = self.steps < self.time_settings["years"] * self.periods

    def outcome(self) -> pd.Series:
        """The figures on which the two models are compared."""
        totals = {name: sum(self.agents.get(f"total_{name}")) for name in ("days", "revenue", "profit")}
        shares = {
            f"share of {area}": days / totals["days"]
            for area, days in zip(self.areas, self.days, strict=True)
        }
        return pd.Series(
            {**totals, **{f"last SSB of {name}": ssb for name, ssb in self.ssb[-1].items()}, **shares}
        )
