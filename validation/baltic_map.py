"""The trawl effort of baltic-cod-rectangles in 2013, against HELCOM's vessel-monitoring hours of that year.

The example is fitted to the landings of 2006 by rectangle, and has never seen these hours.
"""

from pathlib import Path

import pandas as pd
import shapely

import fleetwake
from spatial.geography.rectangles import code_of
from tools.baltic_rectangles import cells, cod_landings
from validation import data_folder

EXAMPLE = "baltic-cod-rectangles"


def trawl_days(changes: dict) -> pd.DataFrame:
    scenario = fleetwake.load(EXAMPLE, changes={"time.years": 8} | changes)
    effort = fleetwake.run(scenario, replicates=4, regimes=["article_10"], workers=1).effort
    return effort.query("year == 2013 and fleet == 'trawlers' and rigging == 'cod_trawl'")


def compare(data: Path) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The scores of each map, and the share of each quarter's effort that is in the Bornholm closure."""
    scenario = fleetwake.load(EXAMPLE)
    areas, sea = cells(scenario), fleetwake.FisheryModel(scenario).sea
    hours = pd.read_csv(data / "public" / "effort" / "vms_bottom_gears_csquare_2013_quarterly.csv")
    hours["rectangle"] = [code_of(*each) for each in zip(hours.mid_lon, hours.mid_lat, strict=True)]
    hours = hours[hours.rectangle.isin(areas.rectangle)]
    unfitted = {f"stocks.{name}.habitat": None for name in ("cod_east", "cod_west")}
    unfitted |= {f"fleets.{name}.choice.area.constants": 0 for name in ("trawlers", "gillnetters")}
    fitted, plain = trawl_days({}), trawl_days(unfitted)
    maps = {
        "The model": fitted.days.groupby(fitted.area.map(areas.rectangle)).sum(),
        "The model with no habitat and no constants": plain.days.groupby(
            plain.area.map(areas.rectangle)
        ).sum(),
        "In proportion to size": areas.groupby("rectangle").km2.sum(),
        "The landings of 2006 themselves": cod_landings(data, 2006),
        "The landings of 2013, which are not held out": cod_landings(data, 2013),
    }
    shares = pd.DataFrame({"seen": hours.groupby("rectangle").fishing_ho.sum(), **maps})
    shares = shares.reindex(areas.rectangle.unique()).fillna(0)
    seen = (shares := shares / shares.sum()).pop("seen")
    scores = pd.DataFrame(
        {"share_error": shares.sub(seen, axis=0).abs().sum() / 2, "correlation": shares.corrwith(seen)}
    )

    deep = sea.members("bornholm_deep")
    inside = shapely.contains_xy(
        shapely.union_all([a.outline for a in sea.areas if a.name in deep]), hours.mid_lon, hours.mid_lat
    )
    fitted = fitted[fitted.area.isin(areas.index)]
    quarters = {
        "observed": _by_quarter(hours.fishing_ho, inside, hours.quarter),
        "model": _by_quarter(fitted.days, fitted.area.isin(deep), (fitted.period + 2) // 3),
    }
    return scores, pd.DataFrame(quarters).T


def _by_quarter(effort: pd.Series, inside: pd.Series, quarter: pd.Series) -> pd.Series:
    return (effort * inside).groupby(quarter).sum() / effort.groupby(quarter).sum()


if __name__ == "__main__":
    with data_folder() as folder:
        print(*(table.round(3).to_string() for table in compare(folder)), sep="\n\n")
