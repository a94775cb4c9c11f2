"""Prints results and estimates in the terminal."""

from collections.abc import Sequence

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from fleetwake.results import comparison
from fleetwake.results.seabed import seabed_comparison, years_to_show
from fleetwake.results.sensitivity import sensitivity
from fleetwake.results.tables import ResultTables
from fleetwake.views import wording
from fleetwake.views.report import diagnostics, displacement, seabed, uncertainty
from fleetwake.views.report.answer import Answer
from fleetwake.views.report.headline import Headlines
from fleetwake.views.report.impact import sentences, trips
from fleetwake.views.report.impact.page import how_read
from fleetwake.workflows.impact.forecast import Forecast
from fleetwake.workflows.study.estimates import EstimateTables

_BRIEF = {"tonnes": "t", "tonnes a year": "t/y", "per year": "", "days a year": "/y", "number": ""}


def print_comparison(results: ResultTables, console: Console) -> None:
    about = results._about
    reference, *others = (regime.label for regime in about.regimes.values())
    rows = wording.table(comparison.changes_to_show(results), about)
    width = max((console.width - 38) // 13, 1)
    headlines, labels = Headlines(results), dict(zip(list(about.regimes)[1:], others, strict=True))
    leads = {name: lead for name in labels if (lead := headlines.lead(name))}
    for name, lead in leads.items():
        console.print(Text.assemble((f"{labels[name]}. ", "bold"), lead, "\n"))
    name_of_table = about.name + ", over all years" * bool(leads)
    for first in range(0, max(len(others), 1), width):  # as many regimes at a time as the terminal holds
        table = _new_table("" if first else name_of_table)
        table.add_column(overflow="fold")
        for label in (reference, *others[first : first + width]):
            table.add_column(Text(label.replace(", ", ",\n")), justify="right", overflow="fold")
        for row in rows:
            cells = [row.level, *(change for change, *_ in row.changes[first : first + width])]
            heading = Text.assemble(
                row.title, (f" {_BRIEF.get(row.unit, row.unit).replace(' a year', '/y')}", "dim")
            )
            table.add_row(heading, *(Text(wording.brief(cell)) for cell in cells))
        console.print(table)
    console.print(Text(wording.basis(about), style="dim"))
    answer = Answer(results)
    for name, label in labels.items():
        findings = [*answer.sentences(name), displacement.sentences(results, name)]
        if paragraph := " ".join(filter(None, [*findings, headlines.profit_and_welfare(name)])):
            console.print(Text.assemble("\n", (f"{label}. ", "bold"), paragraph))
    if found := seabed_comparison(results):
        for name, year in years_to_show(results).items():
            start = f"{about.regimes[name].label}. "
            console.print(Text.assemble("\n", (start, "bold"), seabed.sentence(found, name, year)))
    for regime in about.regimes.values():
        if regime.note:
            console.print(Text.assemble("\n", (f"{regime.label}. ", "bold"), regime.note))
    if sentence := uncertainty.headline(results, sensitivity(results)):
        console.print(Text(f"\n{sentence}"))
    console.print("\nThe model compares regimes; it does not forecast.")


def print_table(title: str, text: wording.TextTable, notes: Sequence[str], console: Console) -> None:
    table = _new_table(title)
    for place, heading in enumerate(text.headings):
        table.add_column(
            Text(heading), justify="left" if place < text.text_columns else "right", overflow="fold"
        )
    for row in text.rows:
        table.add_row(*(Text(cell.replace(" million", " m")) for cell in row))
    console.print(table)
    for note in notes:
        console.print(Text(f"Note: {note}"), soft_wrap=True)


def print_impact(forecast: Forecast, notes: Sequence[str], console: Console) -> None:
    console.print(Text(forecast.scenario.name, "bold"))
    console.print(Text(sentences.describe_closure(forecast) + "\n\nThe table was read as:"))
    for what, how in how_read(forecast).rows:
        console.print(Text(f"  {what:10}{how}"), soft_wrap=True)
    for sentence in filter(None, [*sentences.summary(forecast), sentences.verification(forecast)]):
        console.print(Text(f"\n{sentence}"))
    if lines := trips.lines(forecast):
        console.print(Text("\n".join(["", *lines])))
    for note in notes:
        console.print(Text(f"\nNote: {note}"), soft_wrap=True)


def print_estimates(estimates: EstimateTables, console: Console) -> None:
    for part in diagnostics.parts(estimates, most=25):
        table = _new_table(part.title)
        for heading, numeric in zip(part.headings, part.numeric, strict=True):
            table.add_column(Text(heading), justify="right" if numeric else "left", overflow="fold")
        for row in part.rows:
            table.add_row(*map(Text, row))
        console.print(table)
        if part.more:
            console.print(Text(part.more, "dim"))
    for note in estimates.notes:
        console.print(Text(f"Note: {note}"), soft_wrap=True)


def _new_table(title: str) -> Table:
    return Table(box=box.SIMPLE_HEAD, title=Text(title, "bold"), title_justify="left", pad_edge=False)
