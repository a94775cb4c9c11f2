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

    def __repr__(self) -> str:
        about = self._about
        return f"<Results of {about.name!r}: {', '.join(about.regimes)}; {about.replicates} x {about.mode}>"

    def compare(self) -> pd.DataFrame:
        """Each regime's indicators, and their paired differences from the reference, with 90% ranges."""
        from fleetwake.results.comparison import compare

        return compare(self)

    def save(self, folder: str | os.PathLike[str]) -> Path:
        """Write the tables, the scenario and the report to a new or empty folder, and return its path."""
        from fleetwake.results.storage import save

        return save(self, Path(folder))
