"""Small scenarios, as changes to the two-grounds example."""

from pathlib import Path

import fleetwake

COD, FLEET = "stocks.cod", "fleets.trawlers"
OTTER = f"{FLEET}.riggings.otter"
BOX, OPEN = "regimes.summer_box", "regimes.open"

# One year, one age, and so many fish that fishing leaves no mark. A day anywhere lands 100 kg, worth 200.
STILL = {
    "time": {"start": 2020, "years": 1, "periods": 1},
    COD: {
        "ages": [1],
        "numbers": 2e15,
        "weight": 1,
        "maturity": 1,
        "natural_mortality": 0,
        "price": 2,
        "recruitment": {"model": "constant", "recruits": 0},
    },
    FLEET: {"vessels": 10, "max_days": 100, "riggings": {"otter": {"catchability": 1e-13}}},
    "regimes": {"open": {}},
}

# Two-grounds as a textbook has it: one area and yearly steps, in which a fully selected age has F = 1.
SIMPLE = {
    "time": {"start": 2020, "years": 10, "periods": 1},
    "areas": {"sea": {}},
    f"{COD}.distribution": None,
    f"{COD}.migration": None,
    f"{FLEET}.choice": None,
    "regimes": {"open": {}},
}


def under(prefix, **values):
    """Keys below a common prefix; a double underscore is a dot."""
    return {f"{prefix}.{key.replace('__', '.')}": value for key, value in values.items()}


def scenario(*changes, **options):
    """Later changes are applied after earlier ones."""
    merged = {}
    for each in changes:
        for key, value in each.items():
            merged.pop(key, None)
            merged[key] = value
    return fleetwake.load("two-grounds", changes=merged, **options)


def expected(*changes, **options):
    return fleetwake.run(scenario(*changes, **options), mode="expected")


def agents(*changes, replicates=1, seed=1, **options):
    return fleetwake.run(
        scenario(*changes, **options), replicates=replicates, seed=seed, workers=1, histories=True
    )


def model(*changes, steps=0, mode="expected", regime=None, **options):
    fishery = fleetwake.FisheryModel(scenario(*changes, **options), regime, mode=mode)
    for _ in range(steps):
        fishery.step()
    return fishery


def days(results, by="area", **where):
    """Days at sea, summed over what is not asked for. Of the first regime unless `where` names one."""
    effort = results.effort
    for column, value in ({"regime": effort.regime[0]} | where).items():
        effort = effort[effort[column] == value]
    return effort.groupby(by, sort=False).days.sum()


def shares(results, by="area", **where):
    found = days(results, by, **where)
    return (found / found.sum()).tolist()


def column(results, table, name, **where):
    """A column's values, in the first regime unless `where` names one."""
    rows = getattr(results, table)
    for key, value in ({"regime": results.stocks.regime[0]} | where).items():
        rows = rows[rows[key] == value]
    return rows[name].tolist()


def managed(changes=None):
    return fleetwake.load(Path(__file__).parent / "data" / "managed.toml", changes=changes)


def everything(changes=None, **options):
    return fleetwake.load(Path(__file__).parent / "data" / "everything.toml", changes=changes, **options)


def box(west, south, east, north):
    return [[west, south], [east, south], [east, north], [west, north]]


# STILL's ten vessels on two square degrees of an invented sea, whose fish stay put.
PLAIN_SEA = STILL | {
    "coastline": False,
    "areas": {"sea": {"polygon": box(0, -0.5, 2, 0.5)}},
    COD: STILL[COD] | {"diffusion": 0},
}
