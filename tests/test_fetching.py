"""Fetching the public data from a local mock of its host, and the stand-ins for it."""

import hashlib
import io
import threading
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer

import pandas as pd
import pytest

import cellsize_lib as cs
from cellsize_lib.course import data, sources

SCRIPT = b"""data_frac(1,1,:,1) = [0.9000,0.8125];
data_frac(1,2,:,1) = 1-data_frac(1,1,:,1);
data_frac(2,1,:,1) = [0.1000,0.2500];"""
TABLE = b"sorted_start,time_days,frac_CSC\nCSC,2,0.9\nCSC,4,0.8125\nNSCC,2,0.1\nNSCC,4,0.25\n"


@pytest.fixture
def empty_cache(tmp_path, monkeypatch):
    monkeypatch.setattr(data, "_stand_ins", {})
    return partial(monkeypatch.setenv, data.VARIABLE, str(tmp_path / "cache"))


@pytest.fixture
def host(tmp_path, monkeypatch, empty_cache):
    """The host's address, and where it keeps each file. All have their true paths."""
    empty_cache()
    places = {}
    for title, source in sources.SETS.items():
        for name in source.checksums:
            path = source.path.format(name=name, file=name.split("/")[-1])
            places[name] = tmp_path / "site" / source.repository / source.commit / path
            places[name].parent.mkdir(parents=True, exist_ok=True)
            sent, kept = (SCRIPT, TABLE) if title == "sorted cultures" else [name.encode()] * 2
            places[name].write_bytes(sent)
            monkeypatch.setitem(source.checksums, name, hashlib.sha256(kept).hexdigest())
    for variable in ("NO_PROXY", "no_proxy"):
        monkeypatch.setenv(variable, "127.0.0.1")
    handler = partial(SimpleHTTPRequestHandler, directory=tmp_path / "site")
    with ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}/", places
        server.shutdown()


def test_every_set_is_fetched_once_and_checked_when_read(host):
    address, places = host
    data.fetch(address)
    for place in places.values():
        place.unlink()
    data.fetch(address)
    assert data.skipped(", ".join(sources.SETS)) is None
    assert data.read(data.SORTED_CULTURES) == TABLE and not data.label()
    name = "campbell2023/master_cfu.csv"
    assert data.read(name) == name.encode()
    data.find(name).write_bytes(b"edited")
    for action in (partial(data.read, name), partial(data.fetch, address)):
        with pytest.raises(cs.InputError, match="not the published file"):
            action()


def test_a_wrong_or_missing_file_is_not_kept_and_stops_no_other_set(host):
    address, places = host
    plate = next(iter(data.PLATES))
    places[plate].write_bytes(b"wrong")
    places[data.SORTED_CULTURES].unlink()
    with pytest.raises(cs.InputError, match=r"(?s)hash.*404"):
        data.fetch(address)
    assert not data.find(plate) and "make data" in data.skipped("barcodes, plates")
    assert data.skipped("barcodes, melanoma cultures") is None


@pytest.mark.parametrize("title", sources.SETS)
def test_a_stand_in_says_what_it_is_and_has_the_real_columns(title, empty_cache, capsys):
    names = list(sources.SETS[title].checksums)[-3:]

    def columns():
        return [set(pd.read_csv(io.BytesIO(data.read(name)), nrows=1)) for name in names]

    real = None if data.skipped(title) else columns()
    assert not data.label()
    empty_cache()
    simulated = columns()
    (line,) = capsys.readouterr().out.splitlines()
    assert line.startswith("SIMULATED") and "make data" in line and title in data.label()
    assert data.skipped(title) and not data.folder().exists()
    with pytest.raises(cs.InputError, match="make data"):
        data.require(names[0])
    if real:
        assert all(ours <= theirs for ours, theirs in zip(simulated, real, strict=True))
