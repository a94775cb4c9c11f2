"""The speeds, trip lengths and ports of a forecast by day, listed by where they come from."""

import pandas as pd

_UNITS = {"speed": "knots", "trip_days": "days"}


def by_source(vessels: pd.DataFrame, column: str) -> list[tuple[str, int, str]]:
    """For each source of this column: its values in words, its number of vessels, and that source."""
    found = []
    for source, own in vessels.groupby(f"{column}_source"):
        values = own[column]
        if column in _UNITS:
            ends = " to ".join(dict.fromkeys(f"{each:g}" for each in (values.min(), values.max())))
            text = f"{ends} {_UNITS[column].removesuffix('s' * (ends == '1'))}"
        else:
            text = f"{values.nunique():,} port{'s' * (values.nunique() > 1)}"
        found.append((text, own.vessel.nunique(), str(source)))
    return sorted(found, key=lambda each: -each[1])


def describe_sources(vessels: pd.DataFrame, column: str) -> str:
    """The same as a comment in a scenario."""
    found = by_source(vessels, column)
    if len(found) == 1:
        return found[0][2]
    return "; ".join(f"for {count:,} vessel{'s' * (count > 1)} {source}" for _, count, source in found)
