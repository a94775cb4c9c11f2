"""What the Baltic example takes from public statistics, and its generated tables of vessels and migration."""

from pathlib import Path

import numpy as np
import pandas as pd

import fleetwake

PERMITS = {
    "DNK": 479,
    "EST": 5,
    "FIN": 13,
    "DEU": 365,
    "LVA": 120,
    "POL": 629,
    "SWE": 344,
}  # Sparre 2008, F.3
PORTS = {  # assumed weights
    "DNK": {
        "bagenkop": 3,
        "kerteminde": 3,
        "gilleleje": 2,
        "rodvig": 3,
        "klintholm": 3,
        "ronne": 2,
        "nexo": 4,
    },
    "DEU": {"maasholm": 2, "heiligenhafen": 3, "travemunde": 1, "rostock": 2, "sassnitz": 3},
    "POL": {"swinoujscie": 1, "kolobrzeg": 3, "darlowo": 2, "ustka": 3, "wladyslawowo": 3, "hel": 3},
    "SWE": {"trelleborg": 2, "simrishamn": 3, "nogersund": 2, "karlskrona": 3, "ronehamn": 1},
    "LVA": {"liepaja": 2, "ventspils": 1},
    "EST": {"nasva": 1},
    "FIN": {"karlskrona": 1},  # Finland has no cod grounds within a trip of home,
}
CLASSES = {"O12T18M": "12-18 m", "O18T24M": "18-24 m", "O24T40M": "over 24 m"}
RELATIVE_DAYS = {"under 12 m": 180, "12-18 m": 220, "18-24 m": 260, "over 24 m": 290}  # assumed, as max_days
TRAWLS = ("R-OTTER", "R-PEL_TRAWL", "R-DEM_SEINE")
REGISTERED_GEARS = {
    "trawlers": ("OTB", "OTM", "PTB", "PTM", "SDN", "SSC"),
    "gillnetters": ("GNS", "GTR", "LLS"),
}
BOXES = {
    "bornholm": ["39G5", "39G6", "40G5", "40G6"],
    "gdansk": ["38G9"],
    "gotland": ["40G8", "41G8", "41G9"],
}

# Assumed: the share of a box's fish that leaves each month, and the distributions towards which cod move.
MIXING = 0.25
FEEDING = {"east": 0.62, "bornholm": 0.22, "gdansk": 0.04, "gotland": 0.12}
SPAWNING = {"east": 0.36, "bornholm": 0.48, "gdansk": 0.06, "gotland": 0.10}
SPAWNING_MONTHS = range(3, 7)  # moves at the end of March to June fill the boxes for April to July
MATURE = {2: 0.13, 3: 0.45, 4: 0.8, 5: 0.94, 6: 0.98, 7: 1, 8: 1}  # Sparre 2008, Table A.2.3


def cod_gears(data: Path, table: str) -> pd.DataFrame:
    """The STECF rows of 2006 for gears under the cod plan."""
    rows = pd.read_csv(data / "public" / "effort" / f"stecf_{table}_by_country_gear_area.csv")
    rows = rows[(rows.year == 2006) & rows["regulated.gear"].str.startswith("R-")]
    return rows.assign(
        fleet=np.where(rows["regulated.gear"].isin(TRAWLS), "trawlers", "gillnetters"),
        size_class=rows["vessel.length"].map(CLASSES).fillna("under 12 m"),
    )


def cod_per_day(data: Path) -> pd.Series:
    """Tonnes, by fleet and size class."""
    landings, keys = cod_gears(data, "landings").query("species == 'COD'"), ["fleet", "size_class"]
    return (
        landings.groupby(keys).sum_landings.sum()
        / cod_gears(data, "effort").groupby(keys).fishing_activity.sum()
    )


def eastern_landings(data: Path) -> pd.Series:
    """The EU's eastern cod landings in 2006, by rectangle."""
    rows = pd.read_csv(data / "public" / "effort" / "BAL_Landings_t_by_rectangle_and_quarter_data.txt")
    return rows.query("Year == 2006 and Species == 'COD' and Area != 'A'").groupby("Rectangle").Values.sum()


