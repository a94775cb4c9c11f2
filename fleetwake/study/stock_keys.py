"""A stock's keys, from the files of its assessment."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from calibration.curves import CurveFit
from calibration.errors import EstimationError
from fleetwake.assessment import vpa
from fleetwake.errors import InputError
from fleetwake.files.lowestoft import ALL_AGES, read_by_age
from fleetwake.fitting.curves import fitted, loosely_held
from fleetwake.study import schema
from fleetwake.study.draft import Draft
from fleetwake.study.inputs import Study
from spatial.arrays import Floats, ratio

_RECENT = 3
"""Years over which weights, maturity, mortality and selection are averaged."""


@dataclass(frozen=True)
class History:
    """Each is years by ages, up to the scenario's first year.

    A scenario has one weight at each age. It is that of the catch, and `maturity` makes up for the
    difference as far as it can, so that both landings and SSB are the assessment's.
    """

    numbers: pd.DataFrame
    fishing: pd.DataFrame
    natural: pd.DataFrame
    weight: pd.DataFrame
    maturity: pd.DataFrame
    file: str

    @property
    def ssb(self) -> pd.Series:
        """Tonnes on 1 January."""
        return (self.numbers * self.weight * self.maturity).sum(axis=1) / 1000

    @property
    def selectivity(self) -> Floats:
        recent = self.fishing.tail(_RECENT).mean().to_numpy()
        return ratio(recent, recent.max())

    def mean_biomass(self, year: int) -> Floats:
        """Kg by age, on average over the year."""
        total = np.maximum((self.fishing + self.natural).loc[year].to_numpy(), 1e-12)
        kg: Floats = (self.numbers * self.weight).loc[year].to_numpy() * -np.expm1(-total) / total
        return kg


def read_history(study: Study, given: schema.Stock, start: int) -> History:
    listed = read_by_age(study.path(given.index), study.notes) if given.index else None
    if listed is not None and listed.columns.names[0] != "quantity":
        given.fail("index", f"{given.index} is not a Lowestoft index")

    def table(key: str, like: pd.DataFrame | None = None) -> pd.DataFrame:
        if name := getattr(given, key):
            found = read_by_age(study.path(name), study.notes, may_be_index=False)
        elif listed is not None and key in listed:
            found, name = listed[key].dropna(how="all"), given.index
        else:
            given.fail(
                key, "is missing" + ", and no index lists it" * (key not in ("numbers", "fishing_mortality"))
            )
        if found.columns.nlevels > 1 or (like is None and ALL_AGES in found):
            given.fail(key, f"{name} should have a value for each year and age")
        if like is not None:
            if found.columns[-1] != ALL_AGES and found.columns[-1] > like.columns[-1]:
                study.notes.add(
                    f"{name}: the plus group takes the {key} of age {like.columns[-1]}, not of older fish"
                )
            found = found.reindex(
                index=like.index, columns=[ALL_AGES] * like.shape[1] if ALL_AGES in found else like.columns
            )
            found = found.set_axis(like.columns, axis=1)
            most = 1 if key == "maturity" else np.inf
            for year, age in np.argwhere(~((found >= 0) & (found <= most)).to_numpy())[:1]:
                given.fail(
                    key, f"{name} has no sound value for {like.index[year]} at age {like.columns[age]}"
                )
        return found

    if given.terminal_f is None:
        given.require(
            ["numbers", "fishing_mortality"], "give an assessment's results, or terminal_f for a VPA"
        )
        given.refuse(["catch_numbers"], "without terminal_f")
        numbers = table("numbers")
        like = numbers.loc[
            numbers.index.intersection(table("fishing_mortality").dropna(how="all").index)
        ].loc[:start]
        numbers, fishing = table("numbers", like), table("fishing_mortality", like)
    else:
        given.refuse(["numbers", "fishing_mortality"], "beside terminal_f")
        catch = table("catch_numbers")
        numbers, fishing = _vpa(table("catch_numbers", catch), table("natural_mortality", catch), given)
        numbers, fishing = numbers.loc[:start], fishing.loc[:start]
        study.notes.add(f"{given.key()}: the VPA's last years, and so the start, rest on terminal_f")
    if numbers.empty or start > numbers.index[-1] + 1:
        given.fail(
            "", f"the files tell the stock in no year that leads up to {start}, when the scenario starts"
        )
    natural, weight, maturity = (
        table(key, numbers) for key in ("natural_mortality", "stock_weight", "maturity")
    )
    if given.catch_weight or (listed is not None and "catch_weight" in listed):
        caught = table("catch_weight", numbers)
        caught = caught.where(caught > 0, weight)
        weight, maturity = caught, (maturity * weight / caught).clip(upper=1).fillna(maturity)
    else:
        study.notes.add(
            f"{given.key()}: without catch_weight, fish are caught at their stock weight, which is often less"
        )
    named = [given.index, given.numbers or given.catch_numbers, given.stock_weight]
    file = ", ".join(study.path(name).name for name in named if name)
    return History(numbers * given.unit, fishing, natural, weight, maturity, file)


def _vpa(
    catch: pd.DataFrame, natural: pd.DataFrame, given: schema.Stock
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The last year selects as those before it. The oldest ages take the F of younger ones."""
    if min(catch.shape) < 4:
        given.fail("terminal_f", "a VPA needs at least four years and ages")
    pattern, ages = np.ones(catch.shape[1]), catch.columns
    for _ in range(50):
        try:
            found = vpa(
                catch,
                natural,
                terminal_f=(given.terminal_f or 0) * pattern,
                oldest_f_ages=[ages[max(len(ages) - 4, 1)], ages[-3]],
            )
        except InputError as error:
            given.fail("terminal_f", str(error))
        before = found.fishing_mortality.iloc[-1 - _RECENT : -1].mean().to_numpy()
        last, pattern = pattern, np.maximum(before / before.max(), 1e-6)
        if abs(pattern - last).max() < 1e-6:
            break
    return found.numbers, found.fishing_mortality


