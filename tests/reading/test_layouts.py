"""One experiment, written in many ways, always reads the same."""

import datetime as dt

import numpy as np
import openpyxl
import pandas as pd
import pytest
import xlwt
from hypothesis import given, settings
from hypothesis import strategies as st

import cellsize_lib as cs
from tests.support import INPUTS

MODEL = cs.paper.asymmetric()
DAYS = [0, 2, 14]
SC = np.array([[0.48, 0.41, 0.37], [0.45, 0.38, 0.34]])  # (replicate, time)
CELLS = [(t, r + 1, float(SC[r, i])) for i, t in enumerate(DAYS) for r in range(2)]


def rows(header, row):
    return "\n".join([header, *(row(*cell) for cell in CELLS)]) + "\n"


def plain(header, time="{}".format):
    return rows(header, lambda t, r, f: f"{time(t)},{r},{f}")


def date(pattern):
    return lambda t: (dt.datetime(2024, 3, 1, 9, 30) + dt.timedelta(days=t)).strftime(pattern)


FORMS = {
    "header case and spacing": plain("  TIME , Well ID,  sc "),
    "snake case": plain("time_point,rep_id,frac_SC"),
    "time after treatment": plain("Days after treatment,Mouse,SC fraction"),
    "german": plain("Tag,Replikat,SC"),
    "units row": rows("time,well,SC\ndays,,%", lambda t, r, f: f"{t},{r},{100 * f:g}"),
    "the other type": rows("time,rep,NSC", lambda t, r, f: f"{t},{r},{1 - f:.2f}"),
    "types in another order": rows("NSC,rep,SC,time", lambda t, r, f: f"{1 - f:.2f},{r},{f},{t}"),
    "non-SC is not SC": rows("time,rep,non-SC,SC", lambda t, r, f: f"{t},{r},{1 - f:.2f},{f}"),
    "whole percents": rows(
        "t,rep,SC,NSC", lambda t, r, f: f"{t},{r},{100 * f:.0f},{100 - 100 * f:.0f}"
    ),
    "counts and a total": rows("time,rep,SC,total", lambda t, r, f: f"{t},{r},{2000 * f:.0f},2000"),
    "grouped counts": rows(
        "time,rep,SC,NSC", lambda t, r, f: f'{t},{r},"{1e4 * f:,.0f}","{1e4 - 1e4 * f:,.0f}"'
    ),
    "counts grouped by points": rows(
        "time;rep;SC;NSC", lambda t, r, f: f"{t};{r};{10 * f:.3f};{10 - 10 * f:.3f}"
    ),
    "count beside percent": rows(
        "time,rep,SC count,SC %", lambda t, r, f: f"{t},{r},{900 * f:.0f},{100 * f:g}"
    ),
    "extra columns": rows(
        "id,date,day,well,operator,SC MFI,SC,viability,notes",
        lambda t, r, f: f'{10 * t + r},{date("%F")(t)},{t},A{r},op{r},812,{f},0.97,"ok, fine"',
    ),
    "index of pandas": rows(",time,rep,SC", lambda t, r, f: f"{t + r},{t},{r},{f}"),
    "row names of R": '"time" "rep" "SC"\n'
    + "\n".join(f'"{n}" {t} {r} {f}' for n, (t, r, f) in enumerate(CELLS, 1)),
    "aligned columns": rows(
        "Time (days)   Well   SC (%)", lambda t, r, f: f"{t:<13} A{r}     {100 * f:g}"
    ),
    "markdown": rows("| time | rep | SC |\n|---|---|---|", lambda t, r, f: f"| {t} | {r} | {f} |"),
    "stated separator": rows("sep=;\ntime;rep;SC", lambda t, r, f: f"{t};{r};{f}"),
    "quoted decimal commas": rows(
        "time,rep,SC", lambda t, r, f: f'{t},{r},"{f}"'.replace(".", ",")
    ),
    "preamble": "Date,2024-01-02\nEvents,10000\nTime,10:32\n\n# a comment\n" + plain("time,rep,SC"),
    "footer": plain("time,rep,SC") + "\nAverage,,0.405\nExported 2024-01-02\nn = 2\n",
    "repeated header": plain("time,rep,SC").replace("\n2,1", "\ntime,rep,SC\n2,1"),
    "means between the rows": rows(
        "time,rep,SC", lambda t, r, f: f"{t},{r},{f}" + f"\n{t},Mean,0.5" * (r == 2)
    ),
    "times written once": rows("time,rep,SC", lambda t, r, f: f"{t if r == 1 else ''},{r},{f}"),
    "label Day": plain("timepoint,rep,SC", "Day {}".format),
    "label d": plain("time,rep,SC", "{}d".format),
    "label T": plain("time,rep,SC", "T{}".format),
    "iso dates": plain("date,rep,SC", date("%F")),
    "timestamps": plain("time,rep,SC", date("%FT%T")),
    "dates with points": plain("Datum,rep,SC", date("%d.%m.%Y")),
    "american dates": plain("date,rep,SC", date("%m/%d/%Y")),
    "british dates": plain("date,rep,SC", date("%d/%m/%y")),
    "named months": plain("date,rep,SC", date("%d-%b-%Y")),
    "date and clock": plain("date,time,rep,SC", date("%F,%H:%M")),
    "sample names": rows("Sample,SC", lambda t, r, f: f"Day{t}_rep{r}.fcs,{f}"),
    "sample names with wells": rows("Sample,SC", lambda t, r, f: f"exp_d{t}_D{r}.fcs,{f}"),
    "sample names with spaces": rows("Sample,SC", lambda t, r, f: f"Rep {r} Day {t},{f}"),
    "sample names and a time": rows("file,day,SC", lambda t, r, f: f"d{t}_r{r},{t},{f}"),
    "wells that look like days": rows("well,day,SC", lambda t, r, f: f"D{r},{t},{f}"),
    "long": rows(
        "time,rep,population,value", lambda t, r, f: f"{t},{r},sc,{f}\n{t},{r},nsc,{1 - f:.2f}"
    ),
    "long counts": rows(
        "time,rep,gate,events",
        lambda t, r, f: f"{t},{r},Live/SC,{500 * f:.0f}\n{t},{r},Live/NSC,{500 - 500 * f:.0f}",
    ),
    "replicates across": "time,A1,A2,mean,sd\n0,.48,.45,.4,.1\n2,.41,.38,.4,.1\n14,.37,.34,.4,.1",
    "an instrument's other columns": "Time,T° 600,OD600,A1,A2\n0,37,.1,48,45\n"
    "2,37,.2,41,38\n14,37,.3,37,34",
    "repeated headers": "day,SC,SC\n0,48,45\n2,41,38\n14,37,34",
    "french statistics": "Jour;A1;A2;Moyenne;Ecart-type\n0;48;45;46;2\n2;41;38;39;2\n14;37;34;35;2",
    "counts of dplyr": rows(
        "day,well,type,n",
        lambda t, r, f: f"{t},{r},SC,{500 * f:.0f}\n{t},{r},NSC,{500 - 500 * f:.0f}",
    ),
    "numbered across": "time,1,2\n0,48,45\n2,41,38\n14,37,34",
    "types and replicates across": "day,SC_1,NSC_1,SC_2,NSC_2\n"
    "0,48,52,45,55\n2,41,59,38,62\n14,37,63,34,66",
    "types in rows": "time,type,R1,R2\n0,SC,48,45\n0,NSC,52,55\n"
    "2,SC,41,38\n2,NSC,59,62\n14,SC,37,34\n14,NSC,63,66",
    "two header rows": ",SC,,NSC,\ntime,Rep 1,Rep 2,Rep 1,Rep 2\n"
    "0,48,45,52,55\n2,41,38,59,62\n14,37,34,63,66",
    "numbers in the second row": "time,NSC,,SC,\n,1,2,1,2\n0,52,55,48,45\n"
    "2,59,62,41,38\n14,63,66,37,34",
    "spanning headers": "time,NSC,,SC,\n0,52,55,48,45\n2,59,62,41,38\n14,63,66,37,34",
    "type in the title": "NSC (%) after sorting\ntime,Rep 1,Rep 2\n0,52,55\n2,59,62\n14,63,66",
    "times across": "well,0,2,14\nA1,.48,.41,.37\nA2,.45,.38,.34",
    "labels across": ",Day 0,Day 2,Day 14\nRep 1,48%,41%,37%\nRep 2,45%,38%,34%\nMean,46%,39%,35%",
    "times across, types in rows": "rep,type,0,2,14\n1,SC,48,41,37\n"
    ",NSC,52,59,63\n2,SC,45,38,34\n,NSC,55,62,66",
    "times over types": ",Day 0,,Day 2,,Day 14,\nwell,SC,NSC,SC,NSC,SC,NSC\n"
    "A,48,52,41,59,37,63\nB,45,55,38,62,34,66",
    "on its side": "time,0,0,2,2,14,14\nreplicate,1,2,1,2,1,2\nSC,.48,.45,.41,.38,.37,.34",
    "replicates down": "Time (days),0,2,14\nRep 1,48,41,37\nRep 2,45,38,34",
    "numbered down": "time,0,2,14\n1,48,41,37\n2,45,38,34",
    "samples across": ",d0_r1,d0_r2,d2_r1,d2_r2,d14_r1,d14_r2\nLive/SC,48,45,41,38,37,34",
}


