"""Simulate the files of the example own-data: python -m tools.own_data"""

from pathlib import Path

import numpy as np
import pandas as pd

import fleetwake
from tools.simulated_logbook import logbook

TRUTH = Path(__file__).with_name("own-data-truth.toml")
FOLDER = Path(fleetwake.__file__).parent / "examples" / "own-data"
FIRST_LOGGED = 2020


def write_lowestoft(name: str, title: str, code: int, table: pd.DataFrame, layout: int = 1) -> None:
    rows = table if layout in (1, 5) else table.iloc[:1, : 1 if layout == 3 else None]
    header = [f"{title} (simulated)", f"1 {code}", f"{table.index[0]} {table.index[-1]}", "1 6", str(layout)]
    lines = [" ".join(f"{value:.5g}" for value in row) for row in rows.to_numpy()]
    (FOLDER / name).write_text("\n".join([*header, *lines, ""]))


def write_stock(model: fleetwake.FisheryModel, numbers: pd.DataFrame, given: dict) -> None:
    def like(values: object) -> pd.DataFrame:
        return numbers * 0 + np.asarray(values)

    fishing, natural = like(model.stocks["cod"].fishing_mortality()), like(given["natural_mortality"])
    catch = numbers * fishing / (fishing + natural) * -np.expm1(-fishing - natural)
    files = {
        "caton.txt": ("Catch, tonnes", 1, (catch @ np.array(given["weight"])).to_frame(), 5),
        "canum.txt": ("Catch, thousands", 2, catch),
        "weca.txt": ("Weight in the catch, kg", 3, like(given["weight"]), 2),
        "west.txt": ("Weight in the stock, kg", 4, like(given["weight"]), 2),
        "natmor.txt": ("Natural mortality", 5, natural, 3),
        "matprop.txt": ("Share mature", 6, like(given["maturity"]), 2),
    }
    (FOLDER / "index.txt").write_text("\n".join(["Cod (simulated)", "1", *files, ""]))
    files |= {"n.txt": ("Stock, thousands", 12, numbers), "f.txt": ("Fishing mortality", 11, fishing)}
    for name, parts in files.items():
        write_lowestoft(name, *parts)


def write_register(vessels: pd.DataFrame, random: np.random.Generator) -> None:
    length = np.where(vessels.size_class == "large", 18, 10) + random.uniform(0, 4, len(vessels))
    now = pd.DataFrame(
        {
            "Country of Registration": "GBR",
            "CFR": vessels.cfr,
            "Event": "MOD",
            "Event Start Date": "2015-01-01",
            "Event End Date": "2100-12-31",
            "Place of registration": vessels.port,
            "Main fishing gear": "OTB",
            "Subsidiary fishing gear 1": "NO",
            "LOA": length,
            "Tonnage GT": 0.012 * length**3,
            "Power of main engine": 16 * length,
            "Year of construction": [f"{year}-01-01" for year in random.integers(1975, 2000, len(vessels))],
        }
    )
    earlier = {"Event": "CEN", "Event Start Date": "2000-01-01", "Event End Date": "2014-12-31"}
    events = pd.concat([now.assign(**earlier, **{"Power of main engine": 14 * length}), now])
    events.sort_values("CFR", kind="stable").to_csv(
        FOLDER / "register.csv", sep=";", index=False, float_format="%.2f"
    )


def write_logbook(trips: pd.DataFrame, areas: dict, random: np.random.Generator) -> None:
    cod = trips.kg * 2.2
    trips = trips.assign(date=trips.date + pd.to_timedelta(random.integers(0, 16, len(trips)), unit="D"))
    eflalo = {
        "VE_REF": trips.vessel,
        "FT_REF": np.arange(len(trips)) + 1,
        "FT_DHAR": trips.port,
        "FT_DDAT": trips.date.dt.strftime("%d/%m/%Y"),
        "FT_LDAT": (trips.date + pd.to_timedelta(trips.days.round() - 1, unit="D")).dt.strftime("%d/%m/%Y"),
        "LE_GEAR": "OTB",
        "LE_RECT": [random.choice(areas[name]["rectangles"]) for name in trips.area],
        "LE_KG_COD": trips.kg,
        "LE_EURO_COD": cod,
        "LE_KG_HAD": (trips.value - cod) / 1.5,
        "LE_EURO_HAD": trips.value - cod,
    }
    table = pd.DataFrame(eflalo)
    table.iloc[[700, 2100], table.columns.get_loc("LE_RECT")] = "NA"
    table.to_csv(FOLDER / "logbook.csv", index=False, float_format="%.0f")


if __name__ == "__main__":
    truth, random = fleetwake.load(TRUTH), np.random.default_rng(1)
    results, model = fleetwake.run(truth, replicates=1), fleetwake.FisheryModel(truth)
    vessels = results.vessels.assign(cfr=[f"XXX{number + 1:09}" for number in range(len(results.vessels))])
    trips = logbook(model).replace({"vessel": dict(zip(vessels.vessel, vessels.cfr, strict=True))})
    counting, numbers = fleetwake.FisheryModel(truth), {}
    while counting.running:
        if counting.clock.starts_year:
            numbers[counting.clock.year] = counting.stocks["cod"].numbers_at_age.sum(axis=0)
        counting.step()
    at_age = pd.DataFrame(numbers).T
    at_age[0] = results.stocks.recruits.to_numpy()
    document = truth._source.document
    write_stock(model, at_age / 1000, document["stocks"]["cod"])
    write_register(vessels, random)
    write_logbook(trips[trips.date.dt.year >= FIRST_LOGGED].reset_index(drop=True), document["areas"], random)
