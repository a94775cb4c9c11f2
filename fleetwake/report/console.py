"""The comparison, in the terminal."""

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from fleetwake.report import wording
from fleetwake.results import comparison
from fleetwake.results.tables import Results


def print_comparison(results: Results, console: Console) -> None:
    about = results._about
    reference, *others = (regime.label for regime in about.regimes.values())
    table = Table(
        box=box.SIMPLE_HEAD, title=Text(about.name, style="bold"), title_justify="left", pad_edge=False
    )
    table.add_column(overflow="fold")
    for label in (reference, *(f"{label}\nchange" for label in others)):
        table.add_column(Text(label), justify="right", overflow="fold")
    for row in wording.table(comparison.changes(results), about):
        cells = [Text.assemble(change, (spread and f"\n{spread}", "dim")) for change, spread in row.changes]
        table.add_row(Text.assemble(row.title, (f"\n{row.unit}", "dim")), row.level, *cells)
    console.print(table)
    console.print(Text(wording.basis(about), style="dim"))
    for name, label in zip(list(about.regimes)[1:], others, strict=True):
        sentence = wording.displacement(comparison.displaced(results, name), about)
        console.print(Text.assemble("\n", (f"{label}. ", "bold"), sentence))
    console.print("\nThe model compares regimes; it does not forecast.")
