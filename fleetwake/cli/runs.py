"""The commands that start, check and run a scenario: `new`, `check`, `run` and `report`."""

from pathlib import Path
from typing import Annotated, cast

import typer

import fleetwake
from fleetwake.cli.options import (
    ClusterOption,
    ModeOption,
    OutOption,
    RegimesOption,
    ReplicatesOption,
    ScenarioArgument,
    SeedOption,
    WorkersOption,
)
from fleetwake.cli.terminal import progress_bar
from fleetwake.files.folders import require_vacant, slug, unused
from fleetwake.installation import as_typed
from fleetwake.options import Mode


def run(
    scenario: ScenarioArgument = "baltic-cod",
    out: OutOption = None,
    mode: ModeOption = "agents",
    replicates: ReplicatesOption = None,
    seed: SeedOption = 1,
    workers: WorkersOption = None,
    regime: RegimesOption = None,
    histories: Annotated[
        bool, typer.Option("--histories", help="Keep each vessel's days in each period.")
    ] = False,
    resume: Annotated[
        bool, typer.Option("--resume", help="Go on with the run that was stopped in --out.")
    ] = False,
    cluster: ClusterOption = None,
    tracks: Annotated[
        bool, typer.Option("--tracks", help="By the day: write a VMS file of each regime's first replicate.")
    ] = False,
) -> None:
    """Run a scenario, and write its results and report."""
    from rich.console import Console

    from fleetwake.results.storage import REPORT
    from fleetwake.results.table_files import UNFINISHED
    from fleetwake.results.tracks import require_tracks, write_tracks
    from fleetwake.views.console import print_comparison
    from fleetwake.workflows.run import regime_names

    loaded = fleetwake.load(scenario)
    if tracks:
        require_tracks(loaded, regime_names(loaded, regime or None))
    folder = out or unused(Path("results", slug(loaded.name)))
    if not (resume or (folder / UNFINISHED).is_file()):
        require_vacant(folder)
    if resume and not out:
        raise fleetwake.InputError("--resume needs the folder of the run, as --out")
    try:
        with progress_bar("Replicates") as progress:
            results = fleetwake.run(
                loaded,
                cast(Mode, mode),
                replicates,
                seed,
                regime or None,
                workers,
                histories=histories,
                progress=progress,
                out=folder,
                resume=resume,
                cluster=cluster,
            )
    except KeyboardInterrupt:
        again = as_typed(["--out", str(folder), "--resume"])
        typer.echo(f"Stopped. To go on, run the same command with {again}", err=True)
        raise typer.Exit(130) from None
    except fleetwake.InputError as error:
        if out or not (folder / UNFINISHED).is_file():
            raise
        raise fleetwake.InputError(f"{error}, with {as_typed(['--out', str(folder)])}") from None
    print_comparison(results, Console(highlight=False))
    for path in write_tracks(results, folder) if tracks else ():
        typer.echo(f"Tracks: {path.absolute()}")
    if tracks:
        typer.echo(f"  {_reading_tracks(results._about.grid)}")
    typer.echo(f"Report: {(folder / REPORT).absolute()}")


def _reading_tracks(grid: tuple[float, float, float, float] | None) -> str:
    has_plain_cells = grid and grid[0] == grid[1] and not any(grid[2:])
    option = f"--cell {grid[0]:g}" if grid and has_plain_cells else "the results' map.geojson as --areas"
    return (
        f"Give impact one file at a time. It finds the scenario's map there; for a CSV copy, give {option}."
    )


def new(
    folder: Annotated[Path, typer.Argument(help="A new or empty folder, or a new .toml file.")] = Path(
        "my-scenario"
    ),
    example: Annotated[
        str,
        typer.Option(help="The example to start from, such as starter, impact, own-data or baltic-cod."),
    ] = "starter",
) -> None:
    """Write a commented scenario to edit."""
    from fleetwake.examples import IMPACT, IMPACT_FILES, IMPACT_START, OWN_DATA, copy_example

    path = copy_example(example, folder)
    command = ["build", path, folder / "study.toml"] if example == OWN_DATA else ["run", folder]
    if example == IMPACT:
        effort, closure, vessels = (folder / each for each in IMPACT_FILES)
        command = ["impact", effort, closure, "--start", IMPACT_START, "--vessels", vessels]
    typer.echo(f"Wrote {path}. Edit it, and then: fleetwake {as_typed(list(map(str, command)))}")


def check(scenario: ScenarioArgument) -> None:
    """Check a scenario without running it."""
    from fleetwake.workflows.ensembles.parameter_draws import DrawnScenario

    loaded = fleetwake.load(scenario)
    sizes = list(loaded.fleets)
    if loaded.model == "agents":
        fleets = loaded._setup(loaded.regimes[0]).fleets
        DrawnScenario.of(loaded)
        counts = {
            fleet.name: f"{fleet.vessels.weight.sum():,.0f} vessels" for fleet in fleets if fleet.has_vessels
        }
        sizes = [f"{fleet.name} ({counts.get(fleet.name, 'given effort')})" for fleet in fleets]
    typer.echo(
        f"{loaded.name} is valid: {loaded.years[0]}-{loaded.years[-1]}, {loaded.periods} periods a year"
    )
    for kind, names in (
        ("areas", loaded.areas) if loaded.model == "agents" else ("model", [loaded.model]),
        ("stocks", loaded.stocks),
        ("fleets", sizes),
        ("regimes", loaded.regimes),
    ):
        more = f", and {len(names) - 12:,} more" * (len(names) > 12)
        typer.echo(f"  {kind:8}{', '.join(names[:12])}{more}")


def report(folder: Annotated[Path, typer.Argument(help="A results folder.")]) -> None:
    """Draw the report of stored results again, beside any that is there."""
    from fleetwake.results.storage import REPORT, write_report
    from fleetwake.views.report.page import render

    page, path = render(fleetwake.open_results(folder, lazy=True)), unused(folder / REPORT)
    write_report(page, path)
    typer.echo(f"Report: {path.absolute()}")
