"""The app's maps, as the numbers and words that the page draws."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from abm.fleets.fleet import Fleet
from fleetwake.results.about import About
from fleetwake.views import style
from fleetwake.views.animation.encoding import SHADES, packed, packed_points, round_up, shades
from fleetwake.views.animation.projection import MapProjection
from fleetwake.views.app import movement
from fleetwake.views.app.playback import IN_PORT, Frame, Playback
from fleetwake.views.scales import top_of_scale
from fleetwake.views.wording import amount
from spatial.arrays import Floats, Ints

_GROUP_COLOURS = (
    style.INK,
    style.VERMILION,
    "#4B1F82",
    style.ORANGE,
    style.GREEN,
    style.PURPLE,
    "#7A4B00",
    style.BLUE,
)
_LOSS_TO_GAIN = ("#8c1d00", "#ee7733", "#9a78d0", "#3b1275")


def vessel_at(run: Playback, tick: int, dot: int) -> tuple[str, int] | None:
    """The fleet and key of a map's dot. Dots go by fleet and row."""
    for name, vessels in run.advance_to(tick).fleets.items():
        rows = np.flatnonzero(vessels.area >= 0)
        if 0 <= dot < len(rows):
            return name, int(run.fleets[name].vessels.key[rows[dot]])
        dot -= len(rows)
    return None


def maps(
    runs: Sequence[Playback],
    tick: int,
    projection: MapProjection,
    about: About,
    colour: str,
    stock: int,
    vessel: tuple[str, int] | None,
) -> dict[str, Any]:
    """A map for each run, on shared scales. The shading is the stock, or without one the period's days."""

    def level(frame: Frame) -> Floats:
        values: Floats = frame.biomass[stock] if about.stocks else frame.days
        return values

    frames = [run.frames[tick] for run in runs]
    sized = bool(np.isfinite(projection.sizes).any())
    sizes = projection.sizes if sized else np.ones(len(projection.sizes))
    peak = np.max([level(frame) for run in runs for frame in run.frames[: tick + 1]], axis=0)
    top = round_up(top_of_scale(peak / sizes, sizes))
    palette = (
        _ColoursByProfit(frames[0], about) if colour == "profit" else _ColoursByGroup(runs, about, colour)
    )
    drawn, has_tracks = [], bool(tick and about.tracks and not about.tracks.lacking)
    for run, frame in zip(runs, frames, strict=True):
        dots, colours, marks = [], [], []
        for name, vessels in frame.fleets.items():
            fleet, rows = run.fleets[name], np.flatnonzero(vessels.area >= 0)
            keys = fleet.vessels.key[rows]
            dots.append(projection.positions(vessels.area[rows], keys))
            colours.append(palette.of(fleet, rows, vessels.profit[rows]))
            marks.append(keys == vessel[1] if vessel and vessel[0] == name else np.zeros(len(rows), bool))
        marked = np.concatenate(marks)
        idle = sum(np.sum(own.area == IN_PORT) for own in frame.fleets.values())
        drawn.append(
            {
                "shades": packed(shades(level(frame) / sizes, top), "u1"),
                "days": packed(frame.days, "f4"),
                "closed": frame.closed,
                "outline": projection.outline(frame.closed),
                "dots": projection.packed(np.concatenate(dots)),
                "colours": packed(np.concatenate(colours), "u1"),
                "marked": int(marked.argmax()) if marked.any() else -1,
                "count": f"Vessels that sailed: {len(marked):,} of {len(marked) + idle:,}",
                **_movement(run, tick, projection, has_tracks, vessel),
            }
        )
    units = ("tonnes", "t per km²") if about.stocks else ("days", "days per km²")
    track = "Its trips in this period" if has_tracks else "Its way from its home port"
    return {
        "maps": drawn,
        "track": track if any(own["track"] for own in drawn) else None,
        "legend": palette.legend,
        "density": {
            "title": f"{'Stock' if about.stocks else 'Effort'}, {units[sized]}",
            "colours": SHADES,
            "ticks": ["0", amount(top / 4), amount(top)],
        },
    }


def _movement(
    run: Playback, tick: int, projection: MapProjection, has_tracks: bool, vessel: tuple[str, int] | None
) -> dict[str, Any]:
    """The `week` to play or the `origins` to glide from, and the `track` of the selected vessel."""
    dots = {name: np.flatnonzero(own.area >= 0) for name, own in run.frames[tick].fleets.items()}
    lines: list[Floats] = []
    if vessel:
        fleet, rows = vessel[0], dots[vessel[0]]
        for row in rows[run.fleets[fleet].vessels.key[rows] == vessel[1]].tolist():
            if has_tracks:
                lines = movement.track_by_day(run, tick, fleet, row)
            else:
                lines = movement.way_from_port(run, tick, fleet, row, projection)
    track = [packed_points(line, projection.extent) for line in lines if len(line) > 1]
    if has_tracks:
        return {"week": movement.last_week(run, tick, dots, projection), "track": track}
    origins = [movement.origins(run, tick, name, rows, projection) for name, rows in dots.items()]
    return {"origins": projection.packed(np.concatenate(origins)), "track": track}


class _ColoursByGroup:
    """Colours the vessels by fleet or by size class."""

    def __init__(self, runs: Sequence[Playback], about: About, kind: str) -> None:
        def label(fleet: str, size_class: str) -> str:
            if kind == "fleet":
                return about.fleets[fleet].label
            return "No size class" if size_class == "all" else size_class

        self._names = {
            name: [label(name, each) for each in fleet.parameters.groups.size_class]
            for name, fleet in runs[0].fleets.items()
        }
        kinds = list(dict.fromkeys(name for names in self._names.values() for name in names))
        self._places = {name: min(place, len(_GROUP_COLOURS) - 1) for place, name in enumerate(kinds)}
        if len(kinds) > len(_GROUP_COLOURS):
            kinds[len(_GROUP_COLOURS) - 1 :] = ["Others"]
        self.legend = list(zip(_GROUP_COLOURS, kinds, strict=False))

    def of(self, fleet: Fleet, rows: Ints, profit: Floats) -> Ints:
        return np.array([self._places[name] for name in self._names[fleet.name]])[fleet.vessels.group[rows]]


class _ColoursByProfit:
    """Colours the vessels by their profit in the period."""

    def __init__(self, frame: Frame, about: About) -> None:
        profits = np.concatenate([own.profit[own.area >= 0] for own in frame.fleets.values()])
        self._threshold = round_up(float(np.median(abs(profits))) if len(profits) else 1)
        threshold = f"{amount(self._threshold)} {about.currency}".strip()
        labels = f"Lost over {threshold}", "Lost less", "Gained less", f"Gained over {threshold}"
        self.legend = list(zip(_LOSS_TO_GAIN, labels, strict=True))

    def of(self, fleet: Fleet, rows: Ints, profit: Floats) -> Ints:
        return np.digitize(profit, [-self._threshold, 0, self._threshold])
