"""The command line. Each command imports what it needs, so that help is instant."""

import shlex
import sys
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated, cast

import typer

import fleetwake
from fleetwake.files.folders import require_vacant, slug, unused
from fleetwake.options import Mode

app = typer.Typer(
    add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False, rich_markup_mode=None
)

ScenarioArgument = Annotated[
    str, typer.Argument(help="A TOML file, a folder with scenario.toml, or an example.")
]
OutOption = Annotated[
    Path | None, typer.Option(help="A new or empty folder. By default a new one in results/.")
]
ModeOption = Annotated[
    str, typer.Option(help="agents: each vessel draws its choices. expected: no randomness.")
]
ReplicatesOption = Annotated[int | None, typer.Option(help="Paired runs of each regime. By default 20.")]
SeedOption = Annotated[int, typer.Option(help="The same seed gives the same results.")]
WorkersOption = Annotated[int | None, typer.Option(help="Processes. By default all cores, for a long job.")]


@contextmanager
def _plain_errors() -> Iterator[None]:
    """Bad input ends with its message and exit code 2."""
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="replace")
    with warnings.catch_warnings():
        warnings.showwarning = lambda message, *_, **__: typer.echo(f"Warning: {message}", err=True)
        try:
            yield
        except fleetwake.InputError as error:
            typer.echo(f"Error: {error}", err=True)
            raise typer.Exit(2) from None


def _show_version(wanted: bool) -> None:
    if wanted:
        typer.echo(f"fleetwake {fleetwake.__version__}")
        raise typer.Exit


@app.callback()
def main(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Show the version.")
    ] = False,
) -> None:
    """Close a piece of sea, and see where the fishing vessels go."""


@app.command()
def run(
    scenario: ScenarioArgument = "baltic-cod",
    out: OutOption = None,
    mode: ModeOption = "agents",
    replicates: ReplicatesOption = None,
    seed: SeedOption = 1,
    workers: WorkersOption = None,
    regime: Annotated[
        list[str] | None, typer.Option(help="Run only this one; repeat it. The first is the reference.")
    ] = None,
    histories: Annotated[
        bool, typer.Option("--histories", help="Keep each vessel's days in each period.")
    ] = False,
) -> None:
    """Run a scenario, and write its results and report."""
    from rich.console import Console
    from rich.progress import BarColumn, MofNCompleteColumn, Progress, TimeElapsedColumn

    from fleetwake.report.console import print_comparison
    from fleetwake.results.storage import REPORT

    with _plain_errors():
        loaded = fleetwake.load(scenario)
        default = Path("results", slug(loaded.name))
        require_vacant(out or unused(default))
        columns = "{task.description}", BarColumn(), MofNCompleteColumn(), TimeElapsedColumn()
        with Progress(*columns, console=Console(stderr=True)) as bar:
            task = bar.add_task("Replicates", total=None, visible=False)
            results = fleetwake.run(
                loaded,
                cast(Mode, mode),
                replicates,
                seed,
                regime or None,
                workers,
                histories=histories,
                progress=lambda done, total: bar.update(task, completed=done, total=total, visible=True),
            )
        print_comparison(results, Console(highlight=False))
        folder = results.save(_still_vacant(out) if out else unused(default))
        typer.echo(f"Report: {(folder / REPORT).absolute()}")


@app.command()
def side_by_side(
    scenario: ScenarioArgument,
    cut: Annotated[float, typer.Option(help="The share of the first year's days to cut.")] = 0.3,
    first_year: Annotated[int | None, typer.Option(help="Of the cut. By default the second.")] = None,
    regime: Annotated[str | None, typer.Option(help="The one to start from. By default the first.")] = None,
    out: OutOption = None,
    mode: ModeOption = "agents",
    replicates: ReplicatesOption = None,
    seed: SeedOption = 1,
    workers: WorkersOption = None,
) -> None:
    """Ask the agents, FISHRENT, NIMED and Ecosim what one cut in effort does."""
    from rich.console import Console

    from fleetwake.report.console import print_side_by_side
    from fleetwake.results.storage import REPORT

    with _plain_errors():
        loaded = fleetwake.load(scenario)
        require_vacant(out := out or unused(Path("results", f"{slug(loaded.name)}-side-by-side")))
        with Console(stderr=True).status("Running"):
            found = fleetwake.side_by_side(
                loaded,
                cut,
                first_year=first_year,
                regime=regime,
                mode=cast(Mode, mode),
                replicates=replicates,
                seed=seed,
                workers=workers,
            )
        print_side_by_side(found, Console(highlight=False))
        typer.echo(f"Report: {(found.save(_still_vacant(out)) / REPORT).absolute()}")


