"""A student's five plates: two followed, two harvested, and one counted. One has a fault."""

from typing import NamedTuple

import numpy as np

import cellsize_lib as cs

from ..model import Model
from ..observations import Fractions
from .marking import FAULTS, PLATES


def _model(renewal: float) -> Model:
    """Model I, where a stem cell's division makes two stem cells at the rate `renewal`."""
    return Model(
        {
            "SC -> SC + SC": renewal,
            "SC -> SC + NSC": round(0.4 - renewal, 9),
            "NSC -> SC + NSC": 0.05,
            "NSC -> NSC + NSC": 0.15,
        }
    )


MODEL, _DRIFTED = _model(0.06), _model(0.2)
NOISE_SD, CYTOMETER_SD, COUNT_SD = 0.001, 0.01, 0.1
SEEDED = {"followed": (40, 12_000), "harvested": (40, 12_000), "counted": (200_000, 2_000_000)}
WELLS = [f"{row}{column:02}" for row in "ABCDEFGH" for column in range(1, 13)]
_DAYS = {"followed": np.arange(9), "harvested": np.arange(0, 9, 2)}


class Plate(NamedTuple):
    design: str  # followed, harvested or counted
    data: Fractions
    size: float  # the true mean, on the last day
    fault: str = ""
    counted: float = np.nan  # of the cells seeded, with its error


def draw_plates(random: np.random.Generator) -> dict[str, Plate]:
    designs = ["followed", "harvested"] * 2
    faults = random.permutation([str(random.choice(FAULTS)), "", "", ""]).tolist()
    plates = [_small(random, *both) for both in zip(designs, faults, strict=True)]
    plates.append(_counted(random))
    return {name: plates[n] for name, n in zip(PLATES, random.permutation(5), strict=True)}


def _small(random: np.random.Generator, design: str, fault: str) -> Plate:
    cells, share, days = _seeded(random, design), random.uniform(0.4, 0.7), _DAYS[design]
    # A fault is sized by the scatter at seeding, so that it shows as clearly at any size.
    scatter = np.sqrt(share * (1 - share) / cells)
    halves = share + np.array([-1.5, 1.5]) * scatter * (fault == "mixture")
    model = _DRIFTED if fault == "rates" else MODEL

    def grow(times: np.ndarray) -> np.ndarray:
        return np.concatenate([_grow(random, model, cells, half, times, 48) for half in halves])

    if design == "followed":
        counts = grow(days)
    else:
        counts = np.concatenate([grow(days[[n]]) for n in range(len(days))], axis=1)
    noise = 1.5 * scatter + 2 * NOISE_SD if fault == "noise" else NOISE_SD
    return Plate(design, _read(random, days, counts, noise), _last_size(counts), fault)


def _counted(random: np.random.Generator) -> Plate:
    cells, days = _seeded(random, "counted"), np.arange(random.integers(4, 21) + 1)
    counts = _grow(random, MODEL, cells, random.uniform(0.4, 0.7), days, 3)
    count = float(f"{cells * random.lognormal(sigma=COUNT_SD):.3g}")
    return Plate(
        "counted", _read(random, days, counts, CYTOMETER_SD), _last_size(counts), "", count
    )


def _seeded(random: np.random.Generator, design: str) -> int:
    return round(np.exp(random.uniform(*np.log(SEEDED[design]))))


def _grow(
    random: np.random.Generator,
    model: Model,
    cells: int,
    share: float,
    days: np.ndarray,
    wells: int,
) -> np.ndarray:
    start = cs.Seeding(cells, {"SC": share, "NSC": 1 - share})
    return cs.simulate(
        model, start, days, replicates=wells, seed=int(random.integers(2**63))
    ).counts


def _read(
    random: np.random.Generator, days: np.ndarray, counts: np.ndarray, sd: float
) -> Fractions:
    shares = random.normal(counts[..., :1] / counts.sum(axis=2, keepdims=True), sd)
    return Fractions(days, shares.clip(0, 1).round(5), ["SC"])


def _last_size(counts: np.ndarray) -> float:
    return float(counts[:, -1].sum(axis=1).mean())


def sound_answers(plate: Plate) -> dict[str, np.ndarray]:
    """The estimate, lower and upper end for the last day, by each method that suits the plate."""
    if plate.design == "counted":
        size = cs.fom(MODEL, plate.data, plate.counted).size[-1]
        return {"fom": size * np.exp(np.array([0, -1.96, 1.96]) * COUNT_SD)}
    harvested = plate.design == "harvested"
    estimates = {
        "calibrated": cs.calibrated_som(
            MODEL, plate.data, pooled=True, harvested=harvested, noise_sd=NOISE_SD
        )
    }
    if not harvested:
        estimates["trajectory"] = cs.trajectory(MODEL, plate.data, noise_sd=NOISE_SD)
    return {name: np.array([e.size[-1], e.lower[-1], e.upper[-1]]) for name, e in estimates.items()}
