"""An uploaded table of effort, on which `impact` forecasts each closure."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Annotated, Any

import numpy as np
import pandas as pd
from pydantic import BaseModel, BeforeValidator, ConfigDict, Field

from fleetwake.errors import InputError
from fleetwake.files.effort.pings import checked_speeds
from fleetwake.files.effort.places import Position
from fleetwake.files.effort.reading import read_effort
from fleetwake.files.effort.table import EffortOptions, EffortTable
from fleetwake.files.effort.times import unpacked
from fleetwake.files.effort.vessel_list import read_vessel_list
from fleetwake.files.notes import Notes
from fleetwake.files.tables.dates import DateOrder
from fleetwake.options import degrees
from fleetwake.views.app import closures
from fleetwake.views.app.closures import Shape, require_known
from fleetwake.views.app.comparison import Comparison
from fleetwake.views.app.controls import Controls
from fleetwake.views.app.setting import CLOSURE_KEYS, Setting
from fleetwake.views.app.uploads import Kept, Upload
from fleetwake.views.report.impact import sentences
from fleetwake.views.report.impact.page import how_read
from fleetwake.workflows.ensembles.job import Job
from fleetwake.workflows.ensembles.sizing import check_size
from fleetwake.workflows.impact import scenario_keys
from fleetwake.workflows.impact.closure import ClosurePlan, read_features, read_region
from fleetwake.workflows.impact.effort_data import EffortData
from fleetwake.workflows.impact.forecast import Forecast, forecast_closure

_EXAMPLE_SHARE = 0.1
"""Of the effort, in the box that is closed until the user gives a shape."""
_LATEST_START = 2199
_MOST_EXPECTED = 100_000
"""Vessels times areas. Expected mode keeps the days of each such pair, so a larger run is drawn at random."""
_EXPECTED = "The maps show the forecast for this period. A vessel's dot is where it fishes most."
_RANDOM = "The maps show one random run. The forecast is the mean of such runs, so the two differ."


def _split(text: object) -> object:
    return [each.strip() for each in text.split(",")] if isinstance(text, str) else text


_Numbers = Annotated[list[float], BeforeValidator(_split)]
_Names = Annotated[list[str], BeforeValidator(_split)]
_Share = Annotated[float, Field(ge=0, le=1)]


class FileOptions(BaseModel):
    """How to read an upload. All but `layer` are options of `fleetwake impact`, typed in the same way."""

    model_config = ConfigDict(extra="forbid", frozen=True, str_strip_whitespace=True)

    layer: str = Field("", description="If the file has several")
    column: _Names = Field([], description="year=Jahr, effort=Stunden")
    unit: str | None = Field(None, description="hours")
    cell: float | None = Field(None, description="0.25")
    file_cell: _Numbers | None = Field(None, description="0.1")
    position: Position | None = Field(None, description="middle, corner or point")
    date_order: DateOrder | None = Field(None, description="day_first or month_first")
    encoding: str | None = Field(None, description="cp1250")
    fishing_speeds: _Numbers | None = Field(None, description="2,4")
    region: _Numbers | None = Field(None, description="west,south,east,north", min_length=4, max_length=4)
    keep_gear: _Names = Field([], description="OTB, TBB")
    keep_flag: _Names = Field([], description="DNK, SWE")
    vessels: str | None = Field(None, description="A file opened with the table")
    areas: str | None = Field(None, description="A file opened with the table")
    substitution: _Share | None = Field(None, description="0.5")
    stop_share: _Share = Field(0.0, description="0")

    @classmethod
    def fields_to_show(cls) -> list[list[str | None]]:
        """Each option's key, its label as messages name it, and an example."""
        return [
            [key, "Layer or sheet" if key == "layer" else f"--{key.replace('_', '-')}", field.description]
            for key, field in cls.model_fields.items()
        ]

    def for_reader(self) -> EffortOptions:
        if wrong := [each for each in self.column if "=" not in each]:
            raise InputError(f"--column: {wrong[0]!r} should be FIELD=COLUMN, as in effort=soak_time")
        if self.areas and self.cell is not None:
            raise InputError("--cell would have no effect beside --areas; give one of them")
        sides = degrees("cell", self.cell)
        return EffortOptions(
            columns={key.strip(): name.strip() for key, name in (each.split("=", 1) for each in self.column)},
            position=self.position,
            file_cell=degrees("file_cell", self.file_cell and (self.file_cell * 2)[:2]),
            unit=self.unit,
            date_order=self.date_order,
            encoding=self.encoding,
            fishing_speeds=checked_speeds(self.fishing_speeds),
            gears=self.keep_gear,
            flags=self.keep_flag,
            region=None if self.region is None else read_region(self.region),
            has_zones=self.areas is not None,
            wanted_cell=sides and sides[0],
        )


