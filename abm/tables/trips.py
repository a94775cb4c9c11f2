"""The tables of trips, and of the ports where they land."""

from collections.abc import Iterable

import numpy as np

from abm.model import Fishery
from abm.tables.blocks import Block, block, only, text, years
from abm.trips import at_sea
from abm.trips.log import LANDINGS
from spatial.arrays import Floats
from spatial.calendar import first_dates

_TIMES = {
    "departure": at_sea.SAILS,
    "start_fishing": at_sea.ARRIVES,
    "end_fishing": at_sea.LEAVES,
    "arrival": at_sea.ENDS,
}
COLUMNS = {
    "trips": (
        *("year", "fleet", "vessel", "trip", "from_port", "to_port", "area", "rigging", *_TIMES),
        *("days", "fishing_days", "km", "landings_t", "discards_t", "revenue", "fuel_litres"),
    ),
    "ports": ("year", "fleet", "port", *LANDINGS),
}


def trips(model: Fishery) -> list[Block]:
    """A row for each trip and ground. After a move there is no `from_port`, and before one no `to_port`."""
    blocks, ports = [], text([*(port.name for port in model.sea.ports), ""])
    for name, log in model._trip_logs.items():
        fleet = model.fleets[name]
        names: dict[str, Iterable[str]] = {
            "fleet": [name],
            "vessel": fleet.vessels.name,
            "area": fleet.areas,
            "rigging": fleet.riggings,
        }
        labels = {column: text(own) for column, own in names.items()} | {"from_port": ports, "to_port": ports}
        blocks += [_block(labels, *part) for part in log.stays]
    return blocks


def _block(labels: Block, year: int, stays: Floats, litres: Floats, revenue: Floats) -> Block:
    numbers = {
        "fleet": np.zeros(len(stays)),
        "vessel": stays[:, at_sea.VESSEL],
        "from_port": stays[:, at_sea.FROM_PORT],
        "to_port": np.where(stays[:, at_sea.IS_AT_SEA] > 0, -1, stays[:, at_sea.TO_PORT]),
        "area": stays[:, at_sea.AREA],
        "rigging": stays[:, at_sea.RIGGING],
    }
    new_year = first_dates(year)[0]
    return {
        "year": np.broadcast_to(year, len(stays)),
        "trip": stays[:, at_sea.TRIP].astype(np.int64),
        **{name: labels[name].take(own.astype(np.int64)) for name, own in numbers.items()},
        **{
            name: np.rint((new_year + stays[:, column]) * 86_400_000).astype(np.int64).view("datetime64[ms]")
            for name, column in _TIMES.items()
        },
        "days": stays[:, at_sea.SEA_DAYS],
        "fishing_days": stays[:, at_sea.FISHING_DAYS],
        "km": stays[:, at_sea.KM],
        "landings_t": stays[:, at_sea.LANDED_KG] / 1000,
        "discards_t": stays[:, at_sea.DISCARDED_KG] / 1000,
        "revenue": revenue,
        "fuel_litres": litres,
    }


def ports(model: Fishery) -> list[Block]:
    """Of the ports that a fleet uses. That of vessels without one has no name."""
    names, blocks = [*(port.name for port in model.sea.ports), ""], []
    for name, log in model._trip_logs.items():
        rows = block(
            {"year": years(model), "fleet": [name], "port": names},
            **dict(zip(LANDINGS, log.ports.swapaxes(0, 1), strict=True)),
        )
        used = np.nan_to_num(log.ports).any(axis=(0, 1))
        blocks.append(only(np.tile(used, model.clock.years), rows))
    return blocks
