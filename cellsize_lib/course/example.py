"""The simulated plate that comes with the book, and a model file for it."""

from pathlib import Path

import numpy as np

from ..model import Model
from ..seeding import Seeding
from ..simulation import Simulation, simulate

NAME = "example_plate.csv"
MODEL = "example_model.toml"


def locate(file: str) -> Path:
    """`file` itself or, if it names an example and is not here, the installed copy."""
    if file not in (NAME, MODEL) or Path(file).exists():
        return Path(file)
    installed = Path(__file__).with_name(file)
    return installed if installed.exists() else Path(__file__).parents[2] / "notebooks" / file


def truth() -> Simulation:
    """The cultures behind the example: a doubling time of 2.5 days, from 500 sorted cells."""
    division = float(np.log(2) / 2.5)
    rates = {"SC -> 2 SC": division, "NSC -> 2 NSC": division, "SC -> NSC": 0.2, "NSC -> SC": 0.08}
    start = Seeding(500, {"SC": 0.9, "NSC": 0.1})
    return simulate(Model(rates), start, np.arange(41) / 4, replicates=12, seed=1)


def text() -> str:
    """The example file's content."""
    table = truth().fractions().measured(noise_sd=0.002, seed=1).to_frame()
    rows = (f"{day:g},A{well:g},{100 * sc:.2f}" for day, well, sc, _ in table.to_numpy())
    return "\n".join(
        ["Simulated example: 12 wells imaged four times a day", "Day,Well,SC (%)", *rows, ""]
    )