def assert_is_the_experiment(data):
    sc = data.values[:, :, 0] if data.types[0] == "SC" else 1 - data.values[:, :, 0]
    np.testing.assert_array_equal(data.times, DAYS)
    np.testing.assert_allclose(sc, SC)
    assert data.followed


@pytest.mark.parametrize("form", FORMS)
def test_every_layout(form, tmp_path):
    (tmp_path / "t.csv").write_text(FORMS[form], "utf-8")
    assert_is_the_experiment(cs.read_fractions(tmp_path / "t.csv", MODEL))


@pytest.mark.parametrize(
    "name", sorted({f.name for f in INPUTS.iterdir()} - {"expected.csv", "model.toml"})
)
def test_the_nine_files_give_the_expected_sizes(name):
    model, expected = cs.read_model(INPUTS / "model.toml"), pd.read_csv(INPUTS / "expected.csv")
    data = cs.read_fractions(INPUTS / name, model)
    np.testing.assert_allclose(cs.fom(model, data, 200).size, expected["fom"], rtol=1e-5)
    np.testing.assert_allclose(cs.som(model, data).size, expected["som"], rtol=1e-5)
    assert len(data.notes) == 1 and "\n" not in data.notes[0]


@pytest.mark.parametrize(
    "text",
    [
        "time,mean,sd,n\n0,.5,.02,4\n2,.4,.01,4",
        "time,SC mean (%),SC SEM (%),N\n0,50,1,4\n2,40,.5,4",
        "time,SC,SD,NSC,SD,n\n0,50,2,50,2,4\n2,40,1,60,1,4",
        "time,type,average,std,n\n0,SC,.5,.02,4\n0,NSC,.5,.02,4\n2,SC,.4,.01,4\n2,NSC,.6,.01,4",
        "time,0,2\nmean,.5,.4\nsd,.02,.01\nn,4,4",
        "time,mean,sd,replicates\n0,.5,.02,4\n2,.4,.01,4",
    ],
)
def test_summaries(text, tmp_path):
    (tmp_path / "t.csv").write_text(text)
    data = cs.read_fractions(tmp_path / "t.csv", MODEL)
    np.testing.assert_allclose(
        [data.mean[:, 0], data.sd[:, 0], data.n[:, 0]], [[0.5, 0.4], [0.02, 0.01], [4, 4]]
    )


