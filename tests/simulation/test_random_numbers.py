"""The generator, the waiting times and the binomial draws that the kernels rest on."""

import numba
import numpy as np
import pytest
from scipy import stats

from cellsize_lib.simulation.binomial import binomials, empty_draws
from cellsize_lib.simulation.binomial_ratio import log_ratio, rough_ratio
from cellsize_lib.simulation.streams import exponential, new_streams, next_bits
from tests.support import RARE, fit_to

DRAWS = 200_000
MEANS = [0.01, 1, 9, 29.9, 30.1, 60, 3000, 1e7]
CASES = [
    (n, mean / n)
    for n in (1, 13, 50, 1000, 10**6, 10**10, 10**14, 10**18)
    for mean in MEANS
    if mean <= n / 2
]
CASES += [(n, p) for n in (1, 13, 49, 200, 10**6, 10**12, 10**18) for p in (0.07, 0.5)]


def stream():
    return new_streams(np.random.SeedSequence(1), 1)[0]


def binomial_draws(n, p):
    """Each of 1,000 streams makes many of the draws."""
    draws = empty_draws(DRAWS)
    draws.replicate[:], draws.trials[:] = np.arange(DRAWS) % 1000, n
    binomials(draws, DRAWS, p, new_streams(np.random.SeedSequence(1), 1000))
    return draws.successes


def agreement(draws, n, p):
    """Where SciPy's binomial runs out of digits, its limits are exact to far below our power."""
    if n * p > 1e9:
        return stats.kstest((draws - int(n * p)) / np.sqrt(n * p * (1 - p)), "norm").pvalue
    return fit_to(draws, stats.poisson(n * p) if p < 1e-7 else stats.binom(n, p))


def test_the_generator_is_numpys_sfc64():
    reference = np.random.SFC64(5)
    state = reference.state["state"]["state"].copy()
    assert [int(next_bits(state)) for _ in range(100)] == reference.random_raw(100).tolist()


@numba.njit
def _fill_with_waits(state, waits):
    for i in range(len(waits)):
        waits[i] = exponential(state)


def test_waiting_times_are_exponential_far_into_the_tail():
    waits = np.empty(3_000_000)
    _fill_with_waits(stream(), waits)
    waits.sort()  # once, for both tests
    assert stats.kstest(waits, "expon").pvalue > RARE > stats.kstest(1.01 * waits, "expon").pvalue
    assert stats.binomtest(int((waits > 8).sum()), len(waits), np.exp(-8)).pvalue > RARE


@pytest.mark.parametrize(("n", "p"), CASES)
def test_binomial_draws(n, p):
    draws = binomial_draws(n, p)
    if n * p > 0.1 or n == 1:
        assert agreement(draws, n, p) > RARE / len(CASES)
    shift = 0.03 * np.sqrt(p / n)  # three hundredths of a standard deviation
    error = (draws - int(n * p)).mean() - (n * p - int(n * p))
    limit = stats.norm.isf(RARE / 2 / len(CASES)) * np.sqrt(n * p * (1 - p) / DRAWS)
    assert abs(error) < limit < abs(error - n * shift)


def test_the_acceptance_ratio_is_exact():
    for n, p, offset in [(60, 0.5, -30), (60, 0.5, 30), (500, 0.1, 25), (10**7, 1e-5, -60)]:
        mode = int((n + 1) * p)
        exact = stats.binom.logpmf(mode + offset, n, p) - stats.binom.logpmf(mode, n, p)
        assert log_ratio(n, mode, offset, p / (1 - p)) == pytest.approx(exact, abs=1e-6)


@pytest.mark.parametrize("p", [0.5, 0.37, 0.07, 1e-4])
def test_the_rough_ratio_is_within_its_slack(p):
    for n in np.ceil(np.array([30, 30.4, 30.9, 77.7, 900]) / p):
        mode = int((n + 1) * p)
        offsets = np.arange(-mode, mode + 1.0)
        exact = stats.binom.logpmf(mode + offsets, n, p) - stats.binom.logpmf(mode, n, p)
        rough, slack = np.transpose([rough_ratio(n, p, offset) for offset in offsets])
        assert (np.abs(exact - rough) <= slack + 1e-7).all()
        assert slack[np.abs(offsets) ** 2 < n * p * (1 - p)].max() < 0.3


@pytest.mark.slow
def test_numbas_own_sampler_would_lose_rare_events():
    """The reason that the kernels do not use it. It is right for ordinary n and p."""

    @numba.njit
    def draw(n, p):
        np.random.seed(1)
        return np.array([np.random.binomial(n, p) for _ in range(5000)])

    assert agreement(draw(1000, 0.003), 1000, 0.003) > RARE
    assert agreement(draw(10**17, 3e-17), 10**17, 3e-17) < RARE
