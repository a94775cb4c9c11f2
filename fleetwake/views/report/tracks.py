"""A still picture of two weeks of tracks, in the reference and in a regime."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.lines import Line2D

from fleetwake.results.about import About
from fleetwake.views import style
from fleetwake.views.animation.projection import MOST_LABELS
from fleetwake.views.animation.tracks import FISHES, STEAMS, TrackFrames
from fleetwake.views.basemap import Basemap
from fleetwake.views.report.downloads import Chart
from spatial.geography.pings import FISHING

_WATER = "#f7fafc"


def figure(tracks: TrackFrames, about: About, basemap: Basemap, regime: str) -> Chart:
    names = list(dict.fromkeys([about.reference, regime]))
    table = pd.concat([_table(tracks.pings[name], about.regimes[name].label, tracks.start) for name in names])
    width = style.WIDTH * (0.5 if len(names) > 1 else 0.7)
    picture = Chart(
        f"Tracks: {about.regimes[regime].label}", table, (style.WIDTH, width * basemap.height + 0.7)
    )
    for axes, name in zip(picture.subplots(1, len(names), squeeze=False)[0], names, strict=True):
        areas = basemap.draw(axes, _WATER, about.regimes[name].closed_areas)
        if len(about.areas) > MOST_LABELS:  # the lines of a grid would look like tracks
            areas.set(linewidth=0, antialiased=False)
        _draw(axes, tracks.pings[name])
        axes.set_title(style.short(about.regimes[name].label, 50))
    keys = [Line2D([], [], color=STEAMS, linewidth=0.8), Line2D([], [], color=FISHES, linewidth=2)]
    style.legend(picture, keys, ["Steaming", "Fishing"])
    return picture


def _table(pings: pd.DataFrame, regime: str, start: pd.Timestamp) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "Regime": regime,
            "Trip": pings.trip.astype(int),
            f"Time (hours since the start of {start.date()})": pings.minute / 60,
            "Longitude (degrees)": (pings.longitude + 180) % 360 - 180,
            "Latitude (degrees)": pings.latitude,
            "Activity": np.where(pings.activity == FISHING, "fishing", "steaming"),
        }
    )


def _draw(axes: Axes, pings: pd.DataFrame) -> None:
    places = pings[["longitude", "latitude"]].to_numpy()
    steps, goes_on = np.stack([places[:-1], places[1:]], axis=1), np.diff(pings.trip) == 0
    fishes = pings.activity.to_numpy()[:-1] == FISHING
    for own, colour, width, alpha in ((~fishes, STEAMS, 0.35, 0.45), (fishes, FISHES, 0.6, 0.8)):
        lines = LineCollection(
            list(steps[own & goes_on]), colors=colour, linewidths=width, alpha=alpha, zorder=2.5
        )
        axes.add_collection(lines, autolim=False)
