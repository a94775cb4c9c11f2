"""Two weeks of a run by the day, as vessels that sail, steam and fish on a map."""

from typing import Any

import numpy as np
import pandas as pd

from fleetwake.results.tables import ResultTables
from fleetwake.results.tracks import RunTracks
from fleetwake.views import style
from fleetwake.views.animation.encoding import MONTHS, packed, packed_points
from fleetwake.views.animation.projection import MapProjection
from spatial.geography.pings import DAY, FISHING

DAYS, TRAIL_HOURS = 14, 6
FISHES, STEAMS = style.BLUE, style.MUTED
"""The colours of a vessel."""
_MOST_DAYS_AT_SEA = 2000
"""Of all regimes together. With a ping an hour, they take about 0.6 MB of a page."""


class TrackFrames:
    """The pings of the first replicate, in the `DAYS` in which closures keep the most fishing out.

    `pings` has a table for each regime, with `trip` and the `minute` since `start`. Of a large fleet, they
    are those of a sample: `shown` of the `vessels` that were at sea, the same in all regimes.
    """

    caption = (
        f"A dot is a vessel at sea, and its tail is its last {TRAIL_HOURS} hours. It is blue while it "
        "fishes, and grey otherwise."
    )

    def __init__(self, results: ResultTables, tracks: RunTracks) -> None:
        self._about, stays = results._about, tracks.stays
        self.start, self.follows_closure = self._start(stays)
        trip = (stays.from_port != "").cumsum()
        during = (stays.arrival > self.start) & (stays.departure < self.start + pd.Timedelta(days=DAYS))
        stays = stays.assign(trip=trip)[trip.isin(trip[during])]
        days = ((stays.arrival - stays.departure) / pd.Timedelta(days=1)).groupby([stays.fleet, stays.vessel])
        order = np.random.default_rng(0).permutation(days.ngroups)
        sample = order[: max(days.sum().to_numpy()[order].cumsum().searchsorted(_MOST_DAYS_AT_SEA), 1)]
        self.vessels, self.shown = days.ngroups, len(sample)
        stays = stays[days.ngroup().isin(sample)]
        self.pings = {name: self._pings(tracks, stays[stays.regime == name]) for name in self._about.regimes}

    @classmethod
    def of(cls, results: ResultTables) -> "TrackFrames | None":
        """None for a run without tracks, or in which nobody sailed."""
        facts = results._about.tracks
        if facts is None or facts.lacking or (tracks := RunTracks(results)).stays.empty:
            return None
        return cls(results, tracks)

    @property
    def dates(self) -> list[str]:
        days = self.start.to_datetime64() + np.arange(DAYS) * np.timedelta64(1, "D")
        return [f"{day.day} {MONTHS[day.month - 1]} {day.year}" for day in pd.DatetimeIndex(days)]

    def at_hour(self, regime: str, hour: int) -> tuple[pd.DataFrame, list[pd.DataFrame]]:
        """The pings of the vessels at sea so many hours after the `start`, and the trail of each."""
        pings = self.pings[regime]
        now = pings[pings.minute == 60 * hour]
        recent = pings[pings.minute.between(60 * (hour - TRAIL_HOURS), 60 * hour) & pings.trip.isin(now.trip)]
        return now, [own for _, own in recent.groupby("trip")]

    def for_player(self, projection: MapProjection) -> dict[str, Any]:
        """The data that tracks.js plays, on the map of player.js."""
        regimes = []
        for pings in self.pings.values():
            places = pings[["longitude", "latitude"]].to_numpy()
            regimes.append(
                {
                    "counts": pings.groupby("trip").size().tolist(),
                    "minutes": packed(pings.minute.to_numpy()),
                    "places": packed_points(places, projection.extent),
                    "fishing": "".join(np.where(pings.activity == FISHING, "1", "0")),
                }
            )
        return {
            "regimes": regimes,
            "dates": self.dates,
            "palette": [STEAMS, FISHES],
            "trailHours": TRAIL_HOURS,
        }

    def _start(self, stays: pd.DataFrame) -> tuple[pd.Timestamp, bool]:
        """The first day, a Monday, and whether a closure set it. If not, the most fishing did."""
        about, first = self._about, stays.departure.min().normalize()
        monday = -first.weekday() % 7
        day = ((stays.start_fishing - first) // pd.Timedelta(days=1)).to_numpy()

        def fished(rows: pd.Series) -> Any:
            """In the `DAYS` from each Monday on."""
            days = np.bincount(day, stays.fishing_days * rows, DAYS + 7)
            return np.convolve(days, np.ones(DAYS), "valid")[monday::7]

        reference = stays.regime == about.reference
        kept_out = 0 * fished(reference)
        for name, regime in about.regimes.items():
            inside = stays.area.isin(regime.closed_areas)
            kept_out += fished(reference & inside) - fished((stays.regime == name) & inside)
        by_closure = bool(kept_out.max() > 1e-6)
        best = (kept_out if by_closure else fished(stays.regime != "")).argmax()
        return first + pd.Timedelta(days=monday + 7 * int(best)), by_closure

    def _pings(self, tracks: RunTracks, stays: pd.DataFrame) -> pd.DataFrame:
        if stays.empty:
            return pd.DataFrame(columns=["trip", "minute", "longitude", "latitude", "activity"], dtype=float)
        pings = tracks.pings(stays)
        minute = (pings.time - self.start.timestamp()) / 60
        pings = pings.assign(trip=stays.trip.to_numpy()[pings.stay], minute=minute)
        return pings[minute.between(0, DAYS * DAY / 60)]
