"""The published tables fit our protocol, and no other."""

import numpy as np
import pandas as pd
import pytest

import cellsize_lib as cs
from cellsize_lib.paper import protocol, tables

HALVES = cs.Seeding(100, {"SC": 0.5, "NSC": 0.5})


@pytest.fixture(scope="module")
def draws():
    return tables.regenerate(400, seed=2024)  # not the chapter's seed, so a second confirmation


def outside(draws):
    comparison = tables.compare(draws, tables.published()[draws.index])
    return list(comparison.loc[~comparison["inside"], "published"])


@pytest.mark.slow
def test_55_cells_are_inside_and_the_other_is_a_stray_zero(draws):
    assert len(tables.published()) == 56 and outside(draws) == ["0.000387"]
    assert tables.compare(draws, tables.published().replace("0.000387", "0.00387"))["inside"].all()


@pytest.mark.slow
def test_base_ten_logarithms_fail(draws):
    assert len(outside(draws / np.log(10) ** 2)) > 28


@pytest.mark.slow
@pytest.mark.usefixtures("quiet")
@pytest.mark.parametrize(
    "family, start", [(cs.paper.asymmetric, {"SC": 50, "NSC": 50}), (cs.paper.symmetric, HALVES)]
)
def test_other_protocols_fail(family, start):
    """One row that fails is enough. All of this one's cells are inside under our protocol."""
    p1, delta2 = row = tables.ROWS[2]
    draws = tables.row_draws(family(p1=p1, delta2=delta2), 400, seed=[2024, 2], start=start)
    index = tables.published().xs(row, level=["p1", "delta2"], drop_level=False).index
    assert len(outside(pd.DataFrame(draws.reshape(-1, 400), index))) > 1


def test_a_cell_is_what_the_printed_formulas_and_the_library_give():
    cells = tables.regenerate(1, seed=3)[0]
    for row, (p1, delta2) in enumerate(tables.ROWS):
        model, (seed,) = cs.paper.asymmetric(p1=p1, delta2=delta2), protocol.seeds([3, row], 1)
        counts = cs.paper.experiment(model, seed=seed).counts[:, ::80]
        stem, truth = counts[..., 0] / counts.sum(axis=2), counts.sum(axis=2).mean(axis=0)
        mu = stem.mean(axis=0)
        fom = 100 * np.exp(np.r_[0, np.cumsum(8 * (0.2 + 0.2 * (mu[1:] + mu[:-1]) / 2))])
        data = cs.Fractions(np.arange(5) * 8, stem[:, :, None], ["SC"])
        np.testing.assert_allclose(cs.fom(model, data, 100).size, fom)
        top = 0.4 * (1 - 2 * p1) * mu + 0.2 * (1 - 2 * delta2) * (1 - mu)
        for method, size in {"FOM": fom, "SOM": top / (0.4 * stem.var(axis=0, ddof=1))}.items():
            assert cells[method, p1, delta2, 8] == pytest.approx(np.mean(np.log(size / truth) ** 2))
