"""The public `Results`, and `open_results`."""

import os
from pathlib import Path
from typing import Any

import pandas as pd

from fleetwake.results import comparison, effects, evaluation, geojson, seabed, sensitivity
from fleetwake.results.storage import read_results, save_with_page, write_results
from fleetwake.results.tables import ResultTables
from fleetwake.results.tracks import RunTracks


class Results(ResultTables):
    """The results of a run, as tidy pandas tables. `fleetwake.run` and `fleetwake.open_results` make them.

    Every table has the columns `regime` and `replicate`, and docs/results.md lists the others. A column that
    ends in `_t` is in tonnes, effort is in sea days, and money is in the scenario's currency. A table that
    does not apply to the run is empty. On a map of more than 5,000 areas, `effort` and `catches` leave out
    the rows that are all zero.

    Attributes:
        stocks: Biomass, recruits, fishing mortality and catch, by year and stock.
        effort: Sea days, by year, period, fleet, rigging and area.
        fleets: Vessels, days, landings, costs and profit, by year and fleet.
        catches: Landings, discards and value, by year, fleet, stock and area.
        vessels: Each vessel's traits, and its totals over the run.
        displacement: What becomes of the days that a closure displaces, by year, fleet and area.
        histories: Each vessel's days in each period, if the run was asked to keep them.
        books: The cash flows of owners, crew, treasury and society, by year and fleet.
        quotas: Quotas, their use and their lease, by year, stock and pool.
        logbooks: True and reported landings.
        perceptions: Each stock as it is and as it is assessed, by year.
        ages: The same by age.
        decisions: What the manager decided, by year.
        accounts: The EU's economic indicators, by year and fleet.
        variables: The variables of a fleet-level model.
        moves: The displaced days, from each area and rigging to each other.
        segments: Totals and the welfare loss, by fleet, port and size class.
        shortcuts: The effect of a closure by the model, and by the two usual shortcuts.
        trips: By the day: each trip of the first replicate, with a row for each ground that it fished.
        ports: By the day: each port's landings, revenue and jobs, by year.
        seabed: The swept-area ratio, the footprint and the relative benthic state, by year and area.

    Example:
        >>> results = fleetwake.run("two-grounds", mode="expected")
        >>> results.fleets.query("regime == 'open' and year == 2020").days.round().item()
        10000.0
    """

    def __init__(self, tables: ResultTables) -> None:
        vars(self).update(vars(tables))

    def _repr_html_(self) -> str:
        from fleetwake.views.notebook import results_html

        return results_html(self)

    def compare(self) -> pd.DataFrame:
        """Compare each regime with the reference, replicate by replicate.

        Returns:
            A row for each `regime`, `indicator` and `stock`, with its `mean` over the years and replicates.
            `change` is the difference from the reference, in the indicator's unit, and `percent` is the same
            in percent. The columns that end in `_low` and `_high` hold 90% of the replicates between them.
            `margin` and `percent_margin` are half of the 95% confidence interval of the mean change.
            `higher` is the share of replicates above the reference.

        Example:
            >>> results = fleetwake.run("two-grounds", mode="expected")
            >>> ssb = results.compare().query("regime == 'summer_box' and indicator == 'ssb_t'")
            >>> ssb.percent.round(1).item()
            8.6
        """
        return comparison.compare(self)

    def drawn_values(self) -> pd.DataFrame:
        """List the values that the replicates drew for the uncertain parameters.

        Returns:
            A row for each `replicate` and `parameter`, with its `value`. It is empty if nothing is uncertain.

        Example:
            >>> price = {"parameters": ["stocks.cod.price"], "low": 1, "high": 3}
            >>> scenario = fleetwake.load("two-grounds", changes={"uncertainty.price": price})
            >>> fleetwake.run(scenario, replicates=2).drawn_values().parameter.tolist()
            ['price', 'price']
        """
        return sensitivity.drawn_values(self)

    def sensitivity(self) -> pd.DataFrame:
        """Find the uncertain parameters that matter most for each regime's effect, by linear regression.

        Returns:
            A row for each `regime`, `indicator`, `stock` and `parameter`. `share` is its share of the
            variance of the change, and `effect` is how much the change differs between its 5% and 95%
            quantile. It is empty unless there are six more replicates than parameters.

        Example:
            >>> price = {"parameters": ["stocks.cod.price"], "low": 1, "high": 3}
            >>> scenario = fleetwake.load("two-grounds", changes={"uncertainty.price": price})
            >>> found = fleetwake.run(scenario, replicates=7).sensitivity()
            >>> found.query("indicator == 'profit'").parameter.tolist()
            ['price']
        """
        return sensitivity.sensitivity(self)

    def stakeholders(self) -> pd.DataFrame:
        """Compare the net present values of the owners, the crew, the treasury and society.

        Returns:
            The columns of `compare`, by `regime` and `stakeholder`, in the scenario's currency.

        Example:
            >>> results = fleetwake.run("two-grounds", mode="expected")
            >>> results.stakeholders().stakeholder.unique().tolist()
            ['owners', 'crew_income', 'crew', 'treasury', 'society']
        """
        return evaluation.stakeholder_table(self)

    def chances(self) -> pd.DataFrame:
        """Count how often each regime gives more than each other regime.

        Returns:
            A row for each `indicator`, `stock`, `regime` and `rival`, with the shares of the replicates in
            which the regime is `higher` and `lower` than the rival.

        Example:
            >>> results = fleetwake.run("two-grounds", replicates=2)
            >>> results.chances().query("indicator == 'ssb_t' and regime == 'summer_box'").higher.item()
            1.0
        """
        return evaluation.chances(self)

    def risk(self) -> pd.DataFrame:
        """Count how often spawning stock biomass (SSB) is below its reference points.

        Returns:
            A row for each `regime`, `stock` and `year`, with the shares of the replicates `below_blim` and
            `below_bpa`. A stock without reference points has no rows.

        Example:
            >>> scenario = fleetwake.load("two-grounds", changes={"stocks.cod.blim": 1000})
            >>> fleetwake.run(scenario, replicates=2).risk().below_blim.max().item()
            0.0
        """
        return evaluation.risk(self)

    def indicators(self) -> pd.DataFrame:
        """Compute each fleet's returns, productivity and pay.

        Returns:
            A row for each `regime`, `replicate`, `year` and `fleet`. docs/results.md lists the columns. A
            measure is empty where a part of it is not known.

        Example:
            >>> results = fleetwake.run("two-grounds", mode="expected")
            >>> results.indicators().price_per_kg.round(2).unique().tolist()
            [2.0]
        """
        return evaluation.performance(self, ["regime", "replicate", "year", "fleet"]).reset_index()

    def losses(self) -> pd.DataFrame:
        """Compute what each regime costs each group of vessels.

        Returns:
            A row for each `regime`, `fleet`, `port` and `size_class`. It has the yearly change from the
            reference in `days`, `steaming_km`, `fuel_litres`, `co2_t`, `revenue` and `profit`, and the yearly
            `welfare_loss`. Money is in the scenario's currency.

        Example:
            >>> results = fleetwake.run("two-grounds", mode="expected")
            >>> print(results.losses().profit.sum() < 0)
            True
        """
        return effects.losses(self)

    def edges(self) -> pd.DataFrame:
        """Measure crowding and catch rates by distance from each regime's closed areas.

        Returns:
            A row for each `regime` and band of distance, `from_km` to `to_km`; that from 0 to 0 is the closed
            water. It has the band's `size_km2`, its `days` a year and its landings in `kg_per_day`. The
            columns that end in `_before` are the reference's. It is empty if the areas have no geometry.

        Example:
            >>> results = fleetwake.run(fleetwake.load("starter", changes={"time.years": 4}), mode="expected")
            >>> results.edges().query("regime == 'reserve' and to_km == 0").days.item()
            0.0
        """
        return effects.edges(self)

    def seabed_effects(self) -> pd.DataFrame:
        """Compare what the seabed gains inside each regime's closures with what it loses outside.

        Returns:
            A row for each `regime`, `zone` and `year`, with means over the replicates. The zones are
            `inside`, `outside`, the `seldom_trawled` part of the outside, and `all`. Each has its `size_km2`,
            the year's `swept_km2` and `footprint_km2`, and the mean `benthic_state` of its `assessed_km2`.
            The columns that end in `_before` are the reference's. `gain_km2` is the change in state times the
            assessed area, and its `_low` and `_high` hold 90% of the replicates. Without a seabed it is
            empty.

        Example:
            >>> gear = {"gear_width": 80, "towing_speed": 3, "towing_hours": 12, "depletion": 0.06}
            >>> changes = {"seabed.median_longevity": 5, "fleets.trawlers.riggings.otter.seabed": gear}
            >>> scenario = fleetwake.load("starter", changes=changes | {"time.years": 4})
            >>> effects = fleetwake.run(scenario, mode="expected").seabed_effects()
            >>> effects.query("regime == 'reserve' and zone == 'inside'").footprint_km2.iloc[-1].item()
            0.0
        """
        return seabed.seabed_effects(self)

    def geojson(self) -> dict[str, Any]:
        """Make a map of the results, for a GIS.

        Returns:
            A GeoJSON feature collection of the areas that have a geometry. The properties are each regime's
            sea days and landings in tonnes a year, their change from the reference, and whether it closes
            the area. docs/results.md lists them all.

        Example:
            >>> results = fleetwake.run(fleetwake.load("starter", changes={"time.years": 4}), mode="expected")
            >>> [feature["properties"]["area"] for feature in results.geojson()["features"]]
            ['inshore', 'offshore', 'bank']
        """
        return geojson.features(self)

    def save(self, folder: str | os.PathLike[str]) -> Path:
        """Write the tables, their summaries, the scenario, the report and its workbook to a folder.

        Args:
            folder: A new or empty folder.

        Returns:
            The folder's path.

        Raises:
            InputError: If the folder holds files, or cannot be written.

        Example:
            >>> results = fleetwake.run("two-grounds", mode="expected")
            >>> (results.save("results") / "report.html").is_file()
            True
        """
        from fleetwake.views.report.page import render

        return save_with_page(Path(folder), lambda draft: write_results(self, draft), lambda: render(self))

    def save_tracks(self, path: str | os.PathLike[str], regime: str | None = None) -> Path:
        """Write the first replicate of a run by the day as a VMS file, which `impact` and `fit` can read.

        It has a ping for each hour at sea, in the columns of TACSAT. docs/trips.md lists them.

        Args:
            path: A new file, whose name ends in .parquet, .csv or .csv.gz.
            regime: By default the reference.

        Returns:
            The file's path.

        Raises:
            InputError: If the run goes by period, an area or a port is not on the map, or a fleet has no
                speed. Also if the file exists, or cannot be written.

        Example:
            >>> changes = {"time.step": "day", "time.years": 3, "fleets.trawlers.speed": 9}
            >>> scenario = fleetwake.load("starter", changes=changes | {"fleets.trawlers.max_days": 10})
            >>> fleetwake.run(scenario, replicates=1).save_tracks("tracks.parquet", "reserve").name
            'tracks.parquet'
        """
        RunTracks(self).save(self._about.reference if regime is None else regime, Path(path))
        return Path(path)


def open_results(folder: str | os.PathLike[str], *, lazy: bool = False) -> Results:
    """Read stored results. A run that was stopped gives the replicates that it had finished.

    Args:
        folder: A folder that `Results.save`, `run(out=...)` or the command `fleetwake run` wrote.
        lazy: Whether to read each table only when it is first used, which saves memory.

    Returns:
        The results.

    Raises:
        InputError: If the folder holds no results, is damaged, or is from a newer Fleetwake.

    Example:
        >>> _ = fleetwake.run("two-grounds", mode="expected", out="results")
        >>> fleetwake.open_results("results")
        <Results of 'Two grounds': open, summer_box; 1 x expected>
    """
    return Results(read_results(Path(folder), lazy=lazy))