class UploadedEffort(Kept):
    """A table of effort, which takes the place of the served scenario for one visitor.

    `names` are its files in the upload, which is kept because another first year reads them again.
    """

    def __init__(self, upload: Upload, names: list[str], typed_options: dict[str, str], seed: int) -> None:
        super().__init__()
        self.typed_options, options = typed_options, FileOptions.model_validate(typed_options)
        if len(names) > 1 and options.layer:
            raise InputError("A sheet can be named only for a single workbook")
        self.name = names[0] if len(names) == 1 else f"{names[0]} and {len(names) - 1} more"
        self._upload, self._options = upload, options
        self._path = upload.path(names[0], options.layer) if len(names) == 1 else upload.gather(names)
        self._zones = upload.path(options.areas) if options.areas else None
        with upload.reading():
            self._last_read = (_LATEST_START, *self._read(_LATEST_START))
            table = self._last_read[1]
            years = unpacked(np.unique(table.time).astype(np.int64))[0]
            self._years = range(int(years.min()) + 1, int(years.max()) + 2)
            self._gears = sorted(set(table.vessels.gear) - {""})
            self.plain = Setting(first_year=self._years[-1], seed=seed)
            self.opening = self.plain.changed({"shapes": [self._busiest_box(table)]})

    def compare(self, setting: Setting, files: Sequence[Shape], last: Comparison | None) -> Comparison:
        """Forecast the closure. Without one, the example's gives the map, and both runs are open."""
        if unused := setting.model_dump(exclude_defaults=True).keys() - {*CLOSURE_KEYS, "seed"}:
            raise InputError(f"{min(unused).capitalize().replace('_', ' ')}: needs a scenario, not a table")
        if setting.areas:
            raise InputError("With a table of effort, a closure is drawn, or comes from a file of shapes")
        require_known("year", {setting.first_year} - {None}, self._years)
        require_known("gear", setting.fleets or (), self._gears)
        shapes = [*closures.drawn_shapes(setting), *files]
        closes = bool(shapes) and setting.binds
        with self._upload.reading():
            if closes:
                forecast, notes = self._forecast(setting, shapes)
            else:
                example = self.opening.changed({"first_year": setting.first_year})
                forecast, notes = self._forecast(example, closures.drawn_shapes(example))
        regimes = (scenario_keys.OPEN, scenario_keys.CLOSED if closes else scenario_keys.OPEN)
        draft = Controls(forecast.scenario, regimes).draft(self.plain)
        draft.sea = forecast.map.sea
        comparison = Comparison(draft, draft.load(), shapes, self._choices(), notes)
        vessels = sum(len(fleet.vessels) for fleet in comparison.setups[0].fleets)
        comparison.random = vessels * len(comparison.sea.areas) > _MOST_EXPECTED
        job = Job(tuple(comparison.setups), setting.seed, comparison.random, False, self.name)
        check_size(job, 1, None, local=True)
        if closes:
            comparison.forecast, comparison.forecast_panel = (
                forecast,
                self._panel(forecast, comparison.random),
            )
        if closes and not files and setting.shapes == self.opening.shapes:
            notes.insert(0, "As an example, a box around busy water is closed. Your first shape replaces it.")
        return comparison

    def _read(self, start: int) -> tuple[EffortTable, pd.DataFrame, Notes]:
        notes, vessels = Notes(), self._options.vessels
        with notes.from_warnings():
            listed = read_vessel_list(self._upload.path(vessels) if vessels else None, start, notes, False)
            traits = {name: tuple(own) for name, *own in listed[["flag", "gear", "port"]].itertuples()}
            options = replace(self._options.for_reader(), start=start, vessels=traits)
            return read_effort(self._path, options, notes), listed, notes

    def _forecast(self, setting: Setting, shapes: Sequence[Shape]) -> tuple[Forecast, list[str]]:
        start, options = setting.first_year or self._years[-1], self._options
        read_for = self._last_read[0]
        if read_for != start and (options.vessels or min(read_for, start) < self._years[-1]):
            self._last_read = (start, *self._read(start))
        _, table, listed, read_notes = self._last_read
        notes, months = Notes(read_notes), sorted(set(setting.months))
        with notes.from_warnings():
            shape = closures.joined(shapes)
            plan = ClosurePlan.of(
                shape, "the closure", start, None, months=months if len(months) < 12 else None
            )
            plan = replace(plan, gears=tuple(setting.fleets or ()))
            data = EffortData(table, plan, degrees("cell", options.cell), self._zones, listed, notes)
            title = f"A closure, forecast from {self.name}"
            forecast = forecast_closure(
                data, plan, None, None, options.substitution, options.stop_share, title, notes
            )
        forecast.description = {key: self._upload.told(text) for key, text in forecast.description.items()}
        return forecast, list(map(self._upload.told, notes))

    def _busiest_box(self, table: EffortTable) -> list[tuple[float, float]]:
        """The corners of a box around the busiest place, which holds about a tenth of the effort."""
        places = table.places.assign(
            effort=np.bincount(table.place, table.amounts["effort"], len(table.places))
        )
        if self._zones and places.longitude.isna().any():
            west, south, east, north = read_features(self._zones, "areas")[0].shape.bounds
        else:
            top = places.loc[places.effort.idxmax()]
            places["east"] = (places.longitude - top.longitude + 180) % 360 - 180
            across = places.east.abs() * np.cos(np.radians(top.latitude))
            places = places.iloc[np.argsort(np.maximum(across, abs(places.latitude - top.latitude)))]
            near = places.head(
                np.searchsorted(places.effort.cumsum(), _EXAMPLE_SHARE * places.effort.sum()) + 1
            )
            wide, high = (max(np.nan_to_num(top[side]), 0.01) / 2 for side in ("width", "height"))
            west, east = top.longitude + near.east.min() - wide, top.longitude + near.east.max() + wide
            south, north = max(near.latitude.min() - high, -90), min(near.latitude.max() + high, 90)
        return [(west, south), (east, south), (east, north), (west, north)]

    def _choices(self) -> dict[str, Any]:
        return {
            "table": self.name,
            "fleets": [[gear, gear] for gear in self._gears],
            "years": list(self._years),
            "mapped": True,
        } | {key: [] for key in ("regimes", "areas", "listed", "groups", "sliders")}

    @staticmethod
    def _panel(forecast: Forecast, random: bool) -> dict[str, Any]:
        """The forecast's sentences, and its backtest as a table."""
        rows = forecast.backtest
        columns = {"fleet_error": "The model", "fleet_shortcut_error": "The shortcut"}
        return {
            "title": f"Forecast for {forecast.closure.first_year}",
            "sentences": [*sentences.summary(forecast), *filter(None, [sentences.verification(forecast)])],
            "ranges": sentences.ranges(forecast),
            "years": [] if rows.empty else rows.year.tolist(),
            "backtest": [
                [label, [f"{100 * error:.1f}%" for error in rows[column]]]
                for column, label in columns.items()
                if not rows.empty
            ],
            "how_read": how_read(forecast).rows,
            "runs": f"{_RANDOM if random else _EXPECTED} {forecast.scenario._document.description}",
        }
