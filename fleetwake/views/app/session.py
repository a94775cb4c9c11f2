"""One visitor's session: their setting, uploads and runs."""

import logging
import threading
from collections.abc import Callable
from typing import Any, Literal

from pydantic import BaseModel, ConfigDict, ValidationError

from fleetwake.errors import InputError
from fleetwake.views.animation.projection import MapProjection
from fleetwake.views.app import charts, downloads, maps, uploads
from fleetwake.views.app.comparison import Comparison
from fleetwake.views.app.impact import FileOptions, UploadedEffort
from fleetwake.views.app.links import Colour, Link
from fleetwake.views.app.opening import opening_tick
from fleetwake.views.app.playback import Playback
from fleetwake.views.app.served import SharedState
from fleetwake.views.app.setting import CLOSURE_KEYS, Setting
from fleetwake.views.app.shape_files import ShapeFile, read_shape_files, sort_files
from fleetwake.views.app.vessel_panel import vessel_panel
from fleetwake.views.wording import days_text

_ONE_AT_A_TIME = threading.RLock()
"""Held to read files and to draw reports. Warnings and Matplotlib's style belong to the whole process, so
without it one visitor could be shown another's notes."""


class Action(BaseModel):
    """A request from the browser. A field that is left out changes nothing."""

    model_config = ConfigDict(extra="forbid")

    link: str | None = None
    """Starts afresh from a link's fragment, or if that is empty from the opening closure."""
    uploads: list[str] = []
    """With a link: the keys of the uploads that this page had before it was reloaded."""
    read: Literal["shapes", "table", "either"] | None = None
    """Reads the files that have been received."""
    options: dict[str, str] = {}
    """With `read`: the `FileOptions`, as they were typed."""
    remove: list[str] = []
    """The keys of uploads to put away."""
    setting: dict[str, Any] = {}
    tick: int | None = None
    colour: Colour | None = None
    stock: int | None = None
    pick: tuple[Literal[0, 1], int, int] | None = None
    """Selects a vessel by its run, the tick that was shown, and its dot on that map."""
    deselect: bool = False


