"""The folder that a forecast is saved in."""

from pathlib import Path

import numpy as np
import pandas as pd

from fleetwake.files.shapes.features import Feature, features_text
from fleetwake.files.tables.writing import write_csv
from fleetwake.scenario.source import write_files
from fleetwake.workflows.impact.forecast import Forecast
from spatial.geography.shapes import within_frame

_LEFT_OUT = 1e-7
"""The share of a vessel's effort that its smallest rows may hold, which forecast.csv does not list."""


def write_forecast(forecast: Forecast, folder: Path) -> None:
    """Write the tables, the map and the scenario."""
    tables = {
        "forecast": _without_tiny_rows(forecast.by_vessel_and_place),
        "places": forecast.places,
        "dependence": forecast.dependence("vessel"),
        "distances": forecast.by_distance(),
        "backtest": forecast.backtest,
    }
    if forecast.seabed:
        tables["seabed"] = forecast.seabed.zones
    if forecast.by_day:
        tables["vessels"] = forecast.by_day.vessels
    for name, table in tables.items():
        write_csv(table, folder / f"{name}.csv")
    write_files({"map.geojson": _map(forecast)}, folder)
    write_files(forecast.scenario._source.files(), folder / "scenario")


def _without_tiny_rows(forecast: pd.DataFrame) -> pd.DataFrame:
    """The forecast less the tiny amounts that each vessel has wherever its fleet fishes."""
    vessel, size = pd.factorize(forecast.vessel)[0], np.maximum(forecast.open, forecast.closed).to_numpy()
    least = _LEFT_OUT * np.bincount(vessel, forecast.open) / np.bincount(vessel)
    rows = forecast[size > least[vessel]]
    return rows.astype({"vessel": "category", "open": np.float32, "closed": np.float32})


def _map(forecast: Forecast) -> str:
    shapes, rows = forecast.map.places.outlines[forecast.places.index], forecast.places
    properties = rows.astype(object).where(rows.notna(), None).to_dict("records")
    return features_text(
        [Feature(own, within_frame(shape, -180)) for own, shape in zip(properties, shapes, strict=True)]
    )