def test_workbooks_with_real_dates_and_other_sheets(tmp_path):
    table = [("date", "well", "SC")] + [(dt.datetime(2024, 3, 1 + t), r, f) for t, r, f in CELLS]
    new, old = openpyxl.Workbook(), xlwt.Workbook()
    new.active.append(["Notes only"])
    sheet, old_sheet = new.create_sheet("data"), old.add_sheet("data")
    hidden = new.create_sheet("old")
    hidden.sheet_state = "hidden"
    for r, row in enumerate(table):
        sheet.append(row)
        hidden.append(row)
        for c, cell in enumerate(row):
            old_sheet.write(
                r + 2, c + 1, cell, xlwt.easyxf(num_format_str="M/D/YY" if not c else "0.00")
            )
    new.save(tmp_path / "t.xlsx")
    old.save(tmp_path / "t.xls")
    for name in ("t.xlsx", "t.xls"):
        assert_is_the_experiment(cs.read_fractions(tmp_path / name, MODEL))


def test_a_percent_format_settles_a_header_that_says_percent(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["day", "SC (%)"])
    book.active.append([0, 0.48])
    book.save(tmp_path / "t.xlsx")
    with pytest.raises(cs.InputError, match="values="):
        cs.read_fractions(tmp_path / "t.xlsx", MODEL)
    book.active["B2"].number_format = "0.0%"
    book.save(tmp_path / "t.xlsx")
    assert cs.read_fractions(tmp_path / "t.xlsx", MODEL).values.item() == 0.48


