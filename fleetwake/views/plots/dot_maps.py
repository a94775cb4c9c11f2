"""Maps with the sea days as dots: of one period, and animated."""

import os
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.collections import LineCollection, PathCollection
from matplotlib.figure import Figure
from matplotlib.patches import PathPatch, Rectangle
from PIL import Image

from fleetwake.errors import InputError, unknown
from fleetwake.files.folders import replacing, writing
from fleetwake.results.tables import ResultTables
from fleetwake.results.tracks import RunTracks
from fleetwake.views import basemap, style
from fleetwake.views.animation.effort import EffortFrames
from fleetwake.views.animation.projection import DISCLAIMER, WIDTH
from fleetwake.views.animation.tracks import FISHES, STEAMS, TrackFrames
from fleetwake.views.plots.arguments import about_vessels, pick, pick_compared
from fleetwake.views.plots.axes import plot_axes
from spatial.arrays import Floats
from spatial.geography.pings import FISHING

_MOST_FRAMES = 1200
_DAYS_OF_TRACKS = 7


class _Film(NamedTuple):
    """What an animation shows. `draw` takes a map's collection of dots, its regime's number, and a frame."""

    caption: str
    dates: list[str]
    milliseconds: int
    draw: Callable[[PathCollection, int, int], None]


def vessels(
    results: ResultTables,
    regime: str | None = None,
    year: int | None = None,
    period: int = 1,
    *,
    ax: Axes | None = None,
) -> Axes:
    """Draw one period's sea days as dots on the map.

    Args:
        results: What `run` or `open_results` returned.
        regime: The regime to show. By default the reference.
        year: The calendar year. By default the last.
        period: The period of that year, from 1.
        ax: The axes to draw on. By default those of a new pyplot figure.

    Returns:
        The axes.

    Raises:
        InputError: If a name is unknown, or the results cannot give this picture.

    Example:
        >>> results = fleetwake.run("two-grounds", mode="expected")
        >>> axes = fleetwake.plot.vessels(results, "summer_box", year=2022, period=3)
    """
    effort = _effort_frames(results)
    place = list(effort.about.regimes).index(pick("regime", regime, effort.about.regimes))
    if period not in (periods := range(1, effort.periods + 1)):
        raise InputError(unknown("period", period, periods))
    frame = _first_frame(effort, effort.years[-1] if year is None else year) + periods.index(period)
    with plot_axes(ax, (7.0, 1 + 6.8 * min(effort.projection.height / WIDTH, 1))) as axes:
        _draw_map(axes, effort, place).set_offsets(effort.dots(place, frame))
        axes.set_title(f"{_label(effort, place)}, {effort.date(frame)}", **style.PLAIN)
        axes.set_xlabel(f"{effort.caption}\n{DISCLAIMER}", fontsize="small")
    return axes


def animation(
    results: ResultTables,
    path: str | os.PathLike[str],
    regime: str | None = None,
    *,
    years: Iterable[int] | None = None,
    tracks: bool = False,
) -> Path:
    """Write a GIF of the sea days in each period, under the reference and another regime.

    Args:
        results: What `run` or `open_results` returned.
        path: The file to write, which ends in .gif.
        regime: The regime to compare with the reference. By default the second.
        years: The calendar years to show. By default all.
        tracks: For a run by the day: show single vessels, hour by hour, in the first week of the report's.

    Returns:
        The file's path.

    Raises:
        InputError: If a name is unknown, or the results cannot give this picture.

    Example:
        >>> results = fleetwake.run("two-grounds", mode="expected")
        >>> fleetwake.plot.animation(results, "effort.gif", years=[2022]).name
        'effort.gif'
    """
    effort, path = _effort_frames(results), Path(path)
    names = list(effort.about.regimes)
    places = (
        [0] if regime is None and len(names) == 1 else [0, names.index(pick_compared(regime, effort.about))]
    )
    if path.suffix.lower() != ".gif":
        raise InputError(f"{path}: the name of an animation should end in .gif")
    film = _of_tracks(results, effort, years) if tracks else _of_effort(effort, years)
    with style.house_style():
        height = 1.1 + 4.9 * min(effort.projection.height / WIDTH, 1.2)
        figure = Figure((max(5.0 * len(places), 7.0), height), dpi=90, layout="constrained")
        panels = figure.subplots(1, len(places), squeeze=False)[0]
        dots = [_draw_map(axes, effort, place) for axes, place in zip(panels, places, strict=True)]
        for axes, place in zip(panels, places, strict=True):
            axes.set_title(_label(effort, place))
        date = figure.suptitle(film.dates[0], weight="bold")
        figure.supxlabel(
            f"{film.caption}\nAn orange outline marks an area that is closed at some time.",
            size=9,
            color=style.MUTED,
        )
        date.set_alpha(0)
        raster: Any = FigureCanvasAgg(figure)
        raster.draw()
        background, pictures = raster.copy_from_bbox(figure.bbox), list[Image.Image]()
        for frame, text in enumerate(film.dates):
            raster.restore_region(background)
            date.set(text=text, alpha=1)
            figure.draw_artist(date)
            for own, place in zip(dots, places, strict=True):
                film.draw(own, place, frame)
            picture = Image.fromarray(np.asarray(raster.buffer_rgba())).convert("RGB")
            pictures.append(picture.quantize(128, Image.Quantize.FASTOCTREE))
    with writing(path), replacing(path) as draft:
        pictures[0].save(
            draft, "GIF", save_all=True, append_images=pictures[1:], duration=film.milliseconds, loop=0
        )
    return path


