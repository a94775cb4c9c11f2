"""Holding landings to a total allowable catch."""

from collections.abc import Callable

import numpy as np
from scipy.optimize import brentq

from spatial.arrays import Bools, Floats


def share_fished(landings: Callable[[int, Floats], float], lands: Bools, left: Floats) -> Floats:
    """The share of its planned effort that each cell carries out before a quota stops it.

    All cells fish side by side. When a stock's quota is reached, those that land it stop, and the rest go on.
    `landings(stock, shares)` is in tonnes, `lands` is by (stock, *cell), and `left` is tonnes by stock.
    """
    shares, fishing = np.ones(lands.shape[1:]), np.ones(lands.shape[1:], dtype=bool)
    watched = set(np.flatnonzero(np.isfinite(left)).tolist())

    def excess(share: float, stock: int) -> float:
        return landings(stock, np.where(fishing, share, shares)) - float(left[stock])

    def stop_at(stock: int) -> float:
        return 0.0 if excess(0.0, stock) >= 0 else float(brentq(excess, 0, 1, args=(stock,), xtol=1e-300))

    while stops := {stock: stop_at(stock) for stock in sorted(watched) if excess(1.0, stock) > 0}:
        first = min(stops, key=stops.__getitem__)
        shares[fishing & lands[first]] = stops[first]
        fishing &= ~lands[first]
        watched.remove(first)
    return shares
