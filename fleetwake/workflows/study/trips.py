"""A logbook's rows, placed in a scenario's areas, periods, fleets and riggings."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd
import shapely
from shapely.geometry.base import BaseGeometry

from abm.fleets.setup import FleetSetup
from fleetwake.errors import InputError, unknown
from fleetwake.scenario.loading import Scenario
from fleetwake.workflows.study.inputs import Study
from fleetwake.workflows.study.pings import by_day_and_area
from spatial.geography.rectangles import rectangle
from spatial.geography.sea import Sea
from spatial.seasons import moment_of

_POINTS_AT_ONCE = 200_000


def amounts(rows: pd.DataFrame) -> list[str]:
    return [name for name in rows if name.partition("_")[0] in ("days", "kg", "value", "part")]


def placed(study: Study, scenario: Scenario) -> pd.DataFrame:
    """The logbook with `area`, `year`, `period`, `moment` and `part`, the row's share of its trip.

    `trip_days` and `first_catch_date` are those of the whole trip, wherever it fished.

    A named area comes before a position, and that before a rectangle. A rectangle that lies in several
    areas is split by their shares of its water, and so is a group, or an area that is cut.
    """
    rows, file = study.logbook, study.logbook_file
    sea = scenario._setup(scenario.regimes[0]).sea
    shapes = {area.name: area.outline for area in sea.areas if area.outline}
    if study.has_pings:
        rows = by_day_and_area(rows, _area_at(rows, shapes, sea))
    trips = rows.groupby("trip")
    rows = rows.assign(
        trip_days=trips.days.transform("sum"), first_catch_date=trips.catch_date.transform("min")
    )
    rows["part"] = rows.days / rows.trip_days
    known = [*sea.groups, *scenario.areas]
    area = rows.area.where(
        rows.area.isin(known), rows.area.str.casefold().map({n.casefold(): n for n in known})
    )
    located = rows.longitude.notna() | (rows.rectangle != "")
    named = area.isin(scenario.areas) | ~located
    area = area.where(named)
    if not (shapes or named.any()):
        raise InputError(
            f"{scenario._source.path}: areas: need rectangles or a polygon, to place the trips of {file}"
        )
    by_position = ~named & rows.longitude.notna()
    area = area.mask(by_position, _area_at(rows[by_position], shapes, sea))
    in_rectangle = rows[~named & ~by_position].drop(columns="area")
    split = in_rectangle.merge(_overlaps(in_rectangle.rectangle.unique(), shapes, sea.land), on="rectangle")
    direct = rows.assign(area=area)[named | by_position].merge(_parts(sea), "left", "area")
    direct = direct.assign(area=direct.pop("member").fillna(direct.area), share=direct.share.fillna(1.0))
    rows = pd.concat([direct, split], ignore_index=True)
    shared = rows[amounts(rows)].mul(rows.share, axis=0)
    rows = pd.concat([rows.drop(columns=[*shared, "share"]), shared], axis=1).copy()  # joins the columns
    rows = study.notes.leave_out(file, rows, rows.area.isna(), "(or parts of them) that lie in no area")
    if rows.empty:
        raise InputError(f"{file}: has no trip in the areas of {scenario._source.path}")
    rows["year"], rows["moment"] = rows.date.dt.year, moments(rows.date)
    rows["period"] = (rows.date.dt.month - 1) * scenario.periods // 12 + 1
    return rows.sort_values(["date", "line"], kind="stable").reset_index(drop=True)


def _area_at(rows: pd.DataFrame, shapes: Mapping[str, BaseGeometry], sea: Sea) -> pd.Series:
    """The area at each row's position, if any. On a border it is the first."""
    east, north = (rows.longitude + 360 * (rows.longitude < sea.west)).to_numpy(), rows.latitude.to_numpy()
    tree, first = shapely.STRtree(list(shapes.values())), np.full(len(rows), len(shapes))
    shapely.prepare(tree.geometries)
    for start in range(0, len(rows), _POINTS_AT_ONCE):
        part = slice(start, start + _POINTS_AT_ONCE)
        row, shape = tree.query(shapely.points(east[part], north[part])) + np.array([[start], [0]])
        inside = shapely.intersects_xy(tree.geometries[shape], east[row], north[row])
        np.minimum.at(first, row[inside], shape[inside])
    return pd.Series(np.array([*shapes, np.nan], dtype=object)[first], rows.index, dtype=object)


def incomplete_years(rows: pd.DataFrame) -> set[int]:
    """The first and last year, if they lack months that hold over 5% of the other years' days."""
    by_month = rows.days.groupby([rows.date.dt.year, rows.date.dt.month]).sum()
    days = by_month.unstack().reindex(columns=range(1, 13))
    found = set()
    for year, months in ((days.index[0], days.iloc[0].ffill()), (days.index[-1], days.iloc[-1].bfill())):
        usual = days.drop(year).sum()
        if usual[months.isna()].sum() > 0.05 * usual.sum():
            found.add(int(year))
    return found


