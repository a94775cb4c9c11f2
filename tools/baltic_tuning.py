"""Set the Baltic example's estimated values, so that its first year matches the statistics of 2006.

python -m tools.baltic_tuning ../shared/data

Each value is moved towards its own target, in turn, until all are met. No later year is looked at.
The trawl's selection is fitted twice on the way, for it and the rest depend on each other.
The eastern SSB and landings cannot both be met, so the condition factor splits the difference.
"""

import sys
from pathlib import Path

import numpy as np
import pandas as pd
import tomlkit

import fleetwake
from fleetwake.scenario.rewriting import inline
from tools import baltic_data

EXAMPLE = Path(fleetwake.__file__).parent / "examples" / "baltic-cod"
GEARS = {"trawlers": "cod_trawl", "gillnetters": "gillnet"}

# ICES: 2006, and the mean recruits of 1989-2006 and 1995-2006.
EAST_SSB, EAST_F = 72_773, 0.866
LANDINGS = {"cod_east": 65_532, "cod_west": 18_579, "sprat": 352_000}
ASSESSMENTS = {"cod_east": "cod_east_1966_2011", "cod_west": "cod_west_1994_2013"}
RECRUITS = {"cod_east": 123e6, "cod_west": 50e6}
OTHERS_SHARE = 0.15  # Lithuania and Russia in the official eastern landings
OUTSIDE_SHARE, SPRAT_SHARE = 0.08, 0.12  # assumed, of the trawlers' days

# Thousand km2 over which cod are spread: the boxes' water, and an assumed part of the East.
COD_GROUND = {
    "cod_east": {"east": 58, "bornholm": 14, "gdansk": 3.3, "gotland": 10.4},
    "cod_west": {"west": 40},
}


