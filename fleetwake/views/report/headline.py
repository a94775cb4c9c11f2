"""The sentences that open the account of each regime."""

from functools import cached_property

import pandas as pd

from fleetwake.results import comparison, robustness
from fleetwake.results.comparison import Change, Key
from fleetwake.results.tables import ResultTables
from fleetwake.views import wording


class Headlines:
    """Writes each regime's main outcomes, over the years in which it is in force."""

    def __init__(self, results: ResultTables) -> None:
        self._results, self._about = results, results._about

    def dated(self, regime: str) -> str:
        """When a regime that starts late or ends early acts, as the start of a sentence; or else empty."""
        about, years = self._about, comparison.years_in_force(self._results, regime)
        if len(years) == len(about.years):
            return ""
        closed = comparison.closed_years(self._results).get(regime) == (years[0], years[-1])
        return f"In {wording.years(years)}, {'while the closure is in force' if closed else 'while it acts'}"

    def in_force(self, regime: str, first_difference: tuple[int, Change] | None = None) -> list[str]:
        """The outcomes, as means over the years in which the regime is in force."""
        return wording.outcomes(self._while_in_force(regime), first_difference, self._about)

    def lead(self, regime: str) -> str:
        """`dated` and `in_force` as one paragraph, with the fleets first. Empty if it has no dates."""
        if not (when := self.dated(regime)):
            return ""
        outcomes, stocks = self.in_force(regime), len(self._about.stocks)
        return f"{when}: {' '.join([*outcomes[stocks:], *outcomes[:stocks]])}".replace(
            ": The fleets:", ":", 1
        )

    def profit_and_welfare(self, regime: str) -> str:
        """Why profit rises although the vessels lose access that they valued. Empty unless both happen."""
        if not self._welfare_losses.get(regime, 0) > 0:
            return ""
        changes, first = self._while_in_force(regime), comparison.first_difference(self._results, regime)
        if ("profit", "") not in changes:
            return ""
        if _rises(changes["profit", ""]):
            opening = "Profit rises"
        elif first and _rises(first[1]):
            opening = f"Profit rises in {first[0]}"
        else:
            return ""
        return " ".join(
            [f"{opening}, and yet the closure is a welfare loss.", *self._causes(regime, changes)]
        )

    def _causes(self, regime: str, changes: dict[Key, Change]) -> list[str]:
        about, causes = self._about, []
        years = comparison.years_in_force(self._results, regime)
        crowded = robustness.crowded_shares(self._results).loc[years].mean()
        before, after = crowded[about.reference], crowded[regime]
        if before >= robustness.MUCH_CROWDING and before - after > 0.01:
            causes.append(
                f"Without it, vessels spend {wording.percent(100 * before)} of their days in crowded areas "
                f"that they fish out within a period, and with it {wording.percent(100 * after)}. That gain "
                "comes from the length of the model's periods, and may not be real."
            )
        if any(_rises(changes["ssb_t", name]) for name in about.stocks):
            causes.append("The stocks grow, which profit includes and the welfare loss leaves out.")
        if _rises(changes["days", ""]) and any(fleet.goes_by_means for fleet in about.fleets.values()):
            causes.append(
                "Vessels go to sea more often. One cause may be that choice.go sees the mean of the open "
                "areas, which rises when a poor one closes. The term area_logsum does not have this fault."
            )
        causes.append(
            "Skippers also choose an area for reasons other than profit, such as habit. A closure can "
            "push them to areas that pay more, but that they like less."
        )
        return causes

    def _while_in_force(self, regime: str) -> dict[Key, Change]:
        years = comparison.years_in_force(self._results, regime)
        return comparison.changes_to_show(self._results, years)[regime]

    @cached_property
    def _welfare_losses(self) -> pd.Series:
        rows = self._results._sum("segments", ["regime"], ["welfare_loss"])
        return rows.set_index("regime").welfare_loss


def _rises(change: Change) -> bool:
    """Whether it rises by more than a twentieth of a percent. A smaller change is shown as none."""
    return change.difference.mean > 5e-4 * abs(change.level)
