"""Holding landings to a total allowable catch."""

from collections.abc import Callable

import numpy as np
from scipy.optimize import brentq

from spatial.arrays import Bools, Floats
from spatial.seasons import Span


def stopping_times(
    landings: Callable[[int, Floats], float], lands: Bools, left: Floats, period: Span
) -> tuple[Floats, list[int]]:
    """The moment at which each cell stops fishing, and the stocks whose quotas are reached.

    When a stock's quota is reached, the cells that land it stop, and the rest go on.
    `landings(stock, moments)` is in tonnes, `lands` is by (stock, *cell), and `left` is tonnes by stock.
    """
    moments, fishing = np.full(lands.shape[1:], period[1]), np.ones(lands.shape[1:], dtype=bool)
    reached: list[int] = []

    def excess(moment: float, stock: int) -> float:
        return landings(stock, np.where(fishing, moment, moments)) - float(left[stock])

    def stop_at(stock: int) -> float:
        if excess(period[0], stock) >= 0:
            return period[0]
        return float(brentq(excess, *period, args=(stock,), xtol=1e-16))

    limited = np.flatnonzero(np.isfinite(left)).tolist()
    while stops := {
        each: stop_at(each) for each in limited if each not in reached and excess(period[1], each) > 0
    }:
        first = min(stops, key=stops.__getitem__)
        moments[fishing & lands[first]] = stops[first]
        fishing &= ~lands[first]
        reached.append(first)
    return moments, reached
