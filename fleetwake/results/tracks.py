"""The tracks of a run by the day: its table of trips, as the pings of a vessel monitoring system (VMS)."""

import warnings
from collections.abc import Iterable, Iterator
from functools import cached_property
from pathlib import Path

import numpy as np
import pandas as pd
import shapely

from fleetwake.errors import InputError, unknown
from fleetwake.files.folders import slug, unused
from fleetwake.files.tracks import write_tacsat
from fleetwake.results.about import TrackFacts
from fleetwake.results.describing import describe_tracks
from fleetwake.results.tables import ResultTables
from fleetwake.scenario.loading import Scenario
from spatial.arrays import Bools, Ints, ratio
from spatial.geography.pings import FISHING, IN_HARBOUR, Stays, lacks_route, pings
from spatial.geography.tracks import Tracks, tracks_on_map

FOLDER = "tracks"
_TIMES = ["departure", "start_fishing", "end_fishing", "arrival"]
_NAMES = ["regime", "fleet", "vessel", "from_port", "to_port", "area", "rigging"]
_DAYS_AT_ONCE = 10_000
"""At sea, which is about a quarter of a million pings."""


def require_tracks(scenario: Scenario, regimes: Iterable[str]) -> None:
    """Refuse, before it runs, a scenario that would have none."""
    _checked(
        scenario._source.path,
        describe_tracks(list(map(scenario._setup, regimes))) if scenario.model == "agents" else None,
    )


def _checked(name: object, facts: TrackFacts | None) -> TrackFacts:
    if facts is None or facts.lacking:
        reason = facts.lacking if facts else 'it goes by period; trips need vessels, and time.step = "day"'
        raise InputError(f"{name}: has no tracks, because {reason}")
    return facts


class RunTracks:
    """Works out the pings of the first replicate. `stays` are its rows of `trips`, by vessel and in time."""

    def __init__(self, results: ResultTables) -> None:
        self._about = results._about
        self._facts = _checked(self._about.name, self._about.tracks)
        columns = [*_NAMES, "trip", *_TIMES, "fishing_days", "landings_t", "revenue"]
        rows = next(results._chunks("trips", columns))
        rows = rows[rows.replicate == 0].astype(
            dict.fromkeys(_NAMES, str) | dict.fromkeys(_TIMES, "datetime64[ms]")
        )
        traits = ["regime", "fleet", "vessel", "size_class", "country"]
        vessels = next(results._chunks("vessels", traits)).query("replicate == 0")[traits].astype(str)
        rows = rows.merge(vessels.drop_duplicates(traits[:3]), "left", traits[:3])
        self.stays = rows.sort_values(["vessel", "fleet", "departure"], kind="stable", ignore_index=True)

    def pings(self, stays: pd.DataFrame) -> pd.DataFrame:
        """The `Pings` of some whole trips, which are rows of `stays` in their order."""
        found = pings(self._as_arrays(stays), self._tracks, self._waters, _RoughDays(self._facts, stays))
        return pd.DataFrame(found._asdict())

    def save(self, regime: str, path: Path) -> None:
        if regime not in self._about.regimes:
            raise InputError(unknown("regime", regime, self._about.regimes))
        stays = self.stays[self.stays.regime == regime]
        if lacking := lacks_route(self._as_arrays(stays), self._tracks).sum():
            warnings.warn(
                f"{path}: the coastline leaves no way to or from the grounds of {lacking:,} trips, so their "
                "vessels lie on the ground while they should be steaming",
                stacklevel=3,
            )
        write_tacsat(self._pieces(stays), path, self._about)

    def _pieces(self, stays: pd.DataFrame) -> Iterator[pd.DataFrame]:
        sails = stays.from_port != ""
        stays = stays.assign(trip=sails.cumsum(), port=stays.from_port.where(sails).ffill())
        shared = stays.groupby("vessel").fleet.transform("nunique") > 1
        stays["vessel"] = stays.vessel.mask(shared, stays.fleet + "/" + stays.vessel)
        days = ((stays.arrival - stays.departure) / pd.Timedelta(days=1)).cumsum()
        for _, own in stays.groupby(days.where(sails).ffill() // _DAYS_AT_ONCE):
            found = self.pings(own)
            stay, fished = (
                found.stay.to_numpy(),
                (found.seconds * (found.activity == FISHING)).to_numpy(float),
            )
            share = ratio(fished, np.bincount(stay, fished).astype(float)[stay])
            names = {"flag": own.country, "vessel": own.vessel, "gear": own.rigging, "port": own.port}
            yield found.assign(
                **{field: pd.Categorical(each).take(stay) for field, each in names.items()},
                trip=own.trip.to_numpy()[stay],
                in_harbour=found.activity == IN_HARBOUR,
                fishing=found.activity == FISHING,
                kg=1000 * own.landings_t.to_numpy()[stay] * share,
                value=own.revenue.to_numpy()[stay] * share,
            )

    def _as_arrays(self, stays: pd.DataFrame) -> Stays:
        ports, areas = pd.Index(list(self._about.ports)), pd.Index(list(self._about.areas))
        times = (stays[_TIMES].to_numpy("datetime64[ms]").astype(np.int64) + 500) // 1000
        seed = pd.util.hash_pandas_object(stays[["vessel", "departure"]], index=False).to_numpy() >> 1
        places = ports.get_indexer(stays.from_port), ports.get_indexer(stays.to_port)
        return Stays(*places, areas.get_indexer(stays.area), times, seed.astype(np.int64))

    @cached_property
    def _waters(self) -> np.ndarray:
        waters = shapely.from_wkt(np.array([area.outline for area in self._about.areas.values()], object))
        broken = ~shapely.is_valid(waters)  # by the rounding of their corners
        waters[broken] = shapely.buffer(waters[broken], 0)
        return np.asarray(waters)

    @cached_property
    def _tracks(self) -> Tracks:
        ports = tuple(port.position for port in self._about.ports.values())
        return tracks_on_map(ports, tuple(self._waters), shapely.from_wkt(self._facts.land))


class _RoughDays:
    """Says on which dates the weather keeps the vessels of some stays from fishing."""

    def __init__(self, facts: TrackFacts, stays: pd.DataFrame) -> None:
        self._kind, kinds = pd.MultiIndex.from_frame(stays[["regime", "fleet", "size_class"]]).factorize()
        rough = facts.rough_days
        self._dates = [rough.get(regime, {}).get(fleet, {}).get(size, []) for regime, fleet, size in kinds]

    def __call__(self, stay: Ints, date: Ints) -> Bools:
        is_rough = np.zeros(len(stay), dtype=bool)
        for kind, dates in enumerate(self._dates):
            if dates:
                is_rough |= (self._kind[stay] == kind) & np.isin(date, dates)
        return is_rough


def write_tracks(results: ResultTables, folder: Path) -> list[Path]:
    """Write a file for each regime into a results folder, beside any that are there."""
    tracks, paths = RunTracks(results), []
    for regime in results._about.regimes:
        paths.append(unused(folder / FOLDER / f"{slug(regime)}.parquet"))
        tracks.save(regime, paths[-1])
    return paths
