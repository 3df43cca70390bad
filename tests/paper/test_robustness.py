"""Each disturbance does what theory says it must."""

import tomllib

import numpy as np
import pytest
from scipy.special import polygamma

import cellsize_lib as cs
from cellsize_lib.paper import studies
from cellsize_lib.paper.robustness import disturb

FILES = {"model_1": "I", "transitions": "transitions", "model_2": "II", "model_3": "III"}
FILES |= {"model_4": "IV"}


def log_ratios(method, family, vary, level, experiments=6):
    results = disturb(family, vary, [level], experiments=experiments, seed=1)
    return np.log(results.loc[results["method"] == method, "ratio"].to_numpy())


def near(values, expected):
    return abs(values.mean() - expected) < 5 * values.std(ddof=1) / np.sqrt(len(values))


def test_two_samples_give_the_trapezoid_of_the_exact_means():
    start = cs.Seeding(100, {"SC": 0.5, "NSC": 0.5})
    exact = cs.exact_moments(cs.paper.symmetric(), start, [0, 20])
    miss = 20 * (exact.fractions @ [0.4, 0.2]).mean() - np.log(exact.size[1] / 100)
    found = log_ratios("FOM", cs.paper.symmetric, "dt", 20)
    assert near(found, miss / 2) and not near(found, 0)


@pytest.mark.parametrize("vary, level, noise", [("d", 0.1, 0), ("noise_sd", 0.01, 0.01)])
def test_som_follows_the_exact_moments(vary, level, noise):
    def expected(model, noise):
        ideal, truth = studies.ideal_data(model)
        size = cs.som(model, ideal.replace(sd=np.hypot(ideal.sd, noise))).size
        return np.log(size / truth).mean() + 1 / 99  # the bias of the log of a variance

    found = log_ratios("SOM", cs.paper.with_death, vary, level)
    assert near(found, expected(cs.paper.with_death(**{} if noise else {vary: level}), noise))
    assert not near(found, expected(cs.paper.with_death(), 0))


def test_few_replicates_give_the_error_of_a_chi_square():
    results = disturb(cs.paper.asymmetric, "replicates", [9], experiments=40, seed=1)
    errors = results.loc[results["method"] == "SOM", "mse"].to_numpy()
    assert near(errors, polygamma(1, 4) + (polygamma(0, 4) - np.log(4)) ** 2)
    assert not near(errors, 2 / 99)


def test_fom_is_told_each_starting_size():
    assert np.abs(log_ratios("FOM", cs.paper.asymmetric, "n0", 10_000, 2)).max() < 0.005


def test_model_iv_goes_through_the_reduction():
    found = log_ratios("FOM", cs.paper.three_types, "n0", 100_000, 1)
    assert np.exp(found[0]) == pytest.approx(1.05, abs=0.01)


@pytest.mark.filterwarnings("error")
def test_a_refusal_is_kept_in_its_row():
    fom, som = disturb(cs.paper.asymmetric, "r1", [0.2], experiments=1, seed=1).itertuples()
    assert fom.warning == "" and fom.mse < 0.01
    assert "equal" in som.warning and som.mse == np.inf


def test_a_single_refusal_is_a_warning():
    run = cs.paper.experiment(cs.paper.asymmetric(r1=0.2), times=[0, 1], seed=1)
    with pytest.warns(cs.EstimateWarning, match="equal"):
        assert np.isnan(studies.attempt({"": cs.som}, run.model, run.fractions())[""].size).all()


@pytest.mark.parametrize(
    "vary, levels, words",
    [("d", [0.1], "'delta2'"), ("dt", [0.25], "multiple of 0.1"), ("p1", None, "levels must")],
)
def test_bad_input_names_its_fix(vary, levels, words):
    with pytest.raises(cs.InputError, match=words):
        disturb(cs.paper.asymmetric, vary, levels, experiments=1, seed=1)


@pytest.mark.parametrize("file, name", FILES.items())
def test_each_model_is_swept_and_for_death_if_it_has_any(file, name):
    sweep = tomllib.loads(cs.paper.sweep_file(file).read_text("utf-8"))
    family = studies.FAMILIES[name]
    assert getattr(cs.paper, sweep["fixed"]["family"]) is family
    death = ["d"] if "SC ->" in family().events else []
    assert sweep["grid"]["vary"] == ["n0", "dt", "r1", "noise_sd", *death]
