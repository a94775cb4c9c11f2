"""What a fleet sets out to do in a period."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from spatial.arrays import Floats
from spatial.seasons import Span


class Outing(NamedTuple):
    """A whole period's activity under one set of open areas."""

    days: Floats
    """By (vessel, area, rigging)."""
    presence: Floats
    """The chance of fishing there at all, by (vessel, area, rigging)."""
    refits: Floats
    """Paid for changing rigging, by vessel."""


class Plan:
    """The outings of a period's stretches, each weighted by its length."""

    def __init__(self, stretches: Sequence[Span], outings: Sequence[Outing]) -> None:
        self.stretches, self._outings = stretches, outings
        self._length = stretches[-1][1] - stretches[0][0]
        self._kept: Floats | float = 1.0
        self.days, self.presence, self.refits = outings[0]
        if len(outings) > 1:
            shares = [(end - start) / self._length for start, end in stretches]
            self.days, self.presence, self.refits = (
                sum(share * part for share, part in zip(shares, parts, strict=True))
                for parts in zip(*outings, strict=True)
            )

    def cut(self, share_kept: ArrayLike) -> None:
        """Keep a share of the days, which broadcasts to (vessel, area, rigging)."""
        self._kept = self._kept * np.asarray(share_kept, dtype=float)
        self.days = self.days * share_kept
        self.presence = self.presence * (self.days > 0)
        self.refits = self.refits * self.presence.any(axis=(1, 2))

    def days_during(self, span: Span) -> Floats:
        """The days that fall in a part of the period."""
        days = np.zeros_like(self.days)
        for (start, end), outing in zip(self.stretches, self._outings, strict=True):
            days += outing.days * max(min(end, span[1]) - max(start, span[0]), 0.0) / self._length
        return days * self._kept
