"""A closure's effect by the size of the cells in runs by the day, and its limit by a separate calculation.

The fishery is the first five years of `north-sea`. The command takes no data.
"""

import tomllib
import warnings
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import shapely
from pyproj import Geod
from scipy.sparse import coo_array, diags_array
from scipy.special import expit

import fleetwake

EXAMPLE = Path(fleetwake.__file__).parent / "examples" / "north-sea"
CELLS, YEARS, CLOSED_FROM = (1.0, 0.5, 0.25, 0.125), 5, 2
PLAIN = {
    "uncertainty": {},
    "stocks.plaice.noise.recruitment": 0,
    "fleets.beamers.skill_spread": 0,
    "fleets.beamers.expectations": {"source": "truth"},
    "fleets.beamers.choice.area.terms.habit": 0,
    "fleets.beamers.trips.move_below": 0,
}
"""Takes out what the separate calculation lacks."""


def by_fleetwake(cell: float, changes: dict[str, Any], replicates: int) -> tuple[float, float]:
    """The change in profit over all years in percent, and its 95% margin."""
    keys = {"time.years": YEARS, "time.step": "day", "grid.cell": cell} | changes
    results = fleetwake.run(fleetwake.load("north-sea", changes=keys), replicates=replicates, workers=1)
    [row] = results.compare().query("regime == 'nursery' and indicator == 'profit'").itertuples()
    return row.percent, row.percent_margin


class Continuum:
    """The `PLAIN` fishery as a reaction-diffusion equation, on pixels of about `km`, in explicit daily steps.

    Effort is a density that follows the logit, and vessels steam in straight lines. Only the outline of the
    water comes from Fleetwake.
    """

    def __init__(self, km: float) -> None:
        keys = tomllib.loads((EXAMPLE / "scenario.toml").read_text(encoding="utf-8"))
        self.stock, self.fleet = keys["stocks"]["plaice"], keys["fleets"]["beamers"]
        self.fuel_price, self.groups = keys["economy"]["fuel_price"], pd.read_csv(EXAMPLE / "vessels.csv")
        east, north = 1 / round(64 / km), 1 / round(111 / km)
        lon, lat = np.meshgrid(np.arange(east / 2, 9, east), np.arange(51.5 + north / 2, 57.5, north))
        wet = shapely.contains_xy(_water(), lon, lat)
        height, width = 111.195 * north, 111.195 * east * np.cos(np.radians(lat[wet]))
        self.km2, lon, lat = height * width, lon[wet], lat[wet]
        self.nursery = shapely.contains_xy(shapely.Polygon(keys["groups"]["nursery"]["polygon"]), lon, lat)
        self.habitat = np.where(self.nursery, np.c_[self.stock["habitat"]["nursery"]], 1.0)
        ports = [keys["ports"][name] for name in self.groups.port]
        ends = [np.broadcast_arrays(port["longitude"], port["latitude"], lon, lat) for port in ports]
        self.distance = np.array([Geod(ellps="WGS84").inv(*each)[2] / 1000 for each in ends])

        number = np.where(wet, wet.cumsum().reshape(wet.shape) - 1, -1)
        across, up = (
            pairs[:, pairs.min(axis=0) >= 0]
            for pairs in (np.array([each[:, :-1], each[:, 1:]]).reshape(2, -1) for each in (number, number.T))
        )
        one, other = np.hstack([across, up])
        openness = np.append(height / width[across[0]], width[up].mean(axis=0) / height)
        self.rates = []
        """For each age, the matrix of d(numbers)/dt. The flux is -D h grad(density / h), for habitat h."""
        for own in self.habitat:
            flow = self.stock["diffusion"] * openness * 2 / (1 / own[one] + 1 / own[other])
            both = coo_array((flow, (one, other)), shape=(len(own),) * 2)
            both = both + both.T
            self.rates.append(
                ((both - diags_array(both.sum(axis=0))) @ diags_array(1 / own / self.km2)).tocsr()
            )

    def percent(self) -> float:
        return 100 * (self.profit(closed=True) / self.profit(closed=False) - 1)

    def profit(self, closed: bool) -> float:
        """Over all years."""
        stock, fleet, beam = self.stock, self.fleet, self.fleet["riggings"]["beam"]
        terms, go = fleet["choice"]["area"]["terms"], fleet["choice"]["go"]

        def by_group(values: dict[str, float]) -> Any:
            return self.groups.size_class.map(values).to_numpy()[:, None]

        steamed = 2 * self.distance / fleet["trip_days"]
        fishing = np.maximum(1 - steamed / (by_group(fleet["speed"]) * 1.852 * 24), 0)
        litres = by_group(fleet["fuel_per_day"]) + by_group(fleet["fuel_per_km"]) * steamed
        besides = fishing * by_group(fleet["other_revenue"]) - by_group(fleet["cost_per_day"])
        besides -= litres * self.fuel_price
        cleared = fishing * by_group(beam["swept_area"]) / self.km2
        appeal = self.km2 / self.km2.sum() * np.exp(terms["distance"] * self.distance) * (fishing > 0)
        count, taste = self.groups[["count"]].to_numpy(), by_group(terms["profit_per_day"])
        selection, weight = np.c_[beam["selectivity"]], np.array(stock["weight"])
        worth = stock["price"] * weight * (1 - np.array(beam["discards"])) * selection[:, 0]
        spread = self.habitat * self.km2 / (self.habitat @ self.km2)[:, None]
        fish, profit = (
            np.c_[stock["numbers"]] * spread,
            -YEARS * (count * by_group(fleet["fixed_cost"])).sum(),
        )
        steps = int(max(-own.diagonal().min() for own in self.rates) / 365) + 1
        for year in range(YEARS):
            spawners = fish.sum(axis=1) @ (weight * stock["maturity"]) / 1000
            allowed = appeal * ~(self.nursery & closed & (year >= CLOSED_FROM))
            for _ in range(365):
                margin = cleared * (worth @ fish) + besides
                odds = allowed * np.exp(taste * (margin - fleet["crew_share"] * np.maximum(margin, 0)))
                total = odds.sum(axis=1, keepdims=True)
                sails = expit(go["constant"] + go["terms"]["area_logsum"] * np.log(total))
                days = odds * (count * fleet["max_days"] / 365 * sails / total)
                profit += (days * (margin - fleet["crew_share"] * np.maximum(margin, 0))).sum()
                fish *= np.exp(-selection * (days * cleared).sum(axis=0) - stock["natural_mortality"] / 365)
                for own, rates in zip(fish, self.rates, strict=True):
                    for _ in range(steps):
                        own += rates @ own / (365 * steps)
            recruits = stock["recruitment"]["a"] * spawners / (1 + stock["recruitment"]["b"] * spawners)
            fish = np.vstack([recruits * spread[0], fish[:-2], fish[-2:].sum(axis=0)])
        return float(profit)


def _water() -> shapely.Geometry:
    results = fleetwake.run(fleetwake.load("north-sea", changes={"time.years": 3}), "expected")
    return shapely.union_all(
        [shapely.geometry.shape(each["geometry"]) for each in results.geojson()["features"]]
    )


if __name__ == "__main__":
    warnings.filterwarnings("ignore", "The answer may depend")
    for cell in CELLS:
        found = (by_fleetwake(cell, changes, count) for changes, count in (({}, 12), (PLAIN, 4)))
        print(f"| {cell:g} |", *("{:.1f}% ± {:.1f} |".format(*each) for each in found), flush=True)
    for km in (64, 32, 16, 8, 4):
        print(f"The separate calculation, on pixels of {km} km: {Continuum(km).percent():.1f}%")
