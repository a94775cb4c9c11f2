"""The command that forecasts a closure from past effort."""

import warnings
from pathlib import Path
from typing import Annotated, Any

import typer

import fleetwake
from fleetwake.cli.options import OutOption, months_in
from fleetwake.cli.output_folder import still_vacant
from fleetwake.examples import IMPACT, IMPACT_FILES, IMPACT_START, example_folder
from fleetwake.files.folders import require_vacant, slug, unused

_EXAMPLE = "A simulated example: closing a bank"


def impact(
    effort: Annotated[
        Path | None,
        typer.Argument(help="A table of past effort, or a folder of them. Without it, an example runs."),
    ] = None,
    closure: Annotated[Path | None, typer.Argument(help="Its shapes, as GeoJSON, KML or a GIS file.")] = None,
    start: Annotated[int | None, typer.Option(help="The closure's first year.")] = None,
    months: Annotated[
        str | None, typer.Option(help="The closed months, as 6,7,8 or 11-2. By default all.")
    ] = None,
    cell: Annotated[
        float | None,
        typer.Option(
            help="The grid's cell size in degrees. By default the table's own, if that is not too fine."
        ),
    ] = None,
    areas: Annotated[
        Path | None, typer.Option(help="In place of a grid: shapes with a 'name' property.")
    ] = None,
    vessels: Annotated[
        Path | None, typer.Option(help="A table of the vessels' home ports and other traits.")
    ] = None,
    out: OutOption = None,
    dates: Annotated[str | None, typer.Option(help="The first and last closed day, as 03-15,05-14.")] = None,
    last_year: Annotated[int | None, typer.Option(help="The closure's last year.")] = None,
    gear: Annotated[list[str] | None, typer.Option(help="Close it only to this gear; repeat it.")] = None,
    flag: Annotated[list[str] | None, typer.Option(help="Close it only to this flag; repeat it.")] = None,
    stop_share: Annotated[
        float, typer.Option(help="The share of displaced effort that stops, from 0 to 1.")
    ] = 0.0,
    substitution: Annotated[
        float | None,
        typer.Option(help="How far displaced effort favours nearby water, from 0 to 1. By default 0.5."),
    ] = None,
    covariates: Annotated[
        Path | None, typer.Option(help="A table of numbers by place, such as depth.")
    ] = None,
    earlier_closure: Annotated[
        Path | None, typer.Option(help="A past closure, to estimate the substitution from.")
    ] = None,
    earlier_start: Annotated[int | None, typer.Option(help="Its first year.")] = None,
    earlier_last_year: Annotated[int | None, typer.Option(help="Its last year, if it has ended.")] = None,
    earlier_months: Annotated[str | None, typer.Option(help="Its closed months.")] = None,
    keep_gear: Annotated[
        list[str] | None, typer.Option(help="Read only the rows of this gear; repeat it.")
    ] = None,
    keep_flag: Annotated[
        list[str] | None, typer.Option(help="Read only the rows of this flag; repeat it.")
    ] = None,
    region: Annotated[
        str | None,
        typer.Option(help="Read only the rows within WEST,SOUTH,EAST,NORTH, or within a file's shapes."),
    ] = None,
    column: Annotated[
        list[str] | None, typer.Option(help="The table's column for a field, as effort=soak_time; repeat it.")
    ] = None,
    position: Annotated[
        str | None,
        typer.Option(help="What its positions mark: a cell's middle, its south-west corner, or a point."),
    ] = None,
    file_cell: Annotated[
        str | None, typer.Option(help="The size of its cells in degrees, as 0.1 or 1,0.5.")
    ] = None,
    unit: Annotated[
        str | None, typer.Option(help="Its unit of effort. If it has several, the one to keep.")
    ] = None,
    date_order: Annotated[str | None, typer.Option(help="day_first or month_first, for 01/02/2019.")] = None,
    encoding: Annotated[
        str | None, typer.Option(help="Its code page if it is not Unicode, such as cp1250.")
    ] = None,
    fishing_speeds: Annotated[
        str | None, typer.Option(help="If it holds VMS or AIS pings: the knots of fishing, as 2,4.")
    ] = None,
    name: Annotated[str | None, typer.Option(help="The report's title.")] = None,
    longevity: Annotated[
        str | None, typer.Option(help="For the seabed: a table of longevity by cell, or the median in years.")
    ] = None,
    towed_gears: Annotated[
        list[Path] | None, typer.Option(help="For the seabed: a table of gear widths, speeds and depletion.")
    ] = None,
    step: Annotated[
        str, typer.Option(help="period, or day for trips from port. That needs hours or days by vessel.")
    ] = "period",
    speed: Annotated[
        float | None, typer.Option(help="By day: every vessel's steaming speed in knots.")
    ] = None,
    trip_days: Annotated[
        float | None, typer.Option(help="By day: the length of every vessel's trips in days.")
    ] = None,
    replicates: Annotated[
        int | None,
        typer.Option(help="By day: the runs to average. By default 10 to 100."),
    ] = None,
) -> None:
    """Forecast where effort goes when an area closes."""
    from rich.console import Console

    from fleetwake.results.storage import REPORT
    from fleetwake.views.console import print_impact

    is_example = effort is None
    if effort is None:
        effort, closure, listed = (example_folder(IMPACT) / each for each in IMPACT_FILES)
        start, vessels, name = start or IMPACT_START, vessels or listed, name or _EXAMPLE
    if closure is None or start is None:
        raise fleetwake.InputError(
            "this needs the closure and its first year too, as in: fleetwake impact effort.csv "
            "park.geojson --start 2027"
        )
    require_vacant(folder := out or unused(Path("results", slug(name or closure.stem))))
    options: dict[str, Any] = {"position": position, "date_order": date_order, "step": step}
    with Console(stderr=True).status("Forecasting"), warnings.catch_warnings(action="ignore"):
        study = fleetwake.impact(
            effort,
            closure,
            start,
            None if months is None else months_in(months, "--months"),
            cell,
            areas,
            vessels,
            dates=None if dates is None else [each.strip() for each in dates.split(",")],
            last_year=last_year,
            gears=gear,
            flags=flag,
            stop_share=stop_share,
            substitution=substitution,
            covariates=covariates,
            earlier_closure=earlier_closure,
            earlier_start=earlier_start,
            earlier_last_year=earlier_last_year,
            earlier_months=None if earlier_months is None else months_in(earlier_months, "--earlier-months"),
            keep_gears=keep_gear,
            keep_flags=keep_flag,
            region=region
            and (region if Path(region).exists() or "," not in region else _numbers(region, "--region")),
            columns=dict(map(_field_and_column, column or ())),
            file_cell=None if file_cell is None else (_numbers(file_cell, "--file-cell") * 2)[:2],
            unit=unit,
            encoding=encoding,
            fishing_speeds=None if fishing_speeds is None else _numbers(fishing_speeds, "--fishing-speeds"),
            name=name,
            longevity=None if longevity is None else _number_or_path(longevity),
            towed_gears=towed_gears or None,
            speed=speed,
            trip_days=trip_days,
            replicates=replicates,
            **options,
        )
    print_impact(study._forecast, study.notes, Console(highlight=False))
    typer.echo(f"\nReport: {(study.save(still_vacant(folder)) / REPORT).absolute()}")
    if is_example:
        typer.echo(
            "The example's vessels and effort are simulated. For your own, run:\n"
            "  fleetwake impact EFFORT CLOSURE --start YEAR"
        )


def _numbers(text: str, option: str) -> Any:
    try:
        return tuple(map(float, text.split(",")))
    except ValueError:
        raise fleetwake.InputError(
            f"{option}: {text!r} should be numbers with decimal points, and commas between"
        ) from None


def _number_or_path(text: str) -> float | Path:
    try:
        return float(text)
    except ValueError:
        return Path(text)


def _field_and_column(text: str) -> tuple[str, str]:
    field, equals, column = text.partition("=")
    if not equals:
        raise fleetwake.InputError(f"--column: {text!r} should be FIELD=COLUMN, as in effort=soak_time")
    return field.strip(), column.strip()
