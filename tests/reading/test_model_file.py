import pytest

import cellsize_lib as cs
from cellsize_lib.cli.model import STARTER


@pytest.fixture
def read(tmp_path):
    def read(text, encoding="utf-8"):
        (tmp_path / "m.toml").write_bytes(text.encode(encoding))
        return cs.read_model(tmp_path / "m.toml")

    return read


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize(
    "text",
    [
        '[events]\r\n"A -> 2 A" = 0.5\r\n',
        "[Events]\n“A -> 2 A” = 0,5  # Färbung",
        "A -> 2 A = .5",
        '[events]\n"A -> 2 A": "0.5",',
        '[events]\n"A –> 2 A"\xa0= 5e-1',
        '```toml\nformat = 1\n[events]\n"A -> 2 A" = 0.5\n```',
    ],
)
def test_files_as_people_type_them(read, text, encoding):
    assert read(text, encoding).events == {"A -> 2 A": 0.5}


def test_settings_may_follow_the_events_and_have_units(read):
    model = read('[events]\n"A -> 2 A" = fit\ntime_unit = "Days"\ndoubling time = 36 h')
    assert (model.time_unit, model.doubling_time) == ("day", 1.5)


def test_the_starter_is_a_model(read):
    assert read(STARTER).types == ("SC", "NSC")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('[events]\n"A -> 2 A" = 1\n"A -> 2 A" = 2', "line 3.*repeats"),
        ('[events]\n"A -> 2 A" 1', "line 2"),
        ('doubling = 2\n[events]\n"A -> 2 A" = 1', "'doubling' is neither"),
        ('[events]\n"A -> 2 A" = -1', "'A -> 2 A'"),
        ('[events]\n"A -> 2 A" = 1,000', "thousands or decimals"),
        ('doubling_time = "30 h"\n"A -> 2 A" = 1', "time_unit"),
        ('format = 2\n"A -> 2 A" = 1', "Update"),
        ("[events]", "no events"),
    ],
)
def test_mistakes_are_named(read, text, message):
    with pytest.raises(cs.InputError, match=message):
        read(text)


BASE = '[events]\n"SC -> 2 SC" = 0.8\n"NSC -> 2 NSC" = 0.2\n"NSC -> SC" = 0.1\n'


@pytest.mark.parametrize(
    "gate",
    ['"CD44+" = ["SC", "NSC"]', 'CD44+ = ["SC", "NSC"]', "CD44+ = [SC, NSC]"]
    + ['"CD44+" = "SC + NSC"', "CD44+ = SC+NSC", "CD44+: SC, NSC"],
)
def test_gates(read, gate):
    assert read(f"{BASE}[gates]\n{gate}").gates == {"CD44+": ("SC", "NSC")}


@pytest.mark.parametrize("product", ["dead", "Dead", "null", "NULL", "dead cell", "∅", "apoptosis"])
def test_death_is_no_type(read, product):
    model = read(f'{BASE}"SC -> {product}" = 0.3\n"NSC -> NSC + {product}" = 1')
    assert model.types == ("SC", "NSC")
    assert model.growth_rates == pytest.approx([0.5, 0.2])


def test_dead_cells_are_a_type_once_they_have_an_event(read):
    assert read(f'{BASE}"SC -> dead" = 0.3\n"dead ->" = 0').types == ("SC", "NSC", "dead")


@pytest.mark.parametrize(
    ("event", "daughters"),
    [
        ("CD44+CD24low -> 2 CD44+CD24low", {"CD44+CD24low": 2}),
        ("CD44+CD24low -> CD44+CD24high", {"CD44+CD24high": 1}),
        ("CD44+CD24low->CD44+CD24low+CD44+CD24high", {"CD44+CD24low": 1, "CD44+CD24high": 1}),
        ("CD34+CD38 -> CD34+CD38 + CD34+CD90", {"CD34+CD38": 1, "CD34+CD90": 1}),
        ("Lin- Sca1+ Kit+ -> 2 Lin- Sca1+ Kit+", {"Lin- Sca1+ Kit+": 2}),
        ("SC -> CD44+CD24lo", {"CD44+CD24lo": 1}),
        ("SC -> TAC+TDC", {"TAC": 1, "TDC": 1}),
        ("SC -> SC+slow", {"SC": 1, "slow": 1}),
    ],
)
def test_plus_signs_within_names_and_between_them(read, event, daughters):
    model = read(f'"{event}" = 1')
    made = dict(zip(model.types, model.changes[0].tolist(), strict=True))
    made[model.types[0]] += 1
    assert {name: count for name, count in made.items() if count} == daughters


@pytest.mark.parametrize(
    ("rate", "value"),
    [("1/4", 0.25), ('"ln(2) / 2"', 0.34657), ("0.5*(1-0.2)", 0.4), ("2^-1", 0.5)],
)
def test_rates_as_arithmetic(read, rate, value):
    assert read(f'"A -> 2 A" = {rate}').rates == pytest.approx([value], rel=1e-4)


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ('"SC -> NCS" = 1', "'NCS' is only in.*write 'NSC'"),
        ('"NCS -> 2 NCS" = 1', "'NCS' is only in"),
        ('"SC <-> NSC" = 1', '"SC -> NSC" and "NSC -> SC"'),
        ("SC ⇌ NSC = 0.1, 0.2", '"SC -> NSC" and "NSC -> SC"'),
        ('"SC+NSC -> SC" = 1', "exactly one parent"),
        ('"SC -> NSC" = "p * 0.3"', "Write a number"),
        ('"SC -> NSC" = 0.1/h', "Write a number"),
        ('"SC -> NSC" = 0.3-0.1', "Write a number"),
        ('"SC -> NSC" = "1/0"', "Write a number"),
        ('[gates]\nCD44 = "SC + TAC"', "'TAC'"),
    ],
)
def test_doubtful_lines_show_what_to_write(read, line, message):
    with pytest.raises(cs.InputError, match=message):
        read(BASE + line)


def test_a_type_that_looks_like_a_slip_can_be_confirmed(read):
    assert "NCS" in read(f'{BASE}"SC -> NCS" = 1\n"NCS -> NCS" = 0').types
