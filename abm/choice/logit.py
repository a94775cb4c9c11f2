"""Logit probabilities and draws. Utilities are by (chooser, alternative); -inf marks one that is barred."""

import math

import numpy as np

from spatial.arrays import Floats, Ints, Keys, kernel
from spatial.randomness import STRIDE, mix, to_uniform

_BITS = 11
with np.errstate(divide="ignore"):
    # Gumbel quantiles at the edges of 2^11 equal bins. No 52-bit draw reaches the outer limits.
    _GUMBEL = np.clip(-np.log(-np.log(np.linspace(0, 1, 2**_BITS + 1))), -4.0, 37.0)


def probabilities(utility: Floats) -> tuple[Floats, Floats]:
    """Each alternative's probability, and each chooser's log-sum; both 0 where all are barred.

    Sparre 2008, eq. C.7.1.4.
    """
    weights, best = np.empty_like(utility), np.empty(len(utility))
    _below_best(utility, weights, best)
    np.exp(weights, out=weights)  # numpy's exp and log take several numbers at once; numba's do not
    return weights, best + np.log(_normalise(weights))


@kernel
def _below_best(utility: Floats, gaps: Floats, best: Floats) -> None:
    for row in range(len(utility)):
        top = -np.inf
        for option in range(utility.shape[1]):
            top = max(top, utility[row, option])
        best[row] = top = top if top > -np.inf else 0.0
        for option in range(utility.shape[1]):
            gaps[row, option] = utility[row, option] - top


@kernel
def _normalise(weights: Floats) -> Floats:
    """Scale each row to sum to 1, and return what it summed to: at least 1, the weight of the best."""
    totals = np.empty(len(weights))
    for row in range(len(weights)):
        total = 0.0
        for option in range(weights.shape[1]):
            total += weights[row, option]
        totals[row] = max(total, 1.0)
        scale = 1 / totals[row]
        for option in range(weights.shape[1]):
            weights[row, option] *= scale
    return totals


@kernel
def averaged_over_last_choice(
    plain: Floats, logsum: Floats, bonus: Floats, last: Floats
) -> tuple[Floats, Floats, Floats]:
    """The logit of a chooser whose last choice is uncertain, and gains `bonus` in utility.

    `plain` and `logsum` hold without the bonus; `last` is the chance that each alternative was the last one.
    Returns the probabilities, the part of each that comes from another alternative, and the mean log-sum.
    """
    mixed, switched, mean_logsum = np.empty_like(plain), np.empty_like(plain), logsum.copy()
    scale = np.empty(plain.shape[1])
    for row in range(len(plain)):
        fresh, pull = 1.0, 0.0
        for option in range(plain.shape[1]):
            boost = math.exp(min(max(bonus[row, option], -15.0), 300.0))
            total = (1 - plain[row, option]) + plain[row, option] * boost
            scale[option] = last[row, option] / total
            mixed[row, option] = boost * scale[option]
            fresh -= last[row, option]
            pull += scale[option]
            mean_logsum[row] += last[row, option] * math.log(total)
        for option in range(plain.shape[1]):
            switched[row, option] = plain[row, option] * max(pull - scale[option], 0.0)
            unmoved = plain[row, option] * (mixed[row, option] + max(fresh, 0.0))
            mixed[row, option] = unmoved + switched[row, option]
    return mixed, switched, mean_logsum


@kernel
def draw(utility: Floats, stream: np.uint64, keys: Keys) -> Ints:
    """The alternative with the highest utility plus Gumbel noise; -1 where all are barred.

    The noise belongs to the chooser and the alternative, so closing one alternative moves only those who
    would have taken it. A table brackets the noise, and logarithms are taken only when that leaves a doubt.
    """
    chosen = np.empty(len(utility), np.int64)
    for row in range(len(utility)):
        state = mix(stream ^ keys[row])
        leader, best, second = -1, -np.inf, -np.inf
        for option in range(utility.shape[1]):
            at_most = utility[row, option] + _GUMBEL[_bin(_noise_bits(state, option)) + 1]
            second = max(second, min(at_most, best))
            leader = option if at_most > best else leader
            best = max(best, at_most)
        if leader >= 0 and utility[row, leader] + _GUMBEL[_bin(_noise_bits(state, leader))] < second:
            best = -np.inf
            for option in range(utility.shape[1]):
                exact = utility[row, option] - math.log(-math.log(to_uniform(_noise_bits(state, option))))
                if exact > best:
                    leader, best = option, exact
        chosen[row] = leader
    return chosen


@kernel
def _noise_bits(state: np.uint64, option: int) -> np.uint64:
    return mix(state + np.uint64(option + 1) * STRIDE)


@kernel
def _bin(bits: np.uint64) -> np.int64:
    return np.int64(bits >> np.uint64(64 - _BITS))


@kernel
def share_taken(chance: Floats, occasions: Floats, quantile: Floats) -> Floats:
    """The share of its occasions that each chooser takes, each with the same chance.

    A binomial quantile, so that with the same draw a better chance never gives fewer. The inner loops run
    over the choosers without a branch, so that the processor takes several at once.
    """
    mirrored = chance > 0.5  # count the rarer outcome: fewer steps, and no underflow
    rare, left = np.where(mirrored, 1 - chance, chance), np.where(mirrored, 1 - quantile, quantile)
    odds, mass, count = rare / (1 - rare), np.ones(len(chance)), np.zeros(len(chance))
    most = int(occasions.max()) if len(chance) else 0
    for trial in range(most):
        for row in range(len(chance)):
            mass[row] *= 1 - rare[row] if trial < occasions[row] else 1.0
    for trial in range(most):
        per_trial = 1 / (trial + 1)
        for row in range(len(chance)):
            left[row] -= mass[row]
            count[row] += (left[row] > 0) & (trial < occasions[row])
            mass[row] *= odds[row] * (occasions[row] - trial) * per_trial
    return np.where(mirrored, occasions - count, count) / occasions
