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
    weights, best = _below_best(utility)
    np.exp(weights, out=weights)  # numpy's exp works on several numbers at once; numba's does not
    return weights, _normalise(weights, best)


@kernel
def _below_best(utility: Floats) -> tuple[Floats, Floats]:
    gaps, best = np.empty_like(utility), np.empty(len(utility))
    for row in range(len(utility)):
        top = -1e300
        for option in range(utility.shape[1]):
            top = max(top, utility[row, option])
        best[row] = top
        for option in range(utility.shape[1]):
            gaps[row, option] = utility[row, option] - top
    return gaps, best


@kernel
def _normalise(weights: Floats, best: Floats) -> Floats:
    logsum = np.zeros(len(weights))
    for row in range(len(weights)):
        total = 0.0
        for option in range(weights.shape[1]):
            total += weights[row, option]
        if total > 0:
            logsum[row] = best[row] + math.log(total)
            scale = 1 / total
            for option in range(weights.shape[1]):
                weights[row, option] *= scale
    return logsum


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
def share_taken(chance: Floats, occasions: Ints, quantile: Floats) -> Floats:
    """The share of its occasions that each chooser takes, each with the same chance.

    A binomial quantile, so that with the same draw a better chance never gives fewer.
    """
    share = np.empty(len(chance))
    for row in range(len(chance)):
        mirrored = chance[row] > 0.5  # count the rarer outcome: fewer steps, and no underflow
        rare = 1 - chance[row] if mirrored else chance[row]
        left = 1 - quantile[row] if mirrored else quantile[row]
        trials, odds, count = occasions[row], rare / (1 - rare), 0
        mass = (1 - rare) ** trials
        while left > mass and count < trials:
            left -= mass
            mass *= odds * (trials - count) / (count + 1)
            count += 1
        share[row] = (trials - count if mirrored else count) / trials
    return share
