import numpy as np
import pytest
from scipy import stats

import cellsize_lib as cs
from tests.support import RARE, z_limit

pytestmark = pytest.mark.usefixtures("quiet")
TRUTH = cs.paper.asymmetric()
DOUBLING = np.log(2) / np.linalg.eigvals(TRUTH.drift).max()
OPEN = dict.fromkeys(TRUTH.events, "fit")


def sorted_cultures(seed):
    starts = enumerate(TRUTH.types)
    return [
        cs.simulate(TRUTH, {name: 2000}, range(12), replicates=4, seed=2 * seed + i).fractions()
        for i, name in starts
    ]


@pytest.mark.slow
def test_rates_from_two_mixtures_have_honest_errors():
    fits = [
        cs.fit_rates(cs.Model(OPEN, doubling_time=DOUBLING), sorted_cultures(seed))
        for seed in range(30)
    ]
    z = np.array(
        [[(f.rates[e] - TRUTH.events[e]) / f.standard_errors[e] for e in OPEN] for f in fits]
    )
    low, high = stats.chi2.interval(1 - RARE / 4, 30)
    assert (np.abs(z.mean(axis=0)) < z_limit(4) / np.sqrt(30)).all()
    assert ((low < (z**2).sum(axis=0)) & ((z**2).sum(axis=0) < high)).all()
    wrong = cs.fit_rates(cs.Model(OPEN, doubling_time=1.1 * DOUBLING), sorted_cultures(0))
    assert max(
        abs(wrong.rates[e] - TRUTH.events[e]) / wrong.standard_errors[e] for e in OPEN
    ) > z_limit(4)


def test_a_known_rate_can_stand_in_for_the_doubling_time():
    fit = cs.fit_rates(cs.Model(OPEN | {"NSC -> NSC + NSC": 0.15}), sorted_cultures(0))
    assert (
        abs(fit.rates["SC -> SC + SC"] - 0.14)
        < z_limit(1) * fit.standard_errors["SC -> SC + SC"]
        < 0.05
    )


def test_uncertain_rates_widen_the_interval():
    data = sorted_cultures(0)
    fit = cs.fit_rates(cs.Model(OPEN, doubling_time=DOUBLING, doubling_time_sd=0.3), data)
    plain, widened = cs.trajectory(fit.model, data[0]), cs.trajectory(fit, data[0])
    np.testing.assert_allclose(widened.size, plain.size)
    assert widened.upper[-1] > 1.1 * plain.upper[-1] and widened.lower[-1] < plain.lower[-1] / 1.1
    assert "uncertain by up to" in cs.fom(fit, data[0], 2000).notes[0]


@pytest.mark.slow
def test_rates_that_cannot_be_identified_are_named_with_a_remedy():
    with pytest.raises(
        cs.InputError, match="'SC -> SC \\+ SC', 'NSC -> NSC \\+ NSC'. .*doubling time"
    ):
        cs.fit_rates(cs.Model(OPEN), sorted_cultures(0))
    with pytest.raises(cs.InputError, match="'SC -> NSC'.*measure"):
        cs.fit_rates(
            cs.Model(OPEN | {"SC -> NSC": "fit"}, doubling_time=DOUBLING), sorted_cultures(0)
        )
    settled = cs.Seeding(1000, dict(zip(TRUTH.types, cs.steady_state(TRUTH), strict=True)))
    data = cs.simulate(TRUTH, settled, range(10), replicates=4, seed=1).fractions()
    with pytest.raises(cs.InputError, match="other mixtures"):
        cs.trajectory(cs.Model(OPEN, doubling_time=DOUBLING), data)


def test_an_open_model_cannot_be_simulated():
    with pytest.raises(cs.InputError, match="left to fit"):
        cs.simulate(cs.Model(OPEN), {"SC": 1}, [1])
