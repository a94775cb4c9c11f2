"""Observed choices as arrays, with a utility that is linear in its coefficients."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from spatial.arrays import Bools, Floats

_CELLS_AT_ONCE = 30_000
"""Few enough to stay in the processor's cache."""


@dataclass(frozen=True)
class Design:
    """A term has one coefficient. A trait is the same for all alternatives, and has a coefficient for each.

    Constants are a trait of ones. The terms' coefficients come first, and then each trait's `free` ones.
    """

    names: tuple[str, ...]
    """Of the coefficients."""
    terms: Floats
    """By (term, case, alternative); finite, also where an alternative is barred."""
    traits: Floats
    """By (case, trait)."""
    free: Bools
    """By (trait, alternative). The other coefficients are 0."""
    offset: Floats
    """The log of the share of each alternative that is open, by (case, alternative); -inf if it is barred."""
    chosen: Floats
    """How much each case gave to each alternative: 1 for a single choice, or else trips or days."""

    def __len__(self) -> int:
        return len(self.chosen)

    @cached_property
    def totals(self) -> Floats:
        totals: Floats = self.chosen.sum(axis=1)
        return totals

    @cached_property
    def open(self) -> Bools:
        return self.offset > -np.inf

    def linear(self, coefficients: Floats) -> Floats:
        """The utility without the offset, by (case, alternative)."""
        by_alternative = np.zeros(self.free.shape)
        by_alternative[self.free] = coefficients[len(self.terms) :]
        utility: Floats = np.tensordot(coefficients[: len(self.terms)], self.terms, 1)
        if self.free.any():
            utility += self.traits @ by_alternative
        return utility

    def utility(self, coefficients: Floats) -> Floats:
        utility = self.linear(coefficients)
        utility += self.offset
        return utility

    def gradient(self, slopes: Floats) -> Floats:
        """Turn slopes in utility, by (case, alternative), into slopes in the coefficients."""
        return np.append(np.tensordot(self.terms, slopes, 2), (self.traits.T @ slopes)[self.free])

    def scores(self, slopes: Floats) -> Floats:
        """Each case's part of the `gradient`, by (case, coefficient)."""
        trait, alternative = np.nonzero(self.free)
        of_terms = np.einsum("tca,ca->ct", self.terms, slopes)
        return np.hstack([of_terms, self.traits[:, trait] * slopes[:, alternative]])

    def information(self, probabilities: Floats) -> Floats:
        """Minus the Hessian of the conditional logit."""
        count, (trait, alternative) = len(self.terms), np.nonzero(self.free)
        total = np.zeros((len(self.names), len(self.names)))
        same, step = alternative[:, None] == alternative, _CELLS_AT_ONCE // self.chosen.shape[1] + 1
        for first in range(0, len(self), step):
            cases = slice(first, first + step)
            terms, chances, traits = self.terms[:, cases], probabilities[cases], self.traits[cases]
            expected = chances * self.totals[cases, None]
            centred = terms - np.einsum("tca,ca->tc", terms, chances)[..., None]
            weighted = centred * expected
            flat = count, chances.size
            total[:count, :count] += weighted.reshape(flat) @ centred.reshape(flat).T
            if len(trait):
                own = traits[:, trait]
                pull = (own * expected[:, alternative]).T
                total[:count, count:] += (traits.T @ weighted)[:, trait, alternative]
                total[count:, count:] += same * (pull @ own) - pull @ (own * chances[:, alternative])
        total[count:, :count] = total[:count, count:].T
        return total
