"""The commands that show the fleets on a map: `app` and `animate`."""

from pathlib import Path
from typing import Annotated

import typer

import fleetwake
from fleetwake.cli.options import ScenarioArgument, SeedOption
from fleetwake.options import whole_number


def app(
    scenario: ScenarioArgument = "baltic-cod",
    regime: Annotated[
        str | None, typer.Option(help="The regime that both runs start with. By default the first.")
    ] = None,
    seed: SeedOption = 1,
    host: Annotated[str, typer.Option(help="Any other than this lets other computers in.")] = "127.0.0.1",
    port: Annotated[int, typer.Option(help="0 takes any that is free.")] = 8765,
    browser: Annotated[bool, typer.Option(help="Open it in a browser.")] = True,
) -> None:
    """Close areas on a live map, and watch the vessels move."""
    import webbrowser

    from fleetwake.scenario.loading import with_vessels
    from fleetwake.views.app import server
    from fleetwake.views.app.served import SharedState

    def ready(address: str) -> None:
        typer.echo(f"The app is at {address} - stop it with Ctrl-C")
        if browser:
            webbrowser.open(address)

    server.require_solara()
    with server.listen(host, port) as listener:
        server.serve(
            SharedState(with_vessels(scenario), regime, whole_number("seed", seed, 0)), listener, ready
        )


def animate(
    folder: Annotated[Path, typer.Argument(help="A results folder.")],
    regime: Annotated[
        str | None, typer.Option(help="To show beside the reference. By default the second.")
    ] = None,
    year: Annotated[list[int] | None, typer.Option(help="Show only this one; repeat it.")] = None,
    tracks: Annotated[
        bool, typer.Option("--tracks", help="By the day: show a week of single vessels, hour by hour.")
    ] = False,
) -> None:
    """Write a GIF of where the fleets fish, period by period, into a results folder."""
    from fleetwake.files.folders import unused

    results = fleetwake.open_results(folder, lazy=True)
    path = unused(folder / ("tracks.gif" if tracks else "effort.gif"))
    fleetwake.plot.animation(results, path, regime, years=year or None, tracks=tracks)
    typer.echo(f"Animation: {path.absolute()}")
