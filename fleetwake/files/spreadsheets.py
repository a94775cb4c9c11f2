"""Tables that people will open in a spreadsheet, where no name may run as a formula."""

from pathlib import Path

import pandas as pd


def _guarded(table: pd.DataFrame, guard: str) -> pd.DataFrame:
    text = table.select_dtypes(exclude="number").astype(str)
    return table.assign(
        **{name: text[name].str.replace(r"^([=+\-@\t\r])", rf"{guard}\1", regex=True) for name in text}
    )


def write_csv(table: pd.DataFrame, path: Path) -> None:
    """Marked as UTF-8, with an apostrophe before such a name."""
    _guarded(table, "'").to_csv(path, index=False, encoding="utf-8-sig")


def scenario_table(table: pd.DataFrame) -> str:
    """With a space before such a name, which the reader of tables takes off again."""
    return str(_guarded(table, " ").to_csv(index=False, lineterminator="\n"))