def test_an_old_code_page_is_chosen_to_show_the_types(tmp_path):
    model = cs.Model({"Стволовые -> Зрелые": 1})
    text = "Доля клеток после сортировки, первый опыт\ntime;Стволовые;Зрелые\n0;0,9;0,1\n1;0,5;0,5"
    (tmp_path / "t.csv").write_text(text, "cp1251")
    assert cs.read_fractions(tmp_path / "t.csv", model).values[0, 0, 0] == 0.9


@pytest.mark.parametrize(
    "cell",
    [
        "1 days 12:00:00",
        '"1 day, 12:00:00"',
        "01d12h00m",
        "VID1_A1_01d12h00m.tif",
        "35h60min",
        "d1p5",
    ],
)
def test_durations_keep_all_their_parts(cell, tmp_path):
    (tmp_path / "t.csv").write_text(f"time,SC\n{cell},.5")
    assert cs.read_fractions(
        tmp_path / "t.csv", cs.Model(MODEL.events, time_unit="day")
    ).times.item() == pytest.approx(1.5)


def test_means_alone_are_not_taken_for_one_culture(tmp_path):
    (tmp_path / "t.csv").write_text("day,mean SC\n0,50\n2,40")
    assert isinstance(cs.read_fractions(tmp_path / "t.csv", MODEL), cs.Summary)


def test_counted_events_give_the_sample_size():
    assert (cs.read_fractions(INPUTS / "event_counts.csv", MODEL).cells_counted == 10_000).all()


def test_rows_without_names_are_not_taken_for_paths(tmp_path):
    (tmp_path / "t.csv").write_text(rows("time,SC", lambda t, r, f: f"{t},{f}"))
    data = cs.read_fractions(tmp_path / "t.csv", MODEL)
    np.testing.assert_allclose(data.values[:, :, 0], SC)
    with pytest.raises(cs.InputError, match="own path"):
        cs.trajectory(MODEL, data)


@pytest.mark.slow
@settings(max_examples=150)
@given(
    thousandths=st.lists(
        st.lists(st.integers(0, 1000), min_size=3, max_size=3), min_size=1, max_size=4
    ),
    encoding=st.sampled_from(
        ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
    ),
    marks=st.sampled_from([",.", ";.", ";,", "\t.", "\t,", "|."]),
    newline=st.sampled_from(["\n", "\r\n", "\r"]),
    scale=st.sampled_from([1, 100]),
    random=st.randoms(use_true_random=False),
)
def test_any_table_survives_being_saved(
    tmp_path_factory, thousandths, encoding, marks, newline, scale, random
):
    values, (separator, decimal) = np.array(thousandths) / 1000, marks
    body = [
        separator.join(
            f"{x:g}".replace(".", decimal) for x in (t / 2, r, scale * f, scale * (1 - f))
        )
        for (r, t), f in np.ndenumerate(values)
    ]
    random.shuffle(body)
    header = separator.join(["time", "replicate", "SC", "NSC"])
    path = tmp_path_factory.getbasetemp() / "saved.csv"
    path.write_bytes(newline.join(["Färbung", "", header, *body, ""]).encode(encoding))
    data = cs.read_fractions(path, MODEL)
    assert list(data.times) == [0, 0.5, 1]
    np.testing.assert_allclose(
        sorted(data.values[:, :, 0].round(9).tolist()), sorted(values.tolist())
    )


_WORDS = (
    "time day rep SC NSC mean sd n type group "
    "0 1 2 .5 0,5 48% -1 1e999 d2_r1 01/02/2024 9:30 NA x total"
)


@pytest.mark.slow
@settings(max_examples=600)
@given(
    st.lists(st.lists(st.sampled_from(["", '"', *_WORDS.split()]), max_size=5), max_size=5),
    st.sampled_from(sorted(FORMS)),
    st.integers(0, 400),
)
def test_nonsense_is_refused_or_read_but_never_crashes(tmp_path_factory, cells, form, cut):
    path = tmp_path_factory.getbasetemp() / "nonsense.csv"
    noise = "\n".join(",".join(row) for row in cells)
    for text in (noise, FORMS[form][:cut] + noise[:12] + FORMS[form][cut + 3 :]):
        path.write_text(text, "utf-8")
        try:
            mean = cs.read_fractions(path, MODEL).summary().mean
        except cs.InputError as error:
            assert "\n" not in str(error)
        else:
            assert 0 <= np.nanmin(mean) <= np.nanmax(mean) <= 1
