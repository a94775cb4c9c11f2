"""Make the tables of baltic-cod-rectangles: python -m tools.baltic_rectangles ../shared/data

The constant of each rectangle is moved until it has its share of its stock's landings of 2006, under
the closure of article 10. Meanwhile each fleet keeps the days and landings that it has in baltic-cod. No
later year is looked at.
"""

import sys
import tomllib
from pathlib import Path

import numpy as np
import pandas as pd

import fleetwake
from spatial.geography.rectangles import code_of
from tools.baltic_tuning import EXAMPLE, GEARS

FOLDER = EXAMPLE.with_name("baltic-cod-rectangles")
PARENT = tomllib.loads((EXAMPLE / "scenario.toml").read_text())
CATCHES = [(fleet, gear, stock) for fleet, gear in GEARS.items() for stock in ("cod_east", "cod_west")]
CATCHES.append(("trawlers", "sprat_trawl", "sprat"))
LEAST_HABITAT, MOST_CONSTANT, ROUNDS = 0.05, 5.0, 40  # assumed


def cod_landings(data: Path, year: int) -> pd.Series:
    rows = pd.read_csv(data / "public" / "effort" / "BAL_Landings_t_by_rectangle_and_quarter_data.txt")
    return rows[(rows.Year == year) & (rows.Species == "COD")].groupby("Rectangle").Values.sum()


def cells(scenario: fleetwake.Scenario) -> pd.DataFrame:
    """Each mapped area's rectangle, size and cod stock."""
    rows = {
        area.name: (code_of(*area.water.representative_point().coords[0]), area.size, area.ground)
        for area in fleetwake.FisheryModel(scenario).sea.areas
        if area.water
    }
    table = pd.DataFrame(rows.values(), rows, ["rectangle", "km2", "ground"])
    return table.assign(stock=np.where(table.ground == "west", "cod_west", "cod_east"))


def write(name: str, values: pd.Series, *axes: str) -> None:
    values.round(3).rename_axis(axes).rename("value").to_csv(FOLDER / f"{name}.csv")


def first_year(example: str, regime: str) -> fleetwake.Results:
    return fleetwake.run(fleetwake.load(example, changes={"time.years": 1}), "expected", regimes=[regime])


def totals(results: fleetwake.Results) -> tuple[pd.Series, pd.Series, float]:
    effort = results.effort.groupby(["fleet", "area"]).days.sum()
    landings = results.catches.groupby(["fleet", "stock"]).landings_t.sum()
    return effort.groupby("fleet").sum(), landings, effort["trawlers", "outside"]


def tune(data: Path) -> None:
    plain = {"grid.cell": "ices", **{f"stocks.{name}.diffusion": 0 for name in PARENT["stocks"]}}
    table = cells(fleetwake.load("baltic-cod", changes=plain)).groupby("rectangle")
    table = table.agg(km2=("km2", "sum"), stock=("stock", "first"))
    landed = cod_landings(data, 2006).reindex(table.index).fillna(0)
    habitat = np.sqrt(landed / table.km2)
    habitat = np.maximum(habitat / habitat.groupby(table.stock).transform("max"), LEAST_HABITAT)
    write("habitat", habitat.set_axis(pd.MultiIndex.from_arrays([table.stock, table.index])), "stock", "area")

    parent = first_year("baltic-cod", "no_closure")
    wanted, share = totals(parent), landed / landed.groupby(table.stock).transform("sum")
    constants, effects = pd.Series(0.0, table.index), pd.Series(0.0, pd.MultiIndex.from_tuples(CATCHES))
    go = pd.concat(
        {f: pd.Series(PARENT["fleets"][f]["choice"]["go"]["constant"], range(1, 13)) for f in GEARS}
    )
    west, outside, areas = pd.Series(0.0, list(GEARS)), 0.0, None
    for _ in range(ROUNDS):
        by_fleet = pd.concat(
            {fleet: constants + west[fleet] * (table.stock == "cod_west") for fleet in GEARS}
        )
        by_fleet["trawlers", "outside"] = outside
        write("area-constants", by_fleet, "fleet", "area")
        write("effects", effects, "fleet", "rigging", "stock")
        write("go-constants", go, "fleet", "period")
        areas = cells(fleetwake.load(FOLDER.name)) if areas is None else areas
        closed, free = (first_year(FOLDER.name, regime) for regime in ("article_10", "no_closure"))
        cod = closed.catches[closed.catches.stock != "sprat"]
        found = cod.groupby(cod.area.map(areas.rectangle)).landings_t.sum()
        found = found / found.groupby(table.stock).transform("sum")
        constants += 0.8 * np.log((share + 1e-4) / (found + 1e-4)).clip(-1, 1)
        constants = (constants - (constants * share).groupby(table.stock).transform("sum")).clip(
            -MOST_CONSTANT, MOST_CONSTANT
        )
        days, landings, away = (
            np.log((a + 1e-9) / (b + 1e-9)) for a, b in zip(wanted, totals(free), strict=True)
        )
        go += days.reindex(go.index, level=0)
        west += np.log(_west_share(parent) / _west_share(free))
        misses = np.array([landings[fleet, stock] for fleet, _, stock in CATCHES])
        effects, outside = effects + 0.4 * misses, outside + away
        print(
            f"share error {abs(share - found).sum() / 4:.3f}, largest miss in landings "
            f"{abs(misses).max():.1%}"
        )


def _west_share(results: fleetwake.Results) -> pd.Series:
    """Of each fleet's days."""
    effort = results.effort[results.effort.fleet.isin(GEARS)]
    west = PARENT["areas"]["west"]["rectangles"]
    return (
        effort.days[effort.area.isin(["west", *west])].groupby(effort.fleet).sum()
        / effort.groupby("fleet").days.sum()
    )


if __name__ == "__main__":
    tune(Path(sys.argv[1]))
