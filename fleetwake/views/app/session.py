"""The state of the app: what all users share, and each user's session."""

import io
import logging
import zipfile
from typing import Any, Literal

from pydantic import BaseModel, ConfigDict, ValidationError

from fleetwake.errors import InputError
from fleetwake.examples import MAIN_FILE
from fleetwake.files.folders import slug
from fleetwake.files.notes import Notes
from fleetwake.results.about import describe
from fleetwake.scenario.loading import Scenario
from fleetwake.views.animation.encoding import MONTHS, date
from fleetwake.views.animation.projection import DISCLAIMER, MapProjection
from fleetwake.views.app import charts, maps
from fleetwake.views.app.controls import CLOSED, OPEN, Controls, Setting
from fleetwake.views.app.playback import Playback
from fleetwake.views.app.vessel_panel import vessel_panel
from fleetwake.views.wording import days_text


class SharedState:
    """The scenario, map and controls that all sessions share. It never changes."""

    def __init__(self, scenario: Scenario, regime: str | None = None, seed: int = 1) -> None:
        self.controls = Controls(scenario, scenario.regimes[0] if regime is None else regime)
        self.scenario, self.setting = self.controls.start, Setting(seed=seed)
        self.about = describe(self.scenario, [self.scenario._setup(OPEN)], "agents", 1, seed, None)
        self.projection = MapProjection(self.about)
        self.ticks = len(scenario.years) * scenario.periods
        self.layout = {
            "name": scenario.name,
            "geometry": self.projection.geometry,
            "areas": list(self.about.areas),
            "stocks": [stock.label for stock in self.about.stocks.values()],
            "years": list(scenario.years),
            "months": MONTHS,
            "ticks": self.ticks,
            "sliders": [slider._asdict() for slider in self.controls.sliders()],
            "disclaimer": DISCLAIMER,
        }

    def date(self, tick: int) -> str:
        """The name of the period that ends at that tick."""
        year, season = divmod(tick - 1, self.scenario.periods)
        return date(self.scenario.years[year], season + 1, self.scenario.periods) if tick else "The start"


class Action(BaseModel):
    """A request from the browser. A field that is left out changes nothing."""

    model_config = ConfigDict(extra="forbid")

    setting: dict[str, Any] = {}
    tick: int | None = None
    colour: Literal["fleet", "size", "profit"] | None = None
    stock: int | None = None
    pick: tuple[Literal[0, 1], int, int] | None = None
    """Selects a vessel by its run, the tick that was shown, and its dot on that map."""
    deselect: bool = False


class Session:
    """One user's two runs, with and without the closure, and what the page shows of them.

    A setting holds for the whole run, so a change repeats both runs up to the date shown.
    """

    def __init__(self, shared: SharedState) -> None:
        self._shared, self.setting = shared, shared.setting
        self._runs = self._start_runs(shared.scenario, self.setting)
        self._tick, self._colour, self._stock = 0, "fleet", 0
        self._vessel: tuple[str, int] | None = None
        """The selected vessel: its fleet, and the key that it has in both runs."""

    def act(self, action: object) -> dict[str, Any]:
        """Apply an action, and return the new view. A failure changes nothing, and gives a message."""
        before = dict(vars(self))
        try:
            self._apply(Action.model_validate(action))
            return self.view()
        except ValidationError as error:
            first = error.errors()[0]
            message = (
                f"{str(next(iter(first['loc']), 'action')).capitalize().replace('_', ' ')}: {first['msg']}"
            )
        except InputError as error:
            message = str(error).removeprefix(f"{self._shared.scenario._source.path}: ")
        except Exception:
            logging.getLogger(__name__).exception("An action failed")
            message = "That could not be run. The terminal that started the app says why."
        vars(self).update(before)
        return self.view() | {"message": message}

    def _apply(self, action: Action) -> None:
        if action.pick:
            side, tick, dot = action.pick
            self._vessel = maps.vessel_at(self._runs[side], self._clamped(tick), dot)
        if action.deselect:
            self._vessel = None
        if action.setting:
            self.setting = Setting.model_validate(self.setting.model_dump() | action.setting)
            self._runs = self._start_runs(self._shared.controls.draft(self.setting).load(), self.setting)
        self._tick = self._tick if action.tick is None else self._clamped(action.tick)
        self._colour = action.colour or self._colour
        if action.stock is not None:
            self._stock = action.stock % max(len(self._shared.about.stocks), 1)

    def _clamped(self, tick: int) -> int:
        return min(max(tick, 0), self._shared.ticks)

    @staticmethod
    def _start_runs(scenario: Scenario, setting: Setting) -> list[Playback]:
        return [Playback(scenario._setup(regime), setting.seed) for regime in (OPEN, CLOSED)]

    def view(self) -> dict[str, Any]:
        """All that the page shows now, as plain data for the browser."""
        shared, runs, tick = self._shared, self._runs, self._tick
        for run in runs:
            run.advance_to(tick)
        chosen = [place for place, name in enumerate(shared.about.areas) if name in self.setting.areas]
        return {
            "tick": tick,
            "date": shared.date(tick),
            "setting": self.setting.model_dump(),
            "colour": self._colour,
            "stock": self._stock,
            "message": "",
            **maps.maps(runs, tick, shared.projection, shared.about, self._colour, self._stock, self._vessel),
            "inside": [days_text(run.frames[tick].days[chosen].sum()) for run in runs] if chosen else None,
            "charts": charts.charts(runs, tick, shared.about, self._stock),
            "vessel": self._vessel and vessel_panel(runs, tick, shared.about, *self._vessel),
        }

    def download(self) -> tuple[str, bytes]:
        """The name and contents of a file with the scenario as it is set, zipped if it has tables."""
        scenario = self._shared.controls.draft(self.setting).finish(Notes())
        files, name = scenario._source.files(), f"{slug(scenario.name)}-setting"
        target = name if len(files) > 1 else f"{name}.toml"
        command = f"fleetwake run {target} --seed {self.setting.seed} --replicates 1"
        files[MAIN_FILE] = (
            f"# This gives the two runs as the app showed them:\n#   {command}\n{files[MAIN_FILE]}"
        )
        if len(files) == 1:
            return target, files[MAIN_FILE].encode()
        with zipfile.ZipFile(buffer := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
            for path, text in files.items():
                archive.writestr(f"{name}/{path}", text)
        return f"{name}.zip", buffer.getvalue()