def _of_effort(effort: EffortFrames, years: Iterable[int] | None) -> _Film:
    starts = [_first_frame(effort, year) for year in (effort.years if years is None else years)]
    frames = [start + each for start in starts for each in range(effort.periods)]
    if not 0 < len(frames) <= _MOST_FRAMES:
        raise InputError(f"years: an animation can show 1 to {_MOST_FRAMES // effort.periods} of them")

    def draw(dots: Any, regime: int, frame: int) -> None:
        dots.set_offsets(effort.dots(regime, frames[frame]))
        dots.axes.draw_artist(dots)

    return _Film(f"{effort.caption} {DISCLAIMER}", list(map(effort.date, frames)), 250, draw)


def _of_tracks(results: ResultTables, effort: EffortFrames, years: Iterable[int] | None) -> _Film:
    if years is not None:
        raise InputError("years would have no effect with tracks, which show one week")
    if (run := RunTracks(results)).stays.empty:
        raise InputError("no vessel sailed in these results, so there is nothing to draw")
    tracks = TrackFrames(results, run)

    def places(pings: pd.DataFrame) -> Floats:
        return effort.projection.projected(np.column_stack([pings.longitude, pings.latitude]))

    def draw(dots: Any, regime: int, hour: int) -> None:
        now, trails = tracks.at_hour(list(tracks.pings)[regime], hour)
        lines = LineCollection(list(map(places, trails)), colors=STEAMS, linewidths=0.6, alpha=0.5)
        dots.set(offsets=places(now), sizes=[12], facecolor=np.where(now.activity == FISHING, FISHES, STEAMS))
        for artist in (dots.axes.add_collection(lines, autolim=False), dots):
            dots.axes.draw_artist(artist)
        lines.remove()

    sample = f"{tracks.shown:,} of {tracks.vessels:,} vessels are shown. " * (tracks.shown < tracks.vessels)
    dates = [f"{date}, {hour:02}:00" for date in tracks.dates[:_DAYS_OF_TRACKS] for hour in range(24)]
    return _Film(f"{tracks.caption}\n{sample}{DISCLAIMER}", dates, 150, draw)


def _effort_frames(results: ResultTables) -> EffortFrames:
    if not about_vessels(results).fleets:
        raise InputError("these results have no fleet, so there is nothing to draw")
    return EffortFrames(results)


def _first_frame(effort: EffortFrames, year: int) -> int:
    if year not in effort.years:
        raise InputError(unknown("year", year, effort.years))
    return effort.years.index(year) * effort.periods


def _label(effort: EffortFrames, regime: int) -> str:
    return style.short(list(effort.about.regimes.values())[regime].label, 40)


def _draw_map(axes: Axes, effort: EffortFrames, regime: int) -> PathCollection:
    """Draw the map, and return its collection of dots, which is still empty."""
    projection, outlines = effort.projection, basemap.paths_of(effort.projection.zones)
    axes.add_artist(Rectangle((0, 0), WIDTH, projection.map_height, color=basemap.SEA, zorder=0))
    axes.add_collection(
        PathCollection(outlines, facecolors="#dcebf5", edgecolors=basemap.BORDER, linewidths=0.4)
    )
    closed = [outlines[each] for each in effort.closed(regime)]
    axes.add_collection(PathCollection(closed, facecolors="none", edgecolors=style.VERMILION, linewidths=1.5))
    if not projection.land.is_empty:
        axes.add_artist(
            PathPatch(basemap.path_of(projection.land), fc=basemap.LAND, ec=basemap.COAST, lw=0.4)
        )
    for area, (x, y) in projection.label_places.items():
        if y > projection.map_height:
            axes.text(
                x,
                y,
                style.short(projection.names[area], 40),
                size=8,
                ha="center",
                va="center",
                **style.PLAIN,
            )
    ports = np.reshape(list(projection.ports.values()), (-1, 2))
    axes.scatter(
        ports[:, 0], ports[:, 1], 12, "white", marker="s", edgecolors=style.INK, linewidths=0.7, zorder=3
    )
    axes.set(xlim=(0, WIDTH), ylim=(projection.height, 0), xticks=[], yticks=[], aspect=1)
    axes.spines[:].set_visible(False)
    return axes.scatter([], [], 5, "#1d3f66", linewidths=0, zorder=4)
