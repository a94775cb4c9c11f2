"""Writes pings as TACSAT, the format of ICES's calls for VMS data, with the catch of each as in EFLALO."""

import gzip
from collections.abc import Iterable, Mapping
from contextlib import ExitStack
from pathlib import Path
from typing import Annotated, Any, Self

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.csv
import pyarrow.parquet
from pydantic import BaseModel, Field, ValidationError

from fleetwake.errors import InputError
from fleetwake.files.folders import is_taken, replacing, writing
from fleetwake.files.tables.writing import as_text

_ENDINGS = (".parquet", ".csv", ".csv.gz")
_SCHEMA = pa.schema(
    {
        "VE_COU": pa.string(),
        "VE_REF": pa.string(),
        "SI_LATI": pa.float64(),
        "SI_LONG": pa.float64(),
        "SI_DATE": pa.string(),
        "SI_TIME": pa.string(),
        "SI_SP": pa.float64(),
        "SI_HE": pa.int16(),
        "SI_HARB": pa.int8(),
        "SI_STATE": pa.int8(),
        "SI_FT": pa.int64(),
        "FT_DHAR": pa.string(),
        "LE_GEAR": pa.string(),
        "LE_KG_TOT": pa.float64(),
        "LE_EURO_TOT": pa.float64(),
    }
)
_KEY = b"fleetwake"
_Side = Annotated[float, Field(gt=0, le=90)]


class Simulated(BaseModel):
    """What the pings of a run cannot tell by themselves. A Parquet file keeps it in its metadata."""

    currency: str
    grid: tuple[_Side, _Side, float, float] | None = None
    """The width and height of the scenario's cells, and the longitude and latitude of a corner."""
    areas: dict[str, str] = {}
    """Their outlines as well-known text, unless all are cells of the grid."""

    @classmethod
    def of(cls, metadata: Mapping[bytes, bytes]) -> Self | None:
        """None for any other file."""
        try:
            return cls.model_validate_json(metadata.get(_KEY, b""))
        except ValidationError:
            return None


def write_tacsat(pieces: Iterable[pd.DataFrame], path: Path, run: Any) -> None:
    """Write a new file, a piece at a time. The ending of its name gives its format.

    The `run` has the `currency`, the `grid` and the `areas`, each with its `outline`.
    """
    areas = {} if run.grid else {name: area.outline for name, area in run.areas.items() if area.outline}
    facts = Simulated(currency=run.currency, grid=run.grid, areas=areas)
    schema = _SCHEMA.with_metadata({_KEY: facts.model_dump_json()})
    if not (name := path.name.lower()).endswith(_ENDINGS):
        raise InputError(f"{path}: should end in {', '.join(_ENDINGS[:-1])} or {_ENDINGS[-1]}")
    if is_taken(path):
        raise InputError(f"{path}: already exists, and nothing is overwritten; name a new file")
    with writing(path), ExitStack() as stack:
        path.parent.mkdir(parents=True, exist_ok=True)
        file: Any = stack.enter_context(stack.enter_context(replacing(path)).open("wb"))
        if name.endswith(".gz"):
            file = stack.enter_context(gzip.GzipFile(path.name, "wb", 1, file, mtime=0))
        if is_csv := not name.endswith(".parquet"):
            writer = stack.enter_context(pyarrow.csv.CSVWriter(file, _SCHEMA))
        else:
            writer = stack.enter_context(pyarrow.parquet.ParquetWriter(file, schema, compression="zstd"))
        for pings in pieces:
            writer.write_table(_as_tacsat(pings, guard=" " * is_csv))


def _as_tacsat(pings: pd.DataFrame, guard: str) -> Any:
    """The `guard` goes before a name that a spreadsheet would run. Our readers remove a space."""

    def names(column: pd.Series) -> Any:
        return pa.array([as_text(each, guard) for each in column.cat.categories]).take(
            column.cat.codes.values
        )

    dates, day = np.unique(pings.time // 86_400, return_inverse=True)
    as_days = ["{2}/{1}/{0}".format(*str(each).split("-")) for each in dates.astype("datetime64[D]")]
    columns = [
        names(pings.flag),
        names(pings.vessel),
        pings.latitude.round(6),
        ((pings.longitude + 180) % 360 - 180).round(6),
        pa.array(as_days).take(day),
        pa.array((pings.time % 86_400).to_numpy(np.int32), pa.time32("s")),
        pings.knots.round(1),
        pings.heading.round() % 360,
        pings.in_harbour,
        pings.fishing,
        pings.trip,
        names(pings.port),
        names(pings.gear),
        pings.kg.round(4),
        pings.value.round(4),
    ]
    return pa.table(columns, _SCHEMA.names).cast(_SCHEMA)
