"""Logit probabilities and draws. Utilities are by (chooser, alternative); -inf marks one that is barred."""

import math

import numpy as np

from spatial.arrays import Floats, Ints, Keys, in_place, index, kernel, summing
from spatial.exponential import exp
from spatial.randomness import STRIDE, mix, to_uniform

_NEGLIGIBLE = -600.0
"""A utility this far below the best gets probability 0."""
_LEAST_WEIGHT = 2 * math.exp(_NEGLIGIBLE)

BONUS_RANGE = -15.0, 300.0
"""What having been the last choice can add to a utility, where that is only a chance."""

_BATCH = 256
"""So many choosers' utilities stay in the processor's nearest cache."""

_BITS = 11
with np.errstate(divide="ignore"):
    # Gumbel quantiles at the edges of 2^11 equal bins. No 52-bit draw reaches the outer limits.
    _GUMBEL = np.clip(-np.log(-np.log(np.linspace(0, 1, 2**_BITS + 1))), -4.0, 37.0)


def probabilities(utility: Floats) -> tuple[Floats, Floats]:
    """Each alternative's probability, and each chooser's log-sum; both 0 where all are barred.

    Sparre 2008, eq. C.7.1.4.
    """
    weights, best = np.empty(utility.shape), np.empty(len(utility))
    _below_best(utility, weights, best)
    _exponentiate(weights.reshape(-1))
    return weights, best + np.log(_normalise(weights))


@kernel
def mean(utility: Floats, values: Floats) -> Floats:
    """Each chooser's values averaged by the probabilities; 0 where all are barred."""
    rows, options = utility.shape
    means, totals, weights = np.empty(rows), np.empty(rows), np.empty(_BATCH * options)
    for first in range(0, rows, _BATCH):
        batch = slice(first, first + _BATCH)
        own = utility[batch].ravel()
        for place in range(len(own)):
            weights[place] = exp(max(own[place], _NEGLIGIBLE)) if own[place] != -np.inf else 0.0
        _weigh(weights.reshape(_BATCH, options), values[batch], means[batch], totals[batch])
    for row in range(rows):
        means[row] = means[row] / totals[row] if totals[row] else 0.0
    for row in range(rows):
        if totals[row] and not 1e-200 < totals[row] < 1e200:
            means[row] = _mean_of_extremes(utility[row], values[row])
    return means


@summing
def _weigh(weights: Floats, values: Floats, sums: Floats, totals: Floats) -> None:
    for row in range(len(values)):
        total = weighted = 0.0
        for option in range(values.shape[1]):
            total += weights[row, option]
            weighted += weights[row, option] * values[row, option]
        sums[row], totals[row] = weighted, total


@kernel
def _mean_of_extremes(utility: Floats, values: Floats) -> float:
    """For a chooser whose utilities are too far from 0 to be raised as they stand."""
    top, total, weighted = -np.inf, 0.0, 0.0
    for own in utility:
        top = max(top, own)
    for option in range(len(utility)):
        weight = exp(utility[option] - top)
        total += weight
        weighted += weight * values[option]
    return weighted / total


@kernel
def binary(utility: Floats) -> Floats:
    """The chance of an alternative with that utility, against one with none."""
    chance = np.empty(len(utility))
    for row in range(len(utility)):
        chance[row] = 1 / (1 + exp(-utility[row]))
    return chance


@in_place
def _exponentiate(values: Floats) -> None:
    for place in range(len(values)):
        values[place] = exp(values[place])


@in_place
def _below_best(utility: Floats, gaps: Floats, best: Floats) -> None:
    for row in range(len(utility)):
        top = -np.inf
        for option in range(utility.shape[1]):
            top = max(top, utility[row, option])
        best[row] = top = top if top > -np.inf else 0.0
        for option in range(utility.shape[1]):
            gaps[row, option] = max(utility[row, option] - top, _NEGLIGIBLE)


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
            weights[row, option] *= scale if weights[row, option] > _LEAST_WEIGHT else 0.0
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
            boost = math.exp(min(max(bonus[row, option], BONUS_RANGE[0]), BONUS_RANGE[1]))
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
    states = np.empty(len(keys), np.uint64)
    for row in range(len(keys)):
        states[row] = mix(stream ^ keys[row])
    chosen, second = _leaders(utility, states)
    floors = np.empty(len(keys), np.uint32)
    for row in range(len(keys)):
        floors[row] = _bin(_noise_bits(states[row], chosen[row]))
    for row in range(len(keys)):
        leader = chosen[row]
        if leader >= 0 and utility[row, index(leader)] + _GUMBEL[floors[row]] < second[row]:
            best, state = -np.inf, states[row]
            for option in range(utility.shape[1]):
                exact = utility[row, option] + _whim(state, option)
                if exact > best:
                    chosen[row], best = option, exact
    return chosen


@kernel
def whims(stream: np.uint64, key: np.uint64, alternatives: int) -> Floats:
    """The Gumbel noise that `draw` gives one chooser."""
    state, noise = mix(stream ^ key), np.empty(alternatives)
    for option in range(alternatives):
        noise[option] = _whim(state, option)
    return noise


@kernel
def _whim(state: np.uint64, option: int) -> float:
    return -math.log(-math.log(to_uniform(_noise_bits(state, option))))


@kernel
def _leaders(utility: Floats, states: Keys) -> tuple[Ints, Floats]:
    """With all noise at the top of its bracket: each chooser's leader, and the runner-up's score."""
    leader, second = np.full(len(states), -1), np.full(len(states), -np.inf)
    best, bins, score = np.full(len(states), -np.inf), np.empty(_BATCH, np.uint64), np.empty(_BATCH)
    for first in range(0, len(states), _BATCH):
        batch = slice(first, first + _BATCH)
        _rank(utility[batch], states[batch], leader[batch], best[batch], second[batch], bins, score)
    return leader, second


@in_place
def _rank(
    utility: Floats, states: Keys, leader: Ints, best: Floats, second: Floats, bins: Keys, score: Floats
) -> None:
    rows = len(states)
    for option in range(utility.shape[1]):  # plain loops, which take several choosers at once
        for row in range(rows):
            bins[row] = _bin(_noise_bits(states[row], option)) + 1
        for row in range(rows):
            score[row] = utility[row, option] + _GUMBEL[bins[row]]
        for row in range(rows):
            own, top = score[row], best[row]
            second[row] = max(second[row], min(own, top))
            leader[row] = option if own > top else leader[row]
            best[row] = max(top, own)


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
    rows = len(chance)
    spared, odds, left = np.empty(rows), np.empty(rows), np.empty(rows)
    for row in range(rows):  # count the rarer outcome, whose first term cannot underflow
        own, luck = chance[row], quantile[row]
        spared[row] = likelier = max(own, 1 - own)
        odds[row] = (1 - likelier) / likelier
        left[row] = 1 - luck if own > 0.5 else luck
    mass, count, most = np.ones(rows), np.zeros(rows), 0
    for row in range(rows):
        most = max(most, int(occasions[row]))
    for trial in range(most):
        for row in range(rows):
            mass[row] *= spared[row] if trial < occasions[row] else 1.0
    for trial in range(most):
        per_trial = 1 / (trial + 1)
        for row in range(rows):
            term, trials = mass[row], occasions[row]
            mass[row] = term * (odds[row] * (trials - trial) * per_trial)
            left[row] = rest = left[row] - term
            count[row] += 1.0 if (rest > 0) & (trial < trials) else 0.0
    for row in range(rows):
        count[row] = (occasions[row] - count[row] if chance[row] > 0.5 else count[row]) / occasions[row]
    return count
