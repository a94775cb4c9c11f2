"""Make the tables of baltic-cod-closures, which cuts the extension of the boxes out of baltic-cod's East.

python -m tools.baltic_extension ../shared/data

Fish and given effort are split by size. The two area constants are moved until each fleet spends as many
days in both parts as it did in the East, and the extension has its share of their cod landings of 2006.
"""

import sys
import tomllib
from pathlib import Path

import numpy as np
import pandas as pd

import fleetwake
from spatial.geography.shapes import square_kilometres
from tools import baltic_data
from tools.baltic_tuning import COD_GROUND, EXAMPLE, GEARS

FOLDER = EXAMPLE.with_name("baltic-cod-closures")
PARENT, OWN = (tomllib.loads((folder / "scenario.toml").read_text()) for folder in (EXAMPLE, FOLDER))
PARTS = ["east", "extension"]


def shares() -> dict[str, pd.Series]:
    """Each part's share of the East's ground for a stock. All the extension is taken to be cod ground."""
    changes = {f"areas.{name}": OWN["areas"][name] for name in PARTS} | {
        "stocks": {"any": _ANY_STOCK},
        "fleets": {},
    }
    changes |= {"regulations": {}, "economy": {}}
    areas = fleetwake.FisheryModel(fleetwake.load("baltic-cod", changes=changes)).sea.areas
    east, extension = (square_kilometres(area.water) / 1000 for area in areas if area.name in PARTS)
    grounds = {"cod_east": COD_GROUND["cod_east"]["east"], "sprat": east + extension}
    return {
        stock: pd.Series([1 - extension / size, extension / size], PARTS) for stock, size in grounds.items()
    }


_ANY_STOCK = {
    **dict.fromkeys(("numbers", "natural_mortality", "weight", "maturity"), 1),
    "ages": [1],
    "recruitment": {"model": "constant", "recruits": 1},
}


def split(table: pd.DataFrame, column: str, factors: pd.Series) -> pd.DataFrame:
    """Each row of the East becomes one for each part."""
    east = table[table[column] == "east"]
    parts = [east.assign(**{column: part, "value": east.value * factor}) for part, factor in factors.items()]
    return pd.concat([table[table[column] != "east"], *parts], ignore_index=True)


def listed(values: dict[str, float], **owner: str) -> pd.DataFrame:
    return pd.DataFrame({**owner, "area": list(values), "value": list(values.values())})


def routes(stock: str, share: pd.Series) -> pd.DataFrame:
    table = pd.read_csv(EXAMPLE / PARENT["stocks"][stock]["migration"])
    table = split(split(table, "to", share), "from", pd.Series(1.0, PARTS))
    times = table.drop(columns=["from", "to", "value"]).assign(stock=stock).drop_duplicates()
    mixing = pd.DataFrame({"from": PARTS[::-1], "to": PARTS, "value": baltic_data.MIXING * share.to_numpy()})
    return pd.concat([table.assign(stock=stock), mixing.merge(times, how="cross")]).drop(columns="stock")


def write(name: str, *tables: pd.DataFrame) -> None:
    pd.concat(tables).to_csv(FOLDER / f"{name}.csv", index=False, float_format="%.4g")


def split_by_size() -> None:
    share, stocks = shares(), PARENT["stocks"]
    write(
        "distribution", *(split(listed(stocks[s]["distribution"], stock=s), "area", share[s]) for s in share)
    )
    for stock, own in share.items():
        write(stocks[stock]["migration"].removesuffix(".csv"), routes(stock, own))
    by_stock = pd.read_csv(EXAMPLE / "catchability.csv").groupby("stock")
    write(
        "catchability", *(split(rows, "area", 1 / share[s]) if s in share else rows for s, rows in by_stock)
    )
    given = {"lithuania_russia": "cod_east", "pelagic": "sprat"}
    write(
        "effort",
        *(split(listed(PARENT["fleets"][f]["effort"], fleet=f), "area", share[s]) for f, s in given.items()),
    )


def first_year(example: str) -> fleetwake.Results:
    return fleetwake.run(
        fleetwake.load(example, changes={"time.years": 1}), "expected", regimes=["no_closure"]
    )


def tune_constants(data: Path) -> None:
    landed = baltic_data.eastern_landings(data)
    part = [landed.reindex(OWN["areas"][name]["rectangles"]).sum() for name in PARTS]
    wanted_days = first_year("baltic-cod").effort.query("area == 'east'").groupby("fleet").days.sum()
    constants = {fleet: pd.Series(0.0, PARTS) for fleet in GEARS}
    for _ in range(60):
        others = {fleet: PARENT["fleets"][fleet]["choice"]["area"]["constants"] for fleet in GEARS}
        write(
            "area-constants", *(listed(others[f] | constants[f].round(2).to_dict(), fleet=f) for f in GEARS)
        )
        results = first_year("baltic-cod-closures")
        days = results.effort[results.effort.area.isin(PARTS)].groupby("fleet").days.sum()
        cod = results.catches[(results.catches.stock == "cod_east") & results.catches.fleet.isin(GEARS)]
        found = cod.groupby("area").landings_t.sum()
        tilt = np.log(part[1] / part[0] * found["east"] / found["extension"])
        level = np.log(wanted_days / days)[list(GEARS)]
        if max(abs(tilt), *abs(level)) < 0.01:
            print(f"The extension has {part[1] / sum(part):.0%} of the landings of both parts.")
            return
        for fleet in GEARS:
            constants[fleet] += 2 * level[fleet] + np.array([-tilt, tilt]) / 2
    sys.exit("The targets were not all met.")


if __name__ == "__main__":
    split_by_size()
    tune_constants(Path(sys.argv[1]))
