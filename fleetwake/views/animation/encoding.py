"""Encodes a map's numbers, colours and dates for the browser."""

import base64
import calendar
from importlib.resources import files

import numpy as np
from matplotlib import colormaps
from matplotlib.colors import to_hex
from numpy.typing import ArrayLike


def script(name: str) -> str:
    return files(__package__).joinpath(name).read_text(encoding="utf-8")


SCRIPT = script("seamap.js")
SHADES = [to_hex(colour) for colour in colormaps["GnBu"](np.linspace(0.03, 0.62, 32))]
"""From empty to full, all pale enough for dots to stand out."""
MONTHS = list(calendar.month_name)[1:]


def packed(numbers: ArrayLike) -> str:
    """Encode whole numbers up to 65,535 as text, which `unpacked` in seamap.js reads."""
    return base64.b64encode(np.rint(numbers).astype("<u2").tobytes()).decode()


def unpacked(text: str) -> np.ndarray:
    return np.frombuffer(base64.b64decode(text), "<u2")


def shades(values: ArrayLike, top: float) -> np.ndarray:
    """Each value's index in `SHADES`, on a square-root scale. An unknown value is one past the end."""
    share = np.sqrt(np.clip(np.asarray(values, float) / (top or 1), 0, 1))
    return np.where(np.isnan(share), len(SHADES), np.rint(share * (len(SHADES) - 1))).astype(int)


def round_up(value: float) -> float:
    """Round up to 1, 2 or 5 times a power of ten."""
    if not value > 0:
        return 1.0
    power = 10.0 ** np.floor(np.log10(value))
    return float(next(step * power for step in (1, 2, 5, 10) if step * power >= value * (1 - 1e-12)))


def date(year: int, period: int, periods: int) -> str:
    """The name of a period, which counts from 1."""
    months = MONTHS[(period - 1) * 12 // periods : period * 12 // periods]
    if periods in (1, 12):
        return f"{months[0]} {year}" if periods == 12 else str(year)
    return f"{months[0]} to {months[-1]} {year}"
