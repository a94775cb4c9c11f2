"""Fits of recruitment curves and ogives."""

import itertools
from dataclasses import dataclass

import numpy as np
from scipy.optimize import least_squares

from spatial.arrays import Floats
from spatial.stocks.ogives import ogive
from spatial.stocks.recruitment import CURVES


@dataclass(frozen=True)
class CurveFit:
    coefficients: dict[str, float]
    """Named as in a scenario."""
    residual_sd: float
    """Divides by n - 1, as Sparre 2008 does."""


def fit_recruitment(model: str, ssb: Floats, recruits: Floats) -> CurveFit:
    """Least squares, from several starts."""
    slope, typical = recruits.mean() / ssb.mean(), ssb.mean()
    scales = {
        "beverton_holt": {"a": slope, "b": 1 / typical},
        "ricker": {"a": slope, "b": 1 / typical},
        "hockey_stick": {"recruits": recruits.mean(), "breakpoint": typical},
        "deriso_schnute": {"a": slope, "b": -1 / typical, "c": -1.0},
    }[model]

    def coefficients(logs: Floats) -> dict[str, float]:
        return {
            name: float(scale * factor)
            for (name, scale), factor in zip(scales.items(), np.exp(logs), strict=True)
        }

    def residuals(logs: Floats) -> Floats:
        predicted = CURVES[model](ssb, **coefficients(logs))
        return np.asarray((predicted - recruits) / recruits.mean())

    starts = itertools.product((-1.0, 0.0, 1.0), repeat=len(scales))
    best = min(
        (least_squares(residuals, start, bounds=(-20, 20)) for start in starts), key=lambda fit: fit.cost
    )
    sd = np.sqrt(2 * best.cost / (len(ssb) - 1)) * recruits.mean()
    return CurveFit(coefficients(best.x), float(sd))


def fit_ogive(length: Floats, share: Floats) -> CurveFit:
    """The lengths at which a share reaches 1/2 and 3/4, by least squares. Sparre 2008, A.2.3."""
    start = length[abs(share - 0.5).argmin()], np.ptp(length) / 4
    best = least_squares(lambda guess: ogive(length, *guess) - share, start)
    l50, spread = best.x.tolist()
    return CurveFit({"l50": l50, "l75": l50 + spread / 2}, float(np.sqrt(2 * best.cost / (len(length) - 1))))
