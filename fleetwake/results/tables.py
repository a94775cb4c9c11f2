"""The results of a run."""

import os
from collections.abc import Mapping
from pathlib import Path

import pandas as pd

from fleetwake.results.about import About


class Results:
    """Tidy pandas tables, each with `regime` and `replicate`. docs/results.md lists their columns."""

    def __init__(
        self, tables: Mapping[str, pd.DataFrame], about: About, scenario_files: Mapping[str, str]
    ) -> None:
        self._about, self._scenario_files = about, scenario_files
        self.stocks: pd.DataFrame = tables["stocks"]
        self.effort: pd.DataFrame = tables["effort"]
        self.fleets: pd.DataFrame = tables["fleets"]
        self.catches: pd.DataFrame = tables["catches"]
        self.vessels: pd.DataFrame = tables["vessels"]
        self.displacement: pd.DataFrame = tables["displacement"]
        self.histories: pd.DataFrame = tables["histories"]
        self.books: pd.DataFrame = tables["books"]
        self.quotas: pd.DataFrame = tables["quotas"]
        self.logbooks: pd.DataFrame = tables["logbooks"]
        self.perceptions: pd.DataFrame = tables["perceptions"]
        self.ages: pd.DataFrame = tables["ages"]
        self.decisions: pd.DataFrame = tables["decisions"]
        self.accounts: pd.DataFrame = tables["accounts"]
        self.variables: pd.DataFrame = tables["variables"]

    def __repr__(self) -> str:
        about = self._about
        return f"<Results of {about.name!r}: {', '.join(about.regimes)}; {about.replicates} x {about.mode}>"

    def compare(self) -> pd.DataFrame:
        """Each regime's indicators, and their paired differences from the reference, with 90% ranges."""
        from fleetwake.results.comparison import compare

        return compare(self)

    def stakeholders(self) -> pd.DataFrame:
        """As `compare`, for the net present values of owners, crew, treasury and society."""
        from fleetwake.results.evaluation import stakeholder_table

        return stakeholder_table(self)

    def chances(self) -> pd.DataFrame:
        """For each indicator and pair of regimes, the share of replicates in which the one is higher."""
        from fleetwake.results.evaluation import chances

        return chances(self)

    def risk(self) -> pd.DataFrame:
        """The share of replicates with SSB below Blim and below Bpa, by regime, stock and year."""
        from fleetwake.results.evaluation import risk

        return risk(self)

    def indicators(self) -> pd.DataFrame:
        """Returns, productivity and pay, by regime, replicate, year and fleet."""
        from fleetwake.results.evaluation import performance

        return performance(self, ["regime", "replicate", "year", "fleet"]).reset_index()

    def save(self, folder: str | os.PathLike[str]) -> Path:
        """Write the tables, the scenario and the report to a new or empty folder, and return its path."""
        from fleetwake.results.storage import save

        return save(self, Path(folder))
