"""The comparison, in the terminal."""

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from fleetwake.report import wording
from fleetwake.results import comparison
from fleetwake.results.tables import Results

_BRIEF = {"tonnes": "t", "tonnes a year": "t/y", "per year": "", "days a year": "/y", "number": ""}


def print_comparison(results: Results, console: Console) -> None:
    about = results._about
    reference, *others = (regime.label for regime in about.regimes.values())
    table = Table(
        box=box.SIMPLE_HEAD, title=Text(about.name, style="bold"), title_justify="left", pad_edge=False
    )
    table.add_column(overflow="fold")
    for label in (reference, *others):
        table.add_column(Text(label.replace(", ", ",\n")), justify="right", overflow="fold")
    for row in wording.table(comparison.changes(results), about):
        cells = [row.level, *(change for change, _ in row.changes)]
        heading = Text.assemble(
            row.title, (f" {_BRIEF.get(row.unit, row.unit).replace(' a year', '/y')}", "dim")
        )
        table.add_row(heading, *(cell.replace(" million", " m").replace(" billion", " bn") for cell in cells))
    console.print(table)
    console.print(Text(wording.basis(about), style="dim"))
    for name, label in zip(list(about.regimes)[1:], others, strict=True):
        sentence = wording.displacement(comparison.displaced(results, name), about)
        console.print(Text.assemble("\n", (f"{label}. ", "bold"), sentence))
    console.print("\nThe model compares regimes; it does not forecast.")
