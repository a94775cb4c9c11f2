"""The vessels of a forecast. Without names, each flag or the whole fleet is one. Each gear is a fleet."""

from collections.abc import Collection

import numpy as np
import pandas as pd

from fleetwake.files.effort.reading import is_among, require_known
from fleetwake.files.effort.table import EffortTable
from fleetwake.files.effort.vessel_list import SIZES
from fleetwake.files.notes import Notes
from fleetwake.workflows.impact.closure import ClosurePlan
from fleetwake.workflows.impact.sea_map import NO_PORT
from spatial.arrays import Floats, Ints

NO_FLAG, WHOLE_FLEET = "no flag given", "fleet"
_MOST_FLEETS = 12


def list_vessels(
    table: EffortTable, effort: Floats, listed: pd.DataFrame, closure: ClosurePlan, notes: Notes
) -> tuple[pd.DataFrame, Ints]:
    """A row for each vessel and gear, and the number of that row for each of `table.vessels`.

    `effort` is theirs before the closure. One that had none has the number -1. The columns are `fleet`,
    `vessel`, `flag`, `port`, the `SIZES`, and whether the closure binds it, as `bound`.
    """
    rows = table.vessels.assign(effort=effort)[effort > 0]
    for column, names in (("gear", closure.gears), ("flag", closure.flags)):
        require_known(table.name, column, names, rows[column])
        if names and (unknown := rows.effort[rows[column] == ""].sum() / rows.effort.sum()):
            notes.add(
                f"The {column} of {unknown:.1%} of the effort is not known. The closure does not bind that "
                "effort."
            )
    has_vessels = rows.vessel.astype(bool).any()
    group = rows.flag.str.cat(rows.port, sep=", ").str.strip(", ")
    unnamed = ("unnamed vessels, " + group).str.strip(", ") if has_vessels else group.replace("", WHOLE_FLEET)
    rows = rows.assign(
        vessel=rows.vessel.where(rows.vessel != "", unnamed), fleet=_fleets(rows, closure.gears)
    )
    number = np.full(len(effort), -1)
    number[effort > 0] = rows.groupby(["fleet", "vessel"], sort=True).ngroup()
    rows["number"] = number[effort > 0]
    vessels = rows.drop_duplicates("number").set_index("number").sort_index()[["fleet", "vessel"]]
    for column, gap in (("flag", NO_FLAG), ("port", NO_PORT)):
        sums = rows[rows[column] != ""].groupby(["number", column], as_index=False).effort.sum()
        most = sums.sort_values("effort", kind="stable").drop_duplicates("number", keep="last")
        vessels[column] = most.set_index("number")[column].reindex(vessels.index, fill_value=gap)
    vessels[list(SIZES)] = listed[list(SIZES)].reindex(vessels.vessel).to_numpy(float)
    if len(listed) and (missing := ~vessels.vessel.isin(listed.index)).any():
        notes.add(
            f"The vessel table lacks {vessels.vessel[missing].nunique():,} of the "
            f"{vessels.vessel.nunique():,} vessels, such as {vessels.vessel[missing].iloc[0]!r}."
        )
    vessels["bound"] = [
        (not closure.gears or is_among(fleet, closure.gears))
        and (not closure.flags or is_among(flag, closure.flags))
        for fleet, flag in zip(vessels.fleet, vessels.flag, strict=True)
    ]
    return vessels.reset_index(drop=True), number


def list_ports(vessels: pd.DataFrame, listed: pd.DataFrame) -> pd.DataFrame:
    """The ports by name, with `longitude` and `latitude` where known. Empty if no vessel has a port."""
    names = sorted(set(vessels.port)) if (vessels.port != NO_PORT).any() else []
    positions = (
        listed.dropna(subset=["port_longitude", "port_latitude"]).drop_duplicates("port").set_index("port")
    )
    known = positions[["port_longitude", "port_latitude"]].set_axis(["longitude", "latitude"], axis=1)
    return known.reindex(names).astype(float)


def _fleets(rows: pd.DataFrame, closed_gears: Collection[str]) -> pd.Series:
    """Each row's fleet. Of very many gears, the small ones that the closure does not name make one."""
    if not rows.gear.astype(bool).any():
        return pd.Series(WHOLE_FLEET, rows.index)
    largest = rows[rows.gear != ""].groupby("gear").effort.sum().nlargest(_MOST_FLEETS).index
    return rows.gear.map(
        lambda gear: gear if gear in largest or is_among(gear, closed_gears) else "other gears"
    )
