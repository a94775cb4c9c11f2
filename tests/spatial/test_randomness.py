import numpy as np
from scipy import stats

from spatial.clock import Clock
from spatial.randomness import Draws, key_of, mix, uniforms

KEYS = np.array([key_of("boats", number) for number in range(20_000)])


def test_the_mixer_is_splitmix64():
    assert mix(np.uint64(0x9E3779B97F4A7C15)) == 0xE220A8397B1DCDAF  # its first output from seed 0


def test_draws_are_uniform_and_unrelated_across_seed_replicate_purpose_and_time():
    cases = [(1, 0, "go", 1), (2, 0, "go", 1), (1, 1, "go", 1), (1, 0, "area", 1), (1, 0, "go", 2)]
    draws = [uniforms(Draws(seed, replicate, True).stream(*rest), KEYS) for seed, replicate, *rest in cases]
    assert min(stats.kstest(each, "uniform").pvalue for each in draws) > 0.001
    assert abs(np.corrcoef(draws) - np.eye(5)).max() < 4 / len(KEYS) ** 0.5


def test_a_wide_normal_factor_is_truncated_at_zero():
    factors = [Draws(1, 0, True).normal_factor(1.0, year) for year in range(5000)]
    assert stats.kstest(factors, stats.truncnorm(-1, np.inf, loc=1).cdf).pvalue > 0.001


def test_a_period_s_stream_is_the_same_made_alone_or_with_its_year():
    draws, clock = Draws(7, 3, True), Clock(2020, 2, 4, year_index=1, season=2)
    assert draws.stream_now("go", clock) == key_of(7, 3, "go", 2021, 3)
