"""Writes and reads a results folder."""

import errno
import os
import warnings
from collections.abc import Callable
from pathlib import Path

import pandas as pd
from pydantic import ValidationError

from abm.tables import COLUMNS
from fleetwake.errors import InputError
from fleetwake.files.documents import parse_json
from fleetwake.files.folders import is_taken, new_folder, unused, write_whole, writing
from fleetwake.files.tables.writing import write_csv
from fleetwake.files.text import read_text
from fleetwake.results import comparison, effects, evaluation, geojson, payback
from fleetwake.results.about import FORMAT, About
from fleetwake.results.bridge import bridge_table
from fleetwake.results.distances import distances
from fleetwake.results.horizons import horizons
from fleetwake.results.losers import losers
from fleetwake.results.migration import migrate, stored_tables
from fleetwake.results.seabed import seabed_effects
from fleetwake.results.table_files import UNFINISHED, StoredTables, finished_replicates
from fleetwake.results.tables import ResultTables
from fleetwake.scenario.source import stays_inside, write_files

REPORT, MANIFEST = "report.html", "manifest.json"
_SUMMARIES = {
    "stocks": ["stock", "year"],
    "fleets": ["fleet", "year"],
    "effort": ["fleet", "rigging", "area", "year"],
}


class PageWithWorkbook(str):
    """The text of an HTML page, with the `workbook` that is saved beside it."""

    workbook: bytes


def write_results(results: ResultTables, folder: Path) -> None:
    """Write all but the report: the tables, their summaries, the scenario and the manifest."""
    for name in COLUMNS:
        getattr(results, name).to_parquet(folder / f"{name}.parquet", index=False)
    write_summaries(results, folder)
    write_files(results._scenario_files, folder / "scenario")
    (folder / MANIFEST).write_text(results._about.model_dump_json(indent=1), encoding="utf-8")


def save_with_page(
    folder: Path, write: Callable[[Path], None], render: Callable[[], str], name: str = REPORT
) -> Path:
    """Fill a new folder, and then add its HTML page. A fault in the page cannot cost the tables."""
    with new_folder(folder) as draft:
        write(draft)
    write_report(render(), folder / name)
    return folder


def write_summaries(results: ResultTables, folder: Path) -> None:
    """Write the CSV files of summary/, and the layers for a GIS."""
    (folder / "summary").mkdir(exist_ok=True)
    for name, summary in summary_tables(results).items():
        write_csv(summary, folder / "summary" / f"{name}.csv")
    for name, content in geojson.layers(results).items():
        (folder / name).write_bytes(content)


def summary_tables(results: ResultTables) -> dict[str, pd.DataFrame]:
    """The comparisons that apply to a run, and its yearly means over the replicates."""
    return results._cached(("summaries",), lambda: _summary_tables(results))


def _summary_tables(results: ResultTables) -> dict[str, pd.DataFrame]:
    tables = {name: table for name, table in _summaries(results).items() if len(table)}
    for name, keys in _SUMMARIES.items():
        columns = [column for column in COLUMNS[name] if column not in (*keys, "period")]
        means = results._sum(name, ["regime", *keys], columns)
        means[columns] /= results._about.replicates
        tables[name] = means
    return tables


def _summaries(results: ResultTables) -> dict[str, pd.DataFrame]:
    return {
        "comparison": comparison.compare(results),
        "horizons": horizons(results),
        "payback": payback.payback_table(results),
        "cumulative_profit": payback.cumulative_profit(results),
        "losers": losers(results),
        "bridge": bridge_table(results),
        "distances": distances(results),
        "stakeholders": evaluation.stakeholder_table(results),
        "chances": evaluation.chances(results),
        "risk": evaluation.risk(results),
        "losses": effects.losses(results),
        "edges": effects.edges(results),
        "moves": effects.moves(results),
        "shortcuts": effects.shortcuts(results),
        "seabed": seabed_effects(results),
        "accounts": evaluation.mean_accounts(results),
        "variables": results.variables.drop(columns="replicate"),
        "indicators": evaluation.performance(results, ["regime", "fleet", "year"]).reset_index(),
    }


def write_report(page: str, path: Path) -> None:
    """Write an HTML page, and its workbook under the same name. It never replaces a file."""
    with writing(path):
        if is_taken(path):
            raise FileExistsError(errno.EEXIST, os.strerror(errno.EEXIST))
        if isinstance(page, PageWithWorkbook):
            write_whole(unused(path.with_suffix(".xlsx")), page.workbook)
        write_whole(path, page.encode())


def read_results(folder: Path, *, lazy: bool) -> ResultTables:
    """Read a results folder. If its run was stopped, read the replicates that were finished."""
    stopped = (folder / UNFINISHED).is_file() and not (folder / MANIFEST).is_file()
    about = read_manifest(folder / (UNFINISHED if stopped else MANIFEST))
    files = {name: read_text(folder / "scenario" / name) for name in about.scenario_files}
    if stopped:
        tables, count = finished_replicates(folder)
        warnings.warn(f"{folder}: is unfinished, with {count} of {about.replicates} replicates", stacklevel=3)
        return ResultTables(tables, about.model_copy(update={"replicates": count}), files)
    stored = StoredTables(folder, names := stored_tables(about))
    if lazy and COLUMNS.keys() - names <= {"seabed"}:  # any other table that is missing has to be derived
        return ResultTables(stored, about, files)
    return ResultTables(*migrate({name: stored.read(name) for name in names}, about), files)


def read_manifest(path: Path) -> About:
    if not path.is_file():
        raise InputError(f"{path.parent}: is not a results folder, because it has no {path.name}")
    try:
        manifest = parse_json(path, read_text(path))
        version = manifest.get("format_version") if isinstance(manifest, dict) else None
        if isinstance(version, int) and version > FORMAT:
            raise InputError(
                f"{path}: format {version} is newer than this Fleetwake reads ({FORMAT}); upgrade it"
            )
        about = About.model_validate(manifest)
    except ValidationError as error:
        first = error.errors()[0]
        raise InputError(f"{path}: is damaged: {'.'.join(map(str, first['loc']))}: {first['msg']}") from None
    for name in about.scenario_files:
        if not stays_inside(name):
            raise InputError(f"{path}: is damaged: scenario_files: {name!r} is outside the folder")
    return about