def _still_vacant(folder: Path) -> Path:
    """If the folder was taken during the run, the results go beside it."""
    try:
        require_vacant(folder)
    except fleetwake.InputError:
        return unused(folder.resolve())
    return folder


@app.command()
def new(
    folder: Annotated[Path, typer.Argument(help="A new or empty folder, or a new .toml file.")] = Path(
        "my-scenario"
    ),
    example: Annotated[
        str,
        typer.Option(help="The example to start from, such as starter, own-data or baltic-cod."),
    ] = "starter",
) -> None:
    """Write a commented scenario to edit."""
    from fleetwake.examples import OWN_DATA, copy_example

    with _plain_errors():
        path = copy_example(example, folder)
        command = ["build", path, folder / "study.toml"] if example == OWN_DATA else ["run", folder]
        typer.echo(f"Wrote {path}. Edit it, and then: fleetwake {shlex.join(map(str, command))}")


@app.command()
def check(scenario: ScenarioArgument) -> None:
    """Check a scenario without running it."""
    with _plain_errors():
        loaded = fleetwake.load(scenario)
        sizes = list(loaded.fleets)
        if loaded.model == "agents":
            fleets = loaded._setup(loaded.regimes[0]).fleets
            sizes = [
                f"{f.name} ({f'{len(f.vessels):,} vessels' if f.chooses else 'given effort'})" for f in fleets
            ]
        typer.echo(
            f"{loaded.name} is valid: {loaded.years[0]}-{loaded.years[-1]}, {loaded.periods} periods a year"
        )
        for kind, names in (
            ("areas", loaded.areas) if loaded.model == "agents" else ("model", [loaded.model]),
            ("stocks", loaded.stocks),
            ("fleets", sizes),
            ("regimes", loaded.regimes),
        ):
            typer.echo(f"  {kind:8}{', '.join(names)}")


@app.command()
def report(folder: Annotated[Path, typer.Argument(help="A results folder.")]) -> None:
    """Draw the report of stored results again, beside any that is there."""
    from fleetwake.report.page import render
    from fleetwake.results.storage import REPORT, write_report

    with _plain_errors():
        page, path = render(fleetwake.open_results(folder)), unused(folder / REPORT)
        write_report(page, path)
        typer.echo(f"Report: {path.absolute()}")


StudyArgument = Annotated[Path, typer.Argument(help="A TOML file that names the data.")]
NewFolder = Annotated[Path | None, typer.Option(help="A new or empty folder for the new scenario.")]


@app.command()
def build(
    outline: Annotated[str, typer.Argument(help="A scenario that needs only its time and areas.")],
    study: StudyArgument,
    out: NewFolder = None,
) -> None:
    """Make a scenario from a logbook, a register and stock files."""
    _estimate(fleetwake.build, outline, study, out or unused(Path("built")))


@app.command()
def fit(
    scenario: ScenarioArgument,
    study: Annotated[Path, typer.Argument(help="A study file, a logbook, or a table of effort.")],
    out: NewFolder = None,
) -> None:
    """Estimate how vessels choose area and rigging."""
    _estimate(fleetwake.fit, scenario, study, out or unused(Path("fitted")))


@app.command()
def calibrate(scenario: ScenarioArgument, study: StudyArgument, out: NewFolder = None) -> None:
    """Tune a scenario to observed landings, effort and stocks."""
    _estimate(fleetwake.calibrate, scenario, study, out or unused(Path("calibrated")))


def _estimate(
    step: "Callable[[str, Path], fleetwake.Estimates]", scenario: str, study: Path, out: Path
) -> None:
    from rich.console import Console

    from fleetwake.report.console import print_estimates
    from fleetwake.study.estimates import PAGE

    with _plain_errors():
        require_vacant(out)
        with Console(stderr=True).status("Estimating"):
            estimates = step(scenario, study)
        print_estimates(estimates, Console(highlight=False))
        folder = estimates.save(_still_vacant(out))
        typer.echo(f"Scenario: {folder}\nDiagnostics: {(folder / PAGE).absolute()}")
