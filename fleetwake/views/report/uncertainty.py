"""What a report says about the uncertain parameters: their ranges, and which one matters most."""

import pandas as pd

from fleetwake.results.about import About
from fleetwake.results.sensitivity import replicates_needed
from fleetwake.results.tables import ResultTables
from fleetwake.scenario.schema.uncertainty import Uncertain
from fleetwake.scenario.uncertainty import quantile
from fleetwake.views import wording
from fleetwake.views.wording import TextTable, listed, percent

_SIGNIFICANCE = 0.05
"""The chance of naming any parameter for an effect that depends on none."""
_SHOWN = ("ssb_t", "landings_t", "days", "profit")


def what_ranges_show(about: About) -> str:
    if about.mode == "expected":
        return "It has no chance in it, and shows no doubt about the parameters or the model."
    shown = ["chance", *["the standard errors of the fitted choices"] * about.draws_coefficients]
    if count := len(about.uncertainty):
        shown.append(f"the doubt about {count} parameter{'s' * (count > 1)}")
    if len(shown) == 1:
        return "The ranges show chance alone, and not doubt about the parameters or the model."
    return f"The ranges show {listed(shown)}. They do not show doubt about other parameters or the model."


def ranges(about: About) -> TextTable:
    rows = [
        [_label(about, name), _range(given), ", ".join(given.parameters)]
        for name, given in about.uncertainty.items()
    ]
    return TextTable(["Parameter", "90% of its draws", "Keys"], rows, 3)


def headline(results: ResultTables, sensitivity: pd.DataFrame) -> str:
    """Which parameter matters most for the fleets' profit, or else their days. Empty if none is drawn."""
    about = results._about
    if not about.uncertainty or len(about.regimes) < 2:
        return ""
    if about.replicates < (needed := replicates_needed(results)):
        return f"To see which uncertain parameter matters most, run at least {needed} replicates."
    regime = list(about.regimes)[1]
    for indicator, words in (("profit", "profit"), ("days", "days at sea")):
        if len(rows := sensitivity[(sensitivity.regime == regime) & (sensitivity.indicator == indicator)]):
            subject = f"the effect of “{about.regimes[regime].label}” on {words}"
            if not _is_significant(rows):
                return (
                    f"No uncertain parameter stands out from chance in {subject}; more replicates may tell."
                )
            return (
                f"Of the uncertain parameters, “{_label(about, rows.parameter.iloc[0])}” matters most: it "
                f"gives {percent(100 * rows.share.iloc[0])} of the variance in {subject}."
            )
    return ""


def most_important(about: About, sensitivity: pd.DataFrame) -> TextTable:
    """The parameter that matters most, with a row for each indicator and a column for each regime."""
    regimes, rows = list(about.regimes)[1:], []
    for key, own in sensitivity[sensitivity.indicator.isin(_SHOWN)].groupby(
        ["indicator", "stock"], sort=False
    ):
        rows.append([wording.title(key, about), *(_cell(own[own.regime == each], about) for each in regimes)])
    return TextTable(
        ["The change in", *(about.regimes[each].label for each in regimes)], rows, 1 + len(regimes)
    )


def _cell(rows: pd.DataFrame, about: About) -> str:
    if rows.empty:
        return "It does not vary"
    if not _is_significant(rows):
        return "None stands out"
    return f"{_label(about, rows.parameter.iloc[0])} ({percent(100 * rows.share.iloc[0])})"


def _is_significant(rows: pd.DataFrame) -> bool:
    """Whether the first parameter's effect is significant, with Bonferroni's correction."""
    return bool(rows.p_value.iloc[0] < _SIGNIFICANCE / len(rows))


def _label(about: About, name: str) -> str:
    return about.uncertainty[name].label or name


def _range(given: Uncertain) -> str:
    low, high = (f"{quantile(given, share):.3g}".replace("-", "\N{MINUS SIGN}") for share in (0.05, 0.95))
    return f"{low} to {high}" + " times the scenario's value" * given.multiply
