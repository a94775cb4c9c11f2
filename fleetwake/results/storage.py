"""The results folder."""

import json
import os
from pathlib import Path

import pandas as pd
import pyarrow
from pydantic import ValidationError

from abm.tables import COLUMNS
from fleetwake.errors import InputError
from fleetwake.files.folders import new_folder, writing
from fleetwake.files.spreadsheets import write_csv
from fleetwake.files.text import read_text
from fleetwake.results import evaluation
from fleetwake.results.about import FORMAT, About
from fleetwake.results.migration import migrate, stored_tables
from fleetwake.results.tables import Results
from fleetwake.scenario.source import stays_inside, write_files

REPORT = "report.html"
_SUMMARIES = {
    "stocks": ["stock", "year"],
    "fleets": ["fleet", "year"],
    "effort": ["fleet", "rigging", "area", "year"],
}


def save(results: Results, folder: Path) -> Path:
    """The report comes last, so that a fault in drawing it cannot cost the tables."""
    from fleetwake.report.page import render

    with new_folder(folder) as draft:
        for name in COLUMNS:
            getattr(results, name).to_parquet(draft / f"{name}.parquet", index=False)
        (draft / "summary").mkdir()
        for name, summary in _summaries(results).items():
            if len(summary):
                write_csv(summary, draft / "summary" / f"{name}.csv")
        for name, keys in _SUMMARIES.items():
            table = getattr(results, name).drop(columns=["replicate", "period"], errors="ignore")
            means = table.groupby(["regime", *keys], sort=False).sum() / results._about.replicates
            write_csv(means.reset_index(), draft / "summary" / f"{name}.csv")
        write_files(results._scenario_files, draft / "scenario")
        (draft / "manifest.json").write_text(results._about.model_dump_json(indent=1), encoding="utf-8")
    write_report(render(results), folder / REPORT)
    return folder


def _summaries(results: Results) -> dict[str, pd.DataFrame]:
    return {
        "comparison": results.compare(),
        "stakeholders": results.stakeholders(),
        "chances": results.chances(),
        "risk": results.risk(),
        "accounts": evaluation.mean_accounts(results),
        "variables": results.variables.drop(columns="replicate"),
        "indicators": evaluation.performance(results, ["regime", "fleet", "year"]).reset_index(),
    }


def write_report(page: str, path: Path) -> None:
    with writing(path), path.open("x", encoding="utf-8") as file:
        file.write(page)


def open_results(folder: str | os.PathLike[str]) -> Results:
    """Read a folder that `Results.save` or `fleetwake run` wrote."""
    folder = Path(folder)
    about, tables = _read_manifest(folder / "manifest.json"), {}
    for name in stored_tables(about):
        path = folder / f"{name}.parquet"
        try:
            tables[name] = pd.read_parquet(path)
        except (OSError, pyarrow.ArrowException) as error:
            raise InputError(f"{path}: is missing or damaged: {error}") from None
        if missing := {"regime", "replicate", *COLUMNS[name]} - set(tables[name]):
            raise InputError(f"{path}: has no column {min(missing)!r}")
    scenario = folder / "scenario"
    files = {name: read_text(scenario / name) for name in about.scenario_files}
    return Results(*migrate(tables, about), files)


def _read_manifest(path: Path) -> About:
    if not path.is_file():
        raise InputError(f"{path.parent}: is not a results folder, for it has no {path.name}")
    try:
        manifest = json.loads(read_text(path))
        version = manifest.get("format_version") if isinstance(manifest, dict) else None
        if isinstance(version, int) and version > FORMAT:
            raise InputError(
                f"{path}: format {version} is newer than this Fleetwake reads ({FORMAT}); upgrade it"
            )
        about = About.model_validate(manifest)
    except json.JSONDecodeError as error:
        raise InputError(f"{path}: is damaged: {error}") from None
    except ValidationError as error:
        first = error.errors()[0]
        raise InputError(f"{path}: is damaged: {'.'.join(map(str, first['loc']))}: {first['msg']}") from None
    for name in about.scenario_files:
        if not stays_inside(name):
            raise InputError(f"{path}: is damaged: scenario_files: {name!r} is outside the folder")
    return about
