"""The page of diagnostics for a built, fitted or calibrated scenario."""

from typing import NamedTuple

import pandas as pd

from fleetwake.workflows.study.estimates import EstimateTables

_TITLES = {"build": "Built from data", "fit": "Fitted choices", "calibrate": "Calibration"}
_HEADINGS = {
    "robust": "Robust s.e.",
    "clustered": "Clustered s.e.",
    "log_likelihood_per_choice": "Log-lik. per choice",
    "rho_squared": "Rho\N{SUPERSCRIPT TWO}",
    "share_error_of_last_year": "Same, last year's shares",
    "chi_square_before": "Chi-square before",
    "chi_square": "Chi-square",
}
_EXPLAINED = {
    ("build", "comparison"): (
        "The run beside the files",
        "The first year of a run without randomness. The vessels have no behaviour yet, so they spread "
        "evenly.",
    ),
    ("build", "parameters"): ("What was filled in", "All else is the outline's."),
    ("fit", "parameters"): (
        "Coefficients",
        "An estimate within two standard errors of 0 may well be 0. Clustered errors allow for a vessel's "
        "trips being alike, and are the ones to quote. The most chosen alternative has the constant 0.",
    ),
    ("fit", "scores"): (
        "Scores",
        "Rho² is 0 for guessing and 1 for certainty. The hit rate is how often the likeliest alternative was "
        "chosen. The share error is the part of a period's effort that is put in the wrong place. Each "
        "period is predicted from all that was observed before it.",
    ),
    ("calibrate", "scores"): (
        "Scores",
        "The chi-square sums (observed − calculated)² / calculated, in the unit of the observations. The "
        "mean gap is their summed difference over their sum. A good score on fitted years shows no skill in "
        "prediction.",
    ),
    ("calibrate", "parameters"): ("What changed", "The new scenario marks each of these as estimated."),
}


class Part(NamedTuple):
    """One table of the diagnostics, formatted as text."""

    title: str
    explanation: str
    headings: list[str]
    numeric: list[bool]
    rows: list[list[str]]
    more: str


def parts(estimates: EstimateTables, most: int) -> list[Part]:
    return [
        _part(*words, getattr(estimates, table), most, f"diagnostics/{table}.csv")
        for (step, table), words in _EXPLAINED.items()
        if step == estimates._step and len(getattr(estimates, table))
    ]


def _part(title: str, explanation: str, table: pd.DataFrame, most: int, file: str) -> Part:
    table = table.dropna(axis=1, how="all")
    columns = [[_cell(name, value) for value in table[name].head(most)] for name in table]
    return Part(
        title,
        explanation,
        [_HEADINGS.get(name, name.replace("_", " ").capitalize()) for name in table],
        [table[name].dtype.kind in "if" for name in table],
        [list(row) for row in zip(*columns, strict=True)],
        f"{len(table) - most:,} more rows are in {file}." if len(table) > most else "",
    )


def _cell(column: str, value: object) -> str:
    if not isinstance(value, float):
        return str(value)
    if value != value:
        return ""
    if column in ("hit_rate", "mean_gap") or column.startswith("share_error"):
        return f"{value:.1%}"
    digits = 2 if column in ("robust", "clustered", "standard_error") else 4
    text = f"{value:,.0f}" if 1000 <= abs(value) < 1e15 else f"{value:.{digits}g}"
    return text.replace("-", "\N{MINUS SIGN}")


def render(estimates: EstimateTables) -> str:
    from fleetwake.views import style
    from fleetwake.views.report import agreement
    from fleetwake.views.report.downloads import picture
    from fleetwake.views.report.page import template

    draw = {"fit": agreement.shares, "calibrate": agreement.observations}.get(estimates._step)
    with style.house_style():
        pictures = list(map(picture, draw(estimates))) if draw and len(estimates.comparison) else []
    return template("diagnostics.html.jinja").render(
        title=_TITLES[estimates._step],
        name=estimates.scenario.name,
        notes=estimates.notes,
        parts=parts(estimates, most=60),
        pictures=pictures,
    )
