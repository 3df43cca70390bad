"""Find or fetch the public measurements. ``python -m cellsize_lib.course.data`` fetches them."""

import gzip
import hashlib
import os
import sys
from pathlib import Path

import platformdirs

from ..errors import InputError

VARIABLE = "CELLSIZE_DATA"
SOURCE = (
    "https://raw.githubusercontent.com/meyer-lab/DrugResponseModel.jl/"
    "377638d2adde53065f995255a8636bd17b1a6cf4/data/"
)
SORTED_CULTURES = "sorted_cultures/yang2012_sw620.csv"
# Each plate's path at the source, and its SHA-256.
_CHECKSUMS = """
e1ae09279995606b647ce03cbf059528b6bee1461023033221392dab534e7881
    21MT1/2101001_CtcK_level_2.csv
5519cbe35ac07e78e023ac80270dc1c01696aa297619d0d98e7bbc02aa3b8622
    21MT1/2101201_CtcK_level_2.csv
2b17231d572f7918fbdac02472fe6e135a521988f77963ae6a431750ba481e6a
    21MT1/2101301_CtcK_level_2.csv
df1e311d97cf3702c6082537f65f2b03fa28d4972a913d1e57f5b81b511e9702
    21MT1/2101701_CtcK_level_2.csv
be7aacf89907b00bc6c0cd5dcaca8bbec431c52f63a5f11018fd2e3944b676b8
    HC/HC00701_level_2.csv
fb475b7113d0b5e07f46a725f44feba93f078798f15ac1f33fafc091731df953
    HC/HC00801_level_2.csv
8680b8308e08f2b344aa4cea18ddc4c23f26bb6a0607875568bb49b82e7fc907
    HC/HC00901_level_2.csv
dfc3faf411ad7e4bdaa5d855f4ad6668cd35c15d68106c4444967bd710cb48da
    HC/HC01001_level_2.csv
35a66ef72aa948e7e6098f0c804616764e06ca7e0e5fc09271bd6725fc397f4a
    MDAMB/MD00101_CtcK_level_2.csv
8777a80ee5b29109eb4edf5540cb244762b5f42f5ae06f85b57cf6f37637c19d
    MDAMB/MD00201_CtcK_level_2.csv
""".split()
PLATES = dict(zip(_CHECKSUMS[1::2], _CHECKSUMS[::2], strict=True))


def folder() -> Path:
    return Path(os.environ.get(VARIABLE) or platformdirs.user_cache_dir("cellsize")).expanduser()


def find(name: str) -> Path | None:
    """A local copy, plain or gzipped. This never uses the network."""
    places = (folder() / inner for inner in ("", "raw", "gross2023/raw"))
    copies = (place / f"{name}{suffix}" for place in places for suffix in ("", ".gz"))
    return next((copy for copy in copies if copy.is_file()), None)


def require(name: str) -> Path:
    if not (copy := find(name)):
        fetch = (
            "Run `make data` or `python -m cellsize_lib.course.data`, or set"
            if name in PLATES
            else "Set"
        )
        raise InputError(f"{name} is not in {folder()}. {fetch} {VARIABLE} to a folder with it.")
    return copy


def read_plate(name: str) -> bytes:
    copy = require(name)
    content = gzip.decompress(copy.read_bytes()) if copy.suffix == ".gz" else copy.read_bytes()
    if hashlib.sha256(content).hexdigest() != PLATES[name]:
        raise InputError(f"{copy} is not the published file. Delete it and run `make data`.")
    return content


def skipped(needs: str | None) -> str | None:
    """Why a chapter that `needs` "plates" or "sorted cultures" cannot run, if it cannot."""
    if not needs or all(map(find, PLATES if needs == "plates" else [SORTED_CULTURES])):
        return None
    fix = f"run `make data` or set {VARIABLE}" if needs == "plates" else f"set {VARIABLE}"
    return f"no copy of the {needs}, so its stored outputs are kept ({fix})"


def available(needs: str) -> bool:
    """For a downloaded chapter, which says what it lacks instead of failing."""
    if reason := skipped(needs):
        fetch = "run `python -m cellsize_lib.course.data` or " * (needs == "plates")
        print(
            f"The cells below are skipped: no copy of the {needs}. "
            f"To run them, {fetch}set {VARIABLE}."
        )
    return not reason


def fetch(source: str = SOURCE) -> None:
    """Download the plates that are not here yet, and check all ten."""
    import pooch

    for name, checksum in PLATES.items():
        if not find(name):
            target = folder() / name
            try:
                pooch.retrieve(source + name, f"sha256:{checksum}", target.name, target.parent)
            except (OSError, ValueError) as error:
                raise InputError(
                    f"Could not fetch {name}: {error} Try again, or set {VARIABLE} to a local copy."
                ) from None
        read_plate(name)


if __name__ == "__main__":
    try:
        fetch()
    except InputError as failure:
        sys.exit(str(failure))
    print(f"All {len(PLATES)} plates are in {folder()}.")
