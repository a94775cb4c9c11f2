"""Sea days period by period, as dots on a map."""

from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from fleetwake.results.comparison import focus_fleets
from fleetwake.results.tables import ResultTables
from fleetwake.views.animation.encoding import date, round_up
from fleetwake.views.animation.projection import MapProjection
from spatial.arrays import Floats

_MOST_DOTS = 2000
_MANY_AREAS = 400
"""With more, rounding each area to whole dots would hide much of the effort."""
_MOST_VALUES = 400_000
"""The most values of days that a report holds."""


class EffortFrames:
    """The frames of an animation of sea days, one for each period.

    `days` are those of the focus fleets, as a mean of the replicates, by (regime, frame, area).
    """

    def __init__(self, results: ResultTables) -> None:
        self.about = about = results._about
        self._is_fine = about.is_fine or len(about.areas) > _MANY_AREAS
        self.projection = MapProjection(about, merged=self._is_fine)
        self.years = about.years
        self.periods = max(about.periods, int(results._max("effort", "period")))  # old results store none
        axes = {
            "regime": pd.Index(list(about.regimes)),
            "year": pd.Index(self.years),
            "period": pd.Index(range(1, self.periods + 1)),
            "area": pd.Index(list(about.areas)),
        }
        days = np.zeros([len(labels) for labels in axes.values()])
        for rows in results._chunks("effort", [*axes, "fleet", "days"]):
            rows = rows[rows.fleet.isin(focus_fleets(results))]
            columns = ((labels, *pd.factorize(rows[key])) for key, labels in axes.items())
            places = tuple(labels.get_indexer(names)[codes] for labels, codes, names in columns)
            np.add.at(days, places, rows.days.to_numpy(float))
        self.days = days.reshape(len(about.regimes), -1, len(about.areas)) / about.replicates
        most_in_area = 0 if self._is_fine else self.days.max() / self.projection.positions_per_area
        self.per_dot = round_up(max(self.days.sum(axis=2).max() / _MOST_DOTS, most_in_area))
        """The days that a dot stands for."""
        self._rounding = np.random.default_rng(0).random(len(about.areas)) if self._is_fine else 0.5
        """On a fine map most areas have under half a dot, so each rounds up from a share of its own."""

    @property
    def caption(self) -> str:
        return f"A dot is {self.per_dot:,.10g} sea day{'s' * (self.per_dot != 1)}."

    def date(self, frame: int) -> str:
        return date(self.years[frame // self.periods], frame % self.periods + 1, self.periods)

    def dots(self, regime: int, frame: int) -> Floats:
        counts = np.floor(self.days[regime, frame] / self.per_dot + self._rounding).astype(int)
        numbers = np.arange(counts.sum()) - np.repeat(counts.cumsum() - counts, counts)
        return self.projection.positions(np.repeat(np.arange(len(counts)), counts), numbers)

    def closed(self, regime: int) -> list[int]:
        """The zones that the regime closes at any time."""
        closed = set(list(self.about.regimes.values())[regime].closed_areas)
        return sorted(set(self.projection.zone[[name in closed for name in self.about.areas]].tolist()))

    @cached_property
    def _played(self) -> tuple[int, list[int], list[list[list[float]]]]:
        """One in how many years is played, their frames, and the rounded days by (regime, frame, zone)."""
        regimes, count, areas = self.days.shape
        every = -(-regimes * count * (_MOST_DOTS // 2 if self._is_fine else areas) // _MOST_VALUES)
        frames = [frame for frame in range(count) if frame // self.periods % every == 0]
        days = [[np.bincount(self.projection.zone, own[frame]) for frame in frames] for own in self.days]
        return (
            every,
            frames,
            [[[float(f"{each:.4g}") or 0 for each in row.tolist()] for row in own] for own in days],
        )

    def table(self) -> pd.DataFrame:
        """The days that the player plays, with a column for each zone."""
        _, frames, days = self._played
        keys = [
            (regime.label, self.years[frame // self.periods], frame % self.periods + 1)
            for regime in self.about.regimes.values()
            for frame in frames
        ]
        index = pd.MultiIndex.from_tuples(keys, names=["Regime", "Year", "Period"])
        headers = [f"{name} (sea days)" for name in self.projection.names]
        return pd.DataFrame([row for own in days for row in own], index, headers, float).reset_index()

    def for_player(self) -> dict[str, Any]:
        """The data that player.js plays. Of a large run, they hold only every so many years."""
        every, frames, days = self._played
        return {
            "geometry": self.projection.geometry,
            **self._dots_for_player(frames),
            "days": days,
            "perDot": self.per_dot,
            "dates": list(map(self.date, frames)),
            "closed": [self.projection.outline(self.closed(regime)) for regime in range(len(days))],
            "every": every,
            "start": self._first_closed(days),
        }

    def _first_closed(self, days: list[list[list[float]]]) -> int:
        """The first played frame in which the second regime's closure has taken most days away; else 0."""
        if len(days) < 2:
            return 0
        before, after = np.array(days[:2])[:, :, self.closed(1)].sum(axis=2)
        return int((after < before / 2).argmax())

    def _dots_for_player(self, frames: list[int]) -> dict[str, Any]:
        """Each area's `positions`, which its days fill, or on a fine map each frame's `dots`."""
        packed = self.projection.packed
        if self._is_fine:
            regimes = range(len(self.days))
            return {"dots": [[packed(self.dots(own, frame)) for frame in frames] for own in regimes]}
        most = np.floor(self.days[:, frames].max(axis=(0, 1)) / self.per_dot + 0.5).astype(int)
        return {
            "positions": [
                packed(self.projection.positions(np.full(count, area), np.arange(count)))
                for area, count in enumerate(most)
            ]
        }