class Session:
    """One visitor's two runs, and what the page shows of them.

    A setting holds for the whole run, so a change repeats both runs up to the date shown.
    """

    def __init__(self, shared: SharedState) -> None:
        self._shared, self.setting = shared, shared.plain
        self._table: UploadedEffort | None = None
        self._files: list[ShapeFile] = []
        self._arriving: uploads.Upload | None = None
        self._awaited: Link | None = None
        """A link whose upload has yet to be dropped in."""
        self._tick, self._stock = 0, 0
        self._colour: Colour = "fleet"
        self._vessel: tuple[str, int] | None = None
        """The selected vessel: its fleet, and the key that it has in both runs."""
        self._comparison: Comparison = shared.first
        self._projection = shared.projection
        self._start_runs()

    def act(self, action: object) -> dict[str, Any]:
        """Apply an action, and return the new view. A failure changes nothing, and gives a message."""
        before, views = dict(vars(self)), list[dict[str, Any]]()

        def apply() -> None:
            self._apply(Action.model_validate(action))
            views.append(self.view())

        if not (message := self._failure(apply)):
            return views[0]
        vars(self).update(before)
        if isinstance(action, dict) and action.get("read"):
            self._discard_arriving()
        if isinstance(action, dict) and action.get("link"):
            return self.act({"link": ""}) | {"message": f"The link cannot be used: {message}"}
        return self.view() | {"message": message}

    def receive(self, part: object) -> str:
        """Store a piece of an uploaded file. Returns a message if that fails, which ends the upload."""

        def store() -> None:
            checked = uploads.Part.model_validate(part)
            if checked.first or not self._arriving:
                self._discard_arriving()
                self._arriving = uploads.Upload()
            self._arriving.receive(checked)

        if message := self._failure(store):
            self._discard_arriving()
        return message

    def download(self, what: object = "scenario") -> tuple[str, bytes]:
        """The name and contents of the "scenario" or of the "report"."""
        with _ONE_AT_A_TIME:
            make = downloads.report_file if what == "report" else downloads.scenario_file
            return make(self._comparison, self.setting.seed)

    def try_download(self, what: object) -> tuple[str, bytes] | str:
        """As `download`, or else a message."""
        made: list[tuple[str, bytes]] = []
        return self._failure(lambda: made.append(self.download(what))) or made[0]

    def close(self) -> None:
        """Let go of the uploads, which are removed unless the page is soon reloaded."""
        self._discard_arriving()
        uploads.keep_for_a_reload(self._uploads)
        self._table, self._files = None, []

    def view(self) -> dict[str, Any]:
        """All that the page shows now beside the `layout`, as plain data for the browser."""
        comparison, runs, tick = self._comparison, self._runs, self._tick
        about, closed = comparison.about, comparison.closed_areas
        for run in runs:
            run.advance_to(tick)
        link = self._awaited or self._link()
        return {
            "tick": tick,
            "date": comparison.date(tick),
            "setting": self.setting.model_dump(mode="json"),
            "colour": self._colour,
            "stock": self._stock,
            "message": "",
            "awaited": self._awaited_text(),
            "link": link.fragment(),
            "options": link.options,
            "table": self._table and self._table.key,
            "files": [[each.key, each.shape.name] for each in self._files],
            **maps.maps(runs, tick, self._projection, about, self._colour, self._stock, self._vessel),
            "inside": [days_text(run.frames[tick].days[closed].sum()) for run in runs] if closed else None,
            "charts": charts.charts(runs, tick, about, self._stock),
            "vessel": self._vessel and vessel_panel(runs, tick, about, *self._vessel),
        }

    def _failure(self, attempt: Callable[[], object]) -> str:
        """Make an attempt, and return why it failed, or nothing."""
        try:
            attempt()
        except ValidationError as error:
            first = error.errors()[0]
            name = next((each for each in first["loc"] if each != "setting"), "action")
            return f"{str(name).capitalize().replace('_', ' ')}: {first['msg']}"
        except InputError as error:
            return str(error).removeprefix(f"{self._shared.scenario._source.path}: ")
        except Exception:
            logging.getLogger(__name__).exception("An action failed")
            return "That could not be run. The terminal that started the app says why."
        return ""

    def _apply(self, action: Action) -> None:
        if action.pick and self._comparison.random:
            side, tick, dot = action.pick
            self._vessel = maps.vessel_at(self._runs[side], self._clamped(tick), dot)
        if action.deselect:
            self._vessel = None
        if action.link is not None:
            self._open(action.link, uploads.kept(action.uploads))
        if action.remove:
            self._remove(action.remove)
        if action.setting:
            self._change(action.setting)
        if action.read:
            self._read(action.read, action.options)
        self._tick = self._clamped(self._tick if action.tick is None else action.tick)
        self._colour = action.colour or self._colour
        stock = self._stock if action.stock is None else action.stock
        self._stock = stock % max(len(self._comparison.about.stocks), 1)

    def _open(self, fragment: str, kept: list[uploads.Kept]) -> None:
        link = Link.read(fragment) if fragment else None
        if link and not link.needs_table and link.scenario != self._shared.scenario.name:
            raise InputError(f"it is for the scenario {link.scenario!r}, which this app does not serve")
        tables = [each for each in kept if isinstance(each, UploadedEffort)]
        self._table = tables[0] if tables and link and link.needs_table else None
        files = [each for each in kept if isinstance(each, ShapeFile)]
        self._files = files[: link.needs_shape_files] if link else []
        self._restore(link)

    def _restore(self, link: Link | None) -> None:
        """Show a link's state. Without a link, or without its table, show the opening closure."""
        self._awaited = None
        if link and (link.needs_table > bool(self._table) or link.needs_shape_files > len(self._files)):
            self._awaited = link
        if link is None or link.needs_table > bool(self._table):
            self._vessel = None
            self._compare(self._subject.opening)
            self._tick = self._comparison.ticks if self._table else opening_tick(self._comparison)
        else:
            self._tick, self._colour, self._stock = link.tick, link.colour, link.stock
            self._vessel = link.vessel
            self._compare(link.setting)

    def _change(self, changes: dict[str, Any]) -> None:
        setting, opening = self.setting.changed(changes), self._subject.opening if self._is_opening else None
        if opening and self._table and setting.shapes[:1] == opening.shapes and setting.shapes[1:]:
            setting = setting.changed({"shapes": setting.shapes[1:]})
        if opening and changes.keys() == {"regimes"} and setting.regimes != self.setting.regimes:
            setting = setting.changed(Setting().model_dump(include=CLOSURE_KEYS))
        self._awaited = None
        self._compare(setting)

    @property
    def _is_opening(self) -> bool:
        """Whether the closure is still the one that the app chose, which gives way to the user's."""
        opening = self._subject.opening
        keys = {"shapes"} if self._table else CLOSURE_KEYS
        return not self._files and self.setting.model_dump(include=keys) == opening.model_dump(include=keys)

    def _remove(self, keys: list[str]) -> None:
        self._files, self._awaited = [each for each in self._files if each.key not in keys], None
        if self._table and self._table.key in keys:
            self._table, self._files = None, []
            self._restore(None)
        else:
            self._compare(self.setting)

    def _read(self, kind: str, typed: dict[str, str]) -> None:
        options = FileOptions.model_validate(typed)
        upload, self._arriving = self._arriving, None
        if not upload:
            raise InputError("No file has arrived; drop it in again")
        upload.require_whole()
        (shapes, tables), was_opening = sort_files(upload, kind, options), self._is_opening
        with _ONE_AT_A_TIME:
            files = read_shape_files(upload, shapes, "" if tables else options.layer)
            if tables:
                upload.discard(shapes)
                self._table = UploadedEffort(upload, tables, typed, self.setting.seed)
            else:
                upload.remove()
        awaited = self._awaited if self._awaited and (self._awaited.needs_table or not tables) else None
        self._files = [*self._files, *files] if awaited or not tables else files
        if awaited:
            try:
                self._restore(awaited)
            except InputError as error:
                raise InputError(f"{error}. To open the file without the link, press Clear first") from None
        elif tables and not files:
            self._restore(None)
        elif self._table and (tables or was_opening):
            self._awaited = None
            self._compare(self._table.plain if tables else self.setting.changed({"shapes": []}))
            self._tick = self._comparison.ticks if tables else self._tick
        else:
            self._compare(self.setting)

    def _compare(self, setting: Setting) -> None:
        """Make the comparison of a setting, and start its runs."""
        last, plain = self._comparison, self._subject.plain
        unset = {key: getattr(plain, key) for key in ("regimes", "first_year") if not getattr(setting, key)}
        setting = setting.changed(unset)
        with _ONE_AT_A_TIME:
            comparison = self._subject.compare(setting, [each.shape for each in self._files], last)
        comparison.notes += [note for each in self._files for note in each.notes]
        if comparison.sea is not last.sea:
            is_first = comparison.sea is self._shared.first.sea
            self._projection = self._shared.projection if is_first else MapProjection(comparison.about)
        self.setting, self._comparison = setting, comparison
        self._start_runs()
        if self._vessel and not (comparison.random and self._vessel[0] in self._runs[0].fleets):
            self._vessel = None

    def _start_runs(self) -> None:
        comparison = self._comparison
        self._runs = [Playback(setup, self.setting.seed, comparison.random) for setup in comparison.setups]
        self.layout = comparison.layout(self._projection)
        """What the page shows until the setting changes, which makes it a new object."""

    def _clamped(self, tick: int) -> int:
        return min(max(tick, 0), self._comparison.ticks)

    @property
    def _subject(self) -> SharedState | UploadedEffort:
        return self._table or self._shared

    @property
    def _uploads(self) -> list[uploads.Kept]:
        return [*self._files, *([self._table] if self._table else [])]

    def _discard_arriving(self) -> None:
        if self._arriving:
            self._arriving.remove()
        self._arriving = None

    def _link(self) -> Link:
        return Link(
            format=1,
            scenario=self._shared.scenario.name,
            setting=self.setting,
            tick=self._tick,
            colour=self._colour,
            stock=self._stock,
            vessel=self._vessel,
            needs_table=bool(self._table),
            options=self._table.typed_options if self._table else {},
            needs_shape_files=len(self._files),
        )

    def _awaited_text(self) -> str:
        if not (link := self._awaited):
            return ""
        if link.needs_table and not self._table:
            return (
                "This link was made with an uploaded table of effort, which a link does not hold. Drop that "
                "table in to see it. Until then, this is the app's own scenario."
            )
        return (
            "This link's closure had an uploaded file of shapes, which a link does not hold. Those shapes "
            "are not closed here. Drop the file in to close them."
        )