def write_stock(draft: Draft, study: Study, name: str, history: History, start: int) -> None:
    """What the outline says stays."""
    path, given, remark = ("stocks", name), study.keys.stocks[name], f"estimated: {history.file}"
    ages, numbers = history.numbers.columns.tolist(), history.numbers.iloc[-1].to_numpy()
    if history.numbers.index[-1] < start:
        survivors = numbers * np.exp(-(history.fishing + history.natural).iloc[-1].to_numpy())
        numbers = np.append(history.numbers.iloc[-10:, 0].mean(), survivors[:-1])
        numbers[-1] += survivors[-1]
    fished = np.array(ages)[history.selectivity >= 0.5]
    values: dict[str, Any] = {"ages": ages, "numbers": numbers}
    for key, table, other in (
        ("natural_mortality", history.natural, ""),
        ("weight", history.weight, "growth"),
        ("maturity", history.maturity, "maturity_length"),
    ):
        values |= {} if draft.has(*path, other) else {key: table.tail(_RECENT).mean().to_numpy()}
    values |= {"f_ages": [fished[0], fished[-1]]} if len(fished) else {}
    if draft.has(*path, "ages") and draft.document["stocks"][name]["ages"] != ages:
        given.fail("", f"the files have the ages {ages[0]} to {ages[-1]}, and the outline others")
    for key, value in values.items():
        if not draft.has(*path, key):
            draft.set((*path, key), value, remark, digits=4)
    if draft.has(*path, "recruitment"):
        return given.refuse(["recruitment"], "beside the outline's")
    lag = max(ages[0], 1)
    pairs = pd.concat(
        [history.ssb.rename(lambda year: year + lag), history.numbers[ages[0]]], axis=1
    ).dropna()
    ssb, recruits = pairs.to_numpy().T
    keys: dict[str, Any] = {"recruits": history.numbers[ages[0]].mean()}
    predicted = np.full(len(recruits), keys["recruits"])
    if given.recruitment != "constant":
        try:
            curve: CurveFit = fitted(given.recruitment, ssb, recruits)
        except EstimationError as error:
            given.fail("recruitment", f'{error}; try "constant"')
        keys, predicted = dict(curve.coefficients), curve.predict(ssb)
        if len(earlier := history.ssb.reindex(range(start - lag, start)).dropna()) == lag > 1:
            keys["earlier"] = earlier.tolist()[1:]
        if doubt := loosely_held(curve):
            study.notes.add(f"the recruitment of {name}: {doubt}")
    years = f"{remark}, {history.numbers.index[0]}-{history.numbers.index[-1]}"
    draft.set((*path, "recruitment"), {"model": given.recruitment, **keys}, years, digits=4)
    if len(recruits) > 2 and not draft.has(*path, "noise", "recruitment"):
        draft.set(
            (*path, "noise", "recruitment"),
            min(ratio(recruits, predicted).std(ddof=1), 10.0),
            years,
            digits=2,
        )
    return None
