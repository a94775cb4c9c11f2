"""The folder that a forecast is saved in."""

from pathlib import Path

import numpy as np
import pandas as pd

from fleetwake.files.tables.writing import write_csv
from fleetwake.results import geojson
from fleetwake.scenario.source import write_files
from fleetwake.workflows.impact.assumed_ports import COAST
from fleetwake.workflows.impact.forecast import Forecast
from fleetwake.workflows.impact.scenario_keys import OPEN

_LEFT_OUT = 1e-7
"""The share of a vessel's effort that its smallest rows may hold, which forecast.csv does not list."""


def write_forecast(forecast: Forecast, folder: Path) -> None:
    """Write the tables, the map and the scenario."""
    rows = _without_tiny_rows(forecast.by_vessel_and_place)
    for name, table in {"forecast": rows, **summary_tables(forecast)}.items():
        write_csv(table, folder / f"{name}.csv")
    for name, content in layers(forecast).items():
        (folder / name).write_bytes(content)
    write_files(forecast.scenario._source.files(), folder / "scenario")


def summary_tables(forecast: Forecast) -> dict[str, pd.DataFrame]:
    """All tables but that by vessel and place."""
    tables = {
        "distances": forecast.by_distance(),
        "places": forecast.places,
        "dependence": forecast.dependence("vessel"),
        "backtest": forecast.backtest,
    }
    if forecast.seabed:
        tables["seabed"] = forecast.seabed.zones
    if forecast.by_day:
        tables["vessels"] = forecast.by_day.vessels
    return tables


def _without_tiny_rows(forecast: pd.DataFrame) -> pd.DataFrame:
    """The forecast less the tiny amounts that each vessel has wherever its fleet fishes."""
    vessel, size = pd.factorize(forecast.vessel)[0], np.maximum(forecast.open, forecast.closed).to_numpy()
    least = _LEFT_OUT * np.bincount(vessel, forecast.open) / np.bincount(vessel)
    rows = forecast[size > least[vessel]]
    return rows.astype({"vessel": "category", "open": np.float32, "closed": np.float32})


def layers(forecast: Forecast) -> dict[str, bytes]:
    """The files for a GIS. A place's size is that of its water."""
    sea_map, places = forecast.map, forecast.places
    sizes = sea_map.by_place(sea_map.sea.sizes)[places.index]
    inside = sea_map.by_place(sea_map.sea.sizes * sea_map.closed)[places.index]
    places = places.assign(size_km2=sizes, closed_km2=inside)
    for column in ("open", "closed", "change"):
        places[f"{column}_per_km2"] = places[column] / places.size_km2
    closure = pd.DataFrame({"label": [forecast.closure.title], "first_year": forecast.closure.first_year})
    vessels = forecast.by_day.vessels if forecast.by_day else None
    assumed = set() if vessels is None else set(vessels.port[vessels.port_source == COAST])
    ports = [
        (port.name, port.name in assumed, *port.position)
        for port in forecast.scenario._setup(OPEN).sea.ports
        if port.position
    ]
    return geojson.layer_files(
        geojson.polygons(places.assign(unit=forecast.unit), sea_map.places.outlines[places.index]),
        geojson.polygons(closure, [forecast.closure.shape]),
        geojson.points(pd.DataFrame(ports, columns=["port", "assumed", "longitude", "latitude"])),
    )