class Tuning:
    def __init__(self, data: Path) -> None:
        self.document = tomlkit.parse((EXAMPLE / "scenario.toml").read_text())
        self.sprat_ground = self.document["stocks"]["sprat"]["distribution"].unwrap()
        self.per_day, self.boxes, self.season = (
            baltic_data.cod_per_day(data),
            baltic_data.box_shares(data),
            baltic_data.season(data),
        )
        effort = baltic_data.cod_gears(data, "effort").query("country != 'LTU'")
        self.days = effort.groupby("fleet").fishing_activity.sum()
        self.west = (
            effort[effort["regulated.area"] == "A"].groupby("fleet").fishing_activity.sum() / self.days
        )
        landings = baltic_data.cod_gears(data, "landings").query("species == 'COD' and country != 'LTU'")
        landed = landings.groupby(
            [np.where(landings["regulated.area"] == "A", "cod_west", "cod_east"), "fleet"]
        )
        self.landed = landed.sum_landings.sum()
        for name, table in {
            "synthetic-vessels": baltic_data.vessels(data),
            "cod-east-migration": baltic_data.cod_migration(),
            "sprat-migration": baltic_data.steady_mixing(self.sprat_ground),
        }.items():
            table.to_csv(EXAMPLE / f"{name}.csv", index=False)

        for fleet, own in baltic_data.registered(data).groupby("fleet"):
            classes, keys = own.groupby("size_class", observed=True), self.document["fleets"][fleet]
            counts = baltic_data.vessels(data).groupby(["fleet", "size_class"])["count"].sum()[fleet]
            keys["age"] = round(counts @ classes.age.mean() / counts.sum())
            keys["length"] = inline(classes.length.mean().round(1).to_dict())

        self.data, self.selection = (
            data,
            {
                "selection_factor": dict.fromkeys(COD_GROUND, 3.5),
                "selection_range": dict.fromkeys(COD_GROUND, 8.0),
            },
        )
        self.scale = {(stock, fleet): 7e-4 for stock in COD_GROUND for fleet in GEARS}
        self.scale |= {("cod_east", "lithuania_russia"): 7e-4, ("sprat", "all"): 1e-5}
        self.go = {fleet: np.zeros(12) for fleet in GEARS}
        self.area = {fleet: pd.Series(0.0, ["west", *self.boxes.index]) for fleet in GEARS}
        self.area["trawlers"]["outside"] = 0.0
        self.sprat_constant, self.condition = 0.0, 1e-5
        self.slope = {"cod_east": 12e3, "cod_west": 8e3}

    def write(self) -> None:
        rows = []
        for (stock, fleet), scale in self.scale.items():
            if stock == "sprat":
                for owner, sizes in (("trawlers", baltic_data.RELATIVE_DAYS), ("pelagic", ["all"])):
                    rows += [
                        (owner, "sprat_trawl", stock, area, size, scale / share)
                        for area, share in self.sprat_ground.items()
                        for size in sizes
                    ]
                continue
            power = self.per_day[fleet] if fleet in GEARS else {"all": 1.0}
            for area, size in COD_GROUND[stock].items():
                rows += [
                    (fleet, GEARS.get(fleet, "cod_trawl"), stock, area, name, scale * each / size)
                    for name, each in power.items()
                ]
        table = pd.DataFrame(rows, columns=["fleet", "rigging", "stock", "area", "size_class", "value"])
        table.sort_values("fleet", kind="stable").to_csv(
            EXAMPLE / "catchability.csv", index=False, float_format="%.3e"
        )

        stocks, fleets = self.document["stocks"], self.document["fleets"]
        stocks["cod_east"]["growth"]["condition"] = float(f"{self.condition:.3g}")
        for stock, slope in self.slope.items():
            stocks[stock]["recruitment"]["a"] = int(round(slope, -1))
        fleets["trawlers"]["choice"]["rigging"]["constants"]["sprat_trawl"] = round(self.sprat_constant, 2)
        for key, values in self.selection.items():
            fleets["trawlers"]["riggings"]["cod_trawl"][key] = inline(values)
            fleets["lithuania_russia"]["riggings"]["cod_trawl"][key] = inline(
                {"cod_east": values["cod_east"]}
            )
        vessels = (
            pd.read_csv(EXAMPLE / "synthetic-vessels.csv").groupby(["fleet", "size_class"])["count"].sum()
        )
        for fleet in GEARS:
            fleets[fleet]["choice"]["go"]["constant"] = self.go[fleet].round(2).tolist()
            fleets[fleet]["choice"]["area"]["constants"] = inline(self.area[fleet].round(2).to_dict())
            for size in ("tonnage", "power"):
                fleets[fleet]["licences"][size] = int(
                    vessels[fleet] @ pd.Series(fleets[fleet][size].unwrap())
                )
        (EXAMPLE / "scenario.toml").write_text(tomlkit.dumps(self.document))

    def fit_selection(self) -> None:
        """The trawl's ogives, by the least chi-square against F at age. Its catchability is free too."""
        observed = {
            stock: {
                "quantity": "f",
                "file": self.data / "public" / "stocks" / folder / "harvest.csv",
                "where": {"stock": stock},
            }
            for stock, folder in ASSESSMENTS.items()
        }
        trawl = "fleets.trawlers.riggings.cod_trawl"
        parameters = [{"key": f"{trawl}.{key}", "by": ["stock"]} for key in (*self.selection, "catchability")]
        scenario = fleetwake.load("baltic-cod", changes={"time.years": 1})
        found = fleetwake.calibrate(scenario, {"observed": observed, "calibrate": {"parameters": parameters}})
        print(found.scores)
        for key, values in self.selection.items():
            rows = found.parameters[found.parameters.parameter == f"{trawl}.{key}"]
            values |= {
                where.split()[1]: round(value, 2 if value < 5 else 1)
                for where, value in zip(rows["where"], rows.after, strict=True)
            }

    def converge(self) -> None:
        for turn in range(1, 61):
            self.write()
            largest = self.improve()
            print(f"round {turn}: largest miss {largest:.1%}")
            if largest < 0.01:
                return
        sys.exit("The targets were not all met.")

    def improve(self) -> float:
        """Run, move every value, and return the largest relative miss."""
        scenario = fleetwake.load("baltic-cod", changes={"time.years": 2})
        results = fleetwake.run(scenario, mode="expected", regimes=["no_closure"])
        stocks = results.stocks.set_index(["year", "stock"])
        first, misses = stocks.loc[2006], []

        def miss(target: float | np.ndarray, found: float | np.ndarray) -> float | np.ndarray:
            misses.append(np.max(np.abs(np.log(target / found))))
            return np.log(target / found)

        weights = np.sqrt(
            EAST_SSB * LANDINGS["cod_east"] / first.loc["cod_east", ["ssb_t", "landings_t"]].prod()
        )
        self.condition *= np.exp(miss(weights, 1))
        for stock, recruits in RECRUITS.items():
            self.slope[stock] *= np.exp(miss(recruits, stocks.recruits[2007, stock]))
        east_level = miss(EAST_F, first.f_mean["cod_east"])
        self.scale["sprat", "all"] *= np.exp(0.7 * miss(LANDINGS["sprat"], first.landings_t["sprat"]))
        catches = results.catches.query("year == 2006").groupby(["stock", "fleet", "area"]).landings_t.sum()
        for stock, level in {
            "cod_east": east_level,
            "cod_west": miss(LANDINGS["cod_west"], first.landings_t["cod_west"]),
        }.items():
            shares = self.landed[stock] / self.landed[stock].sum()
            if stock == "cod_east":
                shares = pd.concat(
                    [shares * (1 - OTHERS_SHARE), pd.Series({"lithuania_russia": OTHERS_SHARE})]
                )
            for fleet, share in shares.items():
                found = catches[stock, fleet].sum() / catches[stock].sum()
                self.scale[stock, fleet] *= np.exp(0.5 * (level + miss(share, found)))

        effort = results.effort.query("year == 2006")
        east = catches["cod_east"][list(GEARS)].groupby("area").sum()
        box_miss = miss(self.boxes, east[self.boxes.index] / east.sum())
        for fleet, gear in GEARS.items():
            own = effort[effort.fleet == fleet]
            on_cod = own[(own.rigging == gear) & (own.area != "outside")]
            self.go[fleet] += miss(
                self.days[fleet] * self.season, on_cod.groupby("period").days.sum().to_numpy()
            )
            self.area[fleet][self.boxes.index] += box_miss
            west = on_cod[on_cod.area == "west"].days.sum() / on_cod.days.sum()
            self.area[fleet]["west"] += 2 * miss(self.west[fleet], west)
        trawl = effort[effort.fleet == "trawlers"]
        self.area["trawlers"]["outside"] += miss(
            OUTSIDE_SHARE, trawl[trawl.area == "outside"].days.sum() / trawl.days.sum()
        )
        self.sprat_constant += miss(
            SPRAT_SHARE, trawl[trawl.rigging == "sprat_trawl"].days.sum() / trawl.days.sum()
        )
        return max(misses)


if __name__ == "__main__":
    tuning = Tuning(Path(sys.argv[1]))
    tuning.converge()
    for _ in range(2):
        tuning.fit_selection()
        tuning.converge()