def box_shares(data: Path) -> pd.Series:
    """Each box's share of those."""
    landed = eastern_landings(data)
    return pd.Series({box: landed[codes].sum() / landed.sum() for box, codes in BOXES.items()})


def season(data: Path) -> np.ndarray:
    """Share of days by month: half as Danish trawlers east of Bornholm in 2003-04, and half even."""
    rows = pd.read_csv(data / "baltic" / "danish-trawl-days-2003-2005.csv").query(
        "year < 2005 and area != 'west'"
    )
    days = rows.groupby("month").days.sum().to_numpy()
    return (days / days.sum() + 1 / 12) / 2


def registered(data: Path) -> pd.DataFrame:
    """Sweden's and Poland's trawlers and netters on 1 January 2006, with fleet, size class and age."""
    files = [data / "public" / "fleet-register" / f"FLEET-{country}_2019.csv" for country in ("SWE", "POL")]
    rows = pd.concat(fleetwake.read_register(file, "2006-01-01") for file in files)
    fleets = {gear: fleet for fleet, gears in REGISTERED_GEARS.items() for gear in gears}
    size_class = pd.cut(rows.length, [0, 12, 18, 24, 40], right=False, labels=list(RELATIVE_DAYS))
    return rows.assign(fleet=rows.gear.map(fleets), size_class=size_class, age=2006 - rows.built).dropna(
        subset=["fleet", "size_class"]
    )


def _apportion(total: int, weights: pd.Series) -> pd.Series:
    """Whole numbers in proportion to the weights, by largest remainder."""
    exact = total * weights / weights.sum()
    counts = np.floor(exact).astype(int)
    counts.loc[(exact - counts).nlargest(total - counts.sum()).index] += 1
    return counts


def vessels(data: Path) -> pd.DataFrame:
    days = cod_gears(data, "effort").groupby(["country", "fleet", "size_class"]).fishing_activity.sum()
    rows = []
    for country, permits in PERMITS.items():
        # STECF has no Finnish days for 2006; F.3.4 lists mostly vessels of 12-18 m.
        kinds = (
            pd.Series({("gillnetters", "12-18 m"): 10, ("trawlers", "over 24 m"): 4})
            if country == "FIN"
            else days[country]
        )
        kinds = _apportion(permits, kinds / kinds.index.get_level_values(1).map(RELATIVE_DAYS))
        for (fleet, size_class), number in kinds.items():
            two_trawls = fleet == "trawlers" and size_class in ("18-24 m", "over 24 m")
            riggings = "cod_trawl" if fleet == "trawlers" and not two_trawls else ""
            for port, count in _apportion(number, pd.Series(PORTS[country])).items():
                rows.append((fleet, country, port, size_class, riggings, count))
    table = pd.DataFrame(rows, columns=["fleet", "country", "port", "size_class", "riggings", "count"])
    return table[table["count"] > 0].sort_values("fleet", kind="stable", ascending=False)


def cod_migration() -> pd.DataFrame:
    """Each box trades fish with the East at the rates that would settle on the month's distribution."""
    rows = []
    for box in BOXES:
        for month in range(1, 13):
            for age, mature in MATURE.items():
                pull = mature * (month in SPAWNING_MONTHS)
                inside, outside = (
                    pull * SPAWNING[area] + (1 - pull) * FEEDING[area] for area in (box, "east")
                )
                rows += [
                    ("east", box, month, age, round(MIXING * inside / outside, 4)),
                    (box, "east", month, age, MIXING),
                ]
    return pd.DataFrame(rows, columns=["from", "to", "period", "age", "value"]).sort_values(
        ["from", "to"], kind="stable"
    )


def steady_mixing(distribution: dict[str, float]) -> pd.DataFrame:
    rows = []
    for area, share in distribution.items():
        if area != "east":
            rows += [("east", area, round(MIXING * share / distribution["east"], 4)), (area, "east", MIXING)]
    return pd.DataFrame(rows, columns=["from", "to", "value"])