def whole_years(rows: pd.DataFrame, study: Study) -> pd.DataFrame:
    """The rows of complete years. A logbook of only one year is kept, with a note if it lacks months."""
    file, months = study.logbook_file, rows.date.dt.month
    if rows.year.nunique() == 1 and (months.min(), months.max()) != (1, 12):
        study.notes.add(
            f"{file}: has trips only in the months {months.min()} to {months.max()}, which are taken as all "
            "the year's"
        )
    partial = incomplete_years(rows)
    return study.notes.leave_out(file, rows, rows.year.isin(partial), "of years that it covers only in part")


def moments(dates: pd.Series) -> pd.Series:
    """The fraction of the year at the middle of each day. The leap day counts as the day before."""
    return moment_of(dates.dt.month, dates.dt.day - 0.5 - ((dates.dt.month == 2) & (dates.dt.day == 29)))


def _parts(sea: Sea) -> pd.DataFrame:
    sizes = dict(zip(sea.area_names, np.nan_to_num(sea.sizes, nan=1.0).tolist(), strict=True))
    rows = [
        (name, each, sizes[each] / sum(map(sizes.__getitem__, own)))
        for name, own in sea.groups.items()
        for each in own
    ]
    return pd.DataFrame(rows, columns=["area", "member", "share"]).astype(
        {"area": str, "member": str, "share": float}
    )


def _overlaps(codes: Sequence[str], shapes: Mapping[str, BaseGeometry], land: BaseGeometry) -> pd.DataFrame:
    found: list[tuple[str, str | None, float]] = []
    for code in codes:
        water = rectangle(code).difference(land)
        water = water if water.area else rectangle(code)
        shares = {name: shape.intersection(water).area / water.area for name, shape in shapes.items()}
        outside = 1 - sum(shares.values())
        found += [(code, name, share) for name, share in [*shares.items(), (None, outside)] if share > 1e-3]
    return pd.DataFrame(found, columns=["rectangle", "area", "share"]).astype(
        {"rectangle": str, "share": float}
    )


def rigging_of(gear: pd.Series, study: Study, fleet: str, riggings: Sequence[str]) -> pd.Series:
    """Each gear's rigging, or "" if the fleet has none for it. By default a rigging is its own code."""
    given = study.keys.fleets.get(fleet)
    if given is None and len(riggings) == 1:
        return pd.Series(riggings[0], gear.index)
    codes = given.riggings if given else {name: [name] for name in riggings}
    for name in codes:
        if name not in riggings:
            raise InputError(f"{study.name}: fleets.{fleet}.riggings: {unknown('rigging', name, riggings)}")
    by_code = {code.casefold(): name for name, own in codes.items() for code in own}
    return gear.str.casefold().map(by_code).fillna("")


def of_fleets(rows: pd.DataFrame, study: Study, fleets: Sequence[FleetSetup]) -> pd.DataFrame:
    """The rows of these fleets' vessels, with `fleet`, `row`, `rigging` and the vessel's group."""
    parts, file = [], study.logbook_file
    rows = rows.drop(columns=["port", "country"]).reset_index(drop=True)
    for fleet in fleets:
        row = pd.Index(fleet.vessels.name).get_indexer(rows.vessel)
        own, group = rows[row >= 0], fleet.vessels.group[row[row >= 0]]
        kinds = {axis: getattr(fleet.groups, axis)[group] for axis in ("size_class", "port", "country")}
        rigging = rigging_of(own.gear, study, fleet.name, fleet.riggings)
        parts.append(own.assign(fleet=fleet.name, row=row[row >= 0], rigging=rigging, **kinds))
    names = [name for fleet in fleets for name in fleet.vessels.name]
    if not rows.vessel.isin(names).any():
        raise InputError(
            f"{file}: names no vessel of the scenario (its first is {rows.vessel[0]!r}); list them in a "
            "fleet's table of vessels, as fleetwake build does"
        )
    study.notes.leave_out(file, rows, ~rows.vessel.isin(names), "of vessels that are in none of the fleets")
    found = pd.concat(parts).sort_values("rigging", kind="stable", ascending=False)
    found = found[~found.index.duplicated()].sort_index()
    other = np.asarray(found.rigging == "")
    gears = ", ".join(map(repr, found.gear[other].value_counts().index[:5]))
    return study.notes.leave_out(file, found, other, f"with a gear that is no rigging of the fleet ({gears})")


def species_columns(study: Study, stock: str, stocks: int) -> tuple[str, str]:
    """The logbook's columns of a stock's kg and value. A logbook without species serves a lone stock."""
    code, columns = study.species(stock), list(study.logbook)
    codes = [name.removeprefix("kg_") for name in columns if name.startswith("kg_")]
    if code in codes:
        return f"kg_{code}", f"value_{code}"
    if not codes and stocks == 1 and study.logbook.kg.notna().all():
        return "kg", "value"
    raise InputError(
        f"{study.name}: stocks.{stock}.species: {study.logbook_file} has an {unknown('species', code, codes)}"
    )
