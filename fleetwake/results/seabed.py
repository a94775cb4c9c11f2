"""What each regime does to the seabed: the gain inside its closures, beside the loss outside."""

from collections.abc import Callable, Collection, Iterable, Mapping
from functools import cached_property

import numpy as np
import pandas as pd

from abm.tables.seabed import COLUMNS
from fleetwake.results.comparison import PAIR, RANGE, Indicators, closed_years
from fleetwake.results.effects import newly_closed
from fleetwake.results.tables import ResultTables
from spatial.arrays import Bools, ratio

SELDOM = 0.1
"""The swept-area ratio under which seabed counts as seldom trawled."""
_BY_AREA = ["swept_area_ratio", "benthic_state", "assessed_km2"]
_MEASURES = ["swept_km2", "footprint_km2", "benthic_state"]
_ZONE_COLUMNS = [
    *("regime", "zone", "year", "size_km2", "assessed_km2"),
    *(name + suffix for name in _MEASURES for suffix in ("", "_before")),
    *("gain_km2", "gain_km2_low", "gain_km2_high"),
]


class SeabedComparison:
    """Compares the seabed under each regime with that under the reference."""

    def __init__(
        self,
        chunks: Callable[[], Iterable[pd.DataFrame]],
        sizes: pd.Series,
        closed: Mapping[str, Collection[str]],
    ) -> None:
        """`chunks` gives the table `seabed`, some whole replicates at a time. `sizes` are km² by area.

        `closed` has the areas that each regime closes, and its first regime is the reference.
        """
        self._chunks, self.sizes, self.closed = chunks, sizes, closed
        self.reference = next(iter(closed))

    def by_area(self, regime: str, year: int | None = None) -> pd.DataFrame:
        """Each area's values, as means over the replicates, in a year or over all."""
        sums, count = np.zeros((len(_BY_AREA), len(self.sizes))), 0
        for rows in self._chunks():
            rows = rows[(rows.regime == regime) & (year is None or rows.year == year)]
            area, count = self.sizes.index.get_indexer(rows.area), count + len(rows)
            sums += [np.bincount(area, rows[name], len(self.sizes)) for name in _BY_AREA]
        means = sums.T * len(self.sizes) / count
        return pd.DataFrame(means, self.sizes.index, _BY_AREA)

    def unassessed_share(self, regime: str, year: int) -> float:
        """The share of a regime's changes in swept area that fall on seabed of unknown longevity."""
        before, after = (self.by_area(name, year) for name in (self.reference, regime))
        change = (after.swept_area_ratio - before.swept_area_ratio).abs()
        return float(ratio(change @ (self.sizes - before.assessed_km2), change @ self.sizes))

    @cached_property
    def zones(self) -> pd.DataFrame:
        """As `Results.seabed_effects`."""
        seldom = self.by_area(self.reference).swept_area_ratio.to_numpy() < SELDOM
        zones = {regime: self._zones_of(regime, seldom) for regime in self.closed}
        sums = pd.concat([part for rows in self._chunks() for part in self._paired_sums(rows, zones)])
        sums["gain_km2"] = sums.benthic_state - sums.benthic_state_before
        groups = sums.groupby(["regime", "zone", "year"], sort=False)
        table = groups.mean()
        for end, share in zip(("low", "high"), RANGE, strict=True):
            table[f"gain_km2_{end}"] = groups.gain_km2.quantile(share).where(groups.size() > 1)
        for state in ("benthic_state", "benthic_state_before"):
            table[state] /= table.assessed_km2.replace(0, np.nan)
        table.loc[table.assessed_km2 == 0, ["gain_km2", "gain_km2_low", "gain_km2_high"]] = np.nan
        return table.reset_index()[_ZONE_COLUMNS]

    def indicators(self) -> Indicators:
        """The whole map's footprint, and its state times its km², as means over the years."""
        parts = []
        for rows in self._chunks():
            rows = rows.assign(benthic_state_km2=rows.benthic_state * rows.assessed_km2)
            yearly = rows.groupby([*PAIR, "year"], sort=False)[["benthic_state_km2", "footprint_km2"]].sum()
            parts.append(yearly.groupby(PAIR, sort=False).mean())
        return {(str(name), ""): values for name, values in pd.concat(parts).items()}

    def _zones_of(self, regime: str, seldom: Bools) -> dict[str, Bools]:
        inside = self.sizes.index.isin(self.closed[regime])
        parts = (
            {"inside": inside, "outside": ~inside, "seldom_trawled": ~inside & seldom} if inside.any() else {}
        )
        return {name: areas for name, areas in parts.items() if areas.any()} | {"all": np.ones_like(inside)}

    def _paired_sums(
        self, rows: pd.DataFrame, zones: Mapping[str, Mapping[str, Bools]]
    ) -> Iterable[pd.DataFrame]:
        """For each regime and zone, sums by replicate and year. The state is summed as state times km²."""
        area = self.sizes.index.get_indexer(rows.area)
        km2 = self.sizes.to_numpy()[area]
        amounts = rows[["replicate", "year", "assessed_km2", "footprint_km2"]].assign(
            size_km2=km2,
            swept_km2=rows.swept_area_ratio * km2,
            benthic_state=rows.benthic_state * rows.assessed_km2,
        )
        of_regime = {regime: (rows.regime == regime).to_numpy() for regime in zones}
        for regime, own in zones.items():
            for zone, areas in own.items():
                after, before = (
                    amounts[of_regime[name] & areas[area]].groupby(["replicate", "year"]).sum()
                    for name in (regime, self.reference)
                )
                paired = after.join(before[_MEASURES].add_suffix("_before"))
                yield paired.reset_index().assign(regime=regime, zone=zone)


def seabed_comparison(results: ResultTables) -> SeabedComparison | None:
    """None for results without a seabed."""
    if (about := results._about).seabed is None:
        return None
    displaced = results._sum("displacement", ["regime", "from_area"], ["days"])
    return SeabedComparison(
        lambda: results._chunks("seabed", ["regime", *COLUMNS["seabed"]]),
        pd.Series({name: area.km2 for name, area in about.areas.items()}),
        {regime: newly_closed(about, regime, displaced) for regime in about.regimes},
    )


def years_to_show(results: ResultTables) -> dict[str, int]:
    """For each other regime, the last year of its closures, or else of the run. Alone, the reference."""
    about, last = results._about, {name: years[1] for name, years in closed_years(results).items()}
    return {name: last.get(name, about.last_year) for name in list(about.regimes)[1:] or [about.reference]}


def seabed_effects(results: ResultTables) -> pd.DataFrame:
    """As `Results.seabed_effects`."""
    found = seabed_comparison(results)
    return found.zones if found else pd.DataFrame(columns=_ZONE_COLUMNS)
