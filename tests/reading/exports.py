"""One experiment, as instruments and people would save it.

Three wells are read on four days. A second condition, where there is one, has other values.
`READ` needs no option but those given. `ASKED` must be refused, with advice that leads to the
right reading. `REFUSED` holds no such experiment. A table is a text, or files by name.
"""

import datetime as dt

DAYS = [0, 2, 4, 7]
PERCENT = [[71.5, 56.0, 45.5, 39.0], [68.0, 52.5, 43.0, 36.5], [73.5, 58.0, 48.5, 41.0]]


def lines(header, row, between=""):
    """`row` takes the day, the replicate's number and the percentage, or formats them."""
    write = row if callable(row) else lambda t, r, p: row.format(**_fields(t, r, p))
    body = [write(t, r + 1, PERCENT[r][i]) for i, t in enumerate(DAYS) for r in range(3)]
    return "\n".join([header, *body]) + "\n" + between


def _fields(t, r, p):
    day = dt.datetime(2024, 5, 13, 9) + dt.timedelta(days=t)
    return dict(
        t=t, r=r, p=p, q=100 - p, f=round(p / 100, 4), o=p / 2, h=24 * t, i=DAYS.index(t) + 1,
        n=int(p * 20), m=2000 - int(p * 20), k=3 * DAYS.index(t) + r, L="ABC"[r - 1], day=day,
        stamp=day + dt.timedelta(seconds=95 * r), s=86400 * t + 17 * (r - 1), r3=r + 3,
        up=p + 2, down=p - 2,
    )  # fmt: skip


def across(header, cells, start="{t}", separator=","):
    """A row a day. `cells` formats each replicate's columns; a list gives groups of them."""
    groups = [cells] if isinstance(cells, str) else cells
    rows = [
        [start.format(**_fields(t, 1, 0))]
        + [g.format(**_fields(t, r + 1, PERCENT[r][i])) for g in groups for r in range(3)]
        for i, t in enumerate(DAYS)
    ]
    return "\n".join([header, *(separator.join(row) for row in rows)]) + "\n"


def daily(name, header, row):
    """A text for each day, by its name."""
    return {
        name.format(**_fields(t, 1, 0)): "\n".join(
            [header.format(**_fields(t, 1, 0))]
            + [row.format(**_fields(t, r + 1, PERCENT[r][i])) for r in range(3)]
        )
        for i, t in enumerate(DAYS)
    }


def plate(day, rows=8, columns=12, corner="", separator=",", shift=0.0, others=""):
    """A map with the experiment in B2 to B4."""
    cells = [[others] * columns for _ in range(rows)]
    cells[1][1:4] = [well[DAYS.index(day)] + shift for well in PERCENT]
    table = [[corner, *range(1, columns + 1)], *([chr(65 + r), *cells[r]] for r in range(rows))]
    return "\n".join(separator.join(map(str, row)) for row in table) + "\n"


def dated(first, form, header="date"):
    start = dt.date(*first)
    return lines(f"{header},well,SC", lambda t, r, p: f"{start + dt.timedelta(t):{form}},A{r},{p}")


def two(header, own, other):
    return lines(header, own + "\n" + other)


GATE = "Cells/Single Cells/Live/"
INCUCYTE = "Vessel Name: plate 2\nMetric: {}\nCell Type: MCF7\nPassage: 5\nNotes:\n\n"
SHARE = INCUCYTE.format("SC Object Count / Phase Object Count (%)")
HARMONY = (
    "Database Name\tScreens\nPlate Name\tp3\nMeasurement\tMeasurement 1\n\n[Data]\n"
    "Row\tColumn\tPlane\tTimepoint\tNuclei - Number of Objects\t{} - Number of Objects\t"
    "Nuclei - Nucleus Area [µm²] - Mean per Well\tNumber of Analyzed Fields\tHeight [µm]\tTime [s]"
    "\tCompound\tConcentration\tCell Type\tCell Count\t"
)
HARMONY_ROW = "2\t{r}\t1\t{i}\t2000\t{n}\t1{p}\t9\t0\t{s}\tDMSO\t0\tMCF7\t2000\t"
CELLPROFILER = (
    "Count_Nuclei,Count_SC,ExecutionTime_01Images,FileName_DNA,Group_Index,Group_Number,"
    "ImageNumber,Metadata_Day,Metadata_Plate,Metadata_Site,Metadata_Well,ModuleError_01Images"
)
WELLS = "A1\tA2\tA3"
STAMP = "{day:%m/%d/%Y %I:%M:%S %p}\t{h}"
CONTROL = {"condition": "ctrl"}


def two_sites(t, r, p):
    k, cells = 10 * t + 2 * r, int(p * 20)
    sites = [(500, 400, 1), (1500, cells - 400, 2)]
    return "\n".join(
        f"{all},{own},0.0{k},B0{r}_s{s}_d{t}_w1.tif,{k + s},1,{k + s},{t},P1,{s},B0{r},0"
        for all, own, s in sites
    )


READ = {
    # FlowJo
    "flowjo": lines(f",{GATE}SC | Freq. of Parent,", "d{t}_r{r}.fcs,{p} %,", "Mean,50 %,\nSD,3 %,"),
    "flowjo with more statistics": lines(
        f"Sample:,{GATE[:-1]} | Freq. of Parent (%),{GATE}SC | Count,"
        f"{GATE}SC | Freq. of Parent (%),"
        f"{GATE}SC | Freq. of Total (%),{GATE}SC | Median (FITC-A),{GATE}SC | Mean (FITC-A)",
        "Day {t} Rep {r}.fcs,9{r},{n},{p},{o},8{k},9{k}",
    ),
    "flowjo with tube counters": lines(
        ",SC | Freq. of Parent", "Specimen_001_d{t}_r{r}_{k:03}.fcs,{p}"
    ),
    "flowjo with wells": lines(",SC | Freq. of Parent", "day{t}_B{r}_B0{r}_{k:03}.fcs,{p}"),
    "flowjo with dates in names": lines(",SC (%)", "{day:%y%m%d}_MCF7_d{t}_{r}.fcs,{p}"),
    "flowjo with only dates": lines(",SC (%)", "{day:%Y-%m-%d}_rep{r}.fcs,{p}"),
    "flowjo with keywords": lines(
        ",$DATE,WELL ID,SC | Freq. of Parent", "{k}.fcs,{day:%d-%b-%Y},A0{r},{p}"
    ),
    "flowjo counts": lines(f",{GATE}SC | Count,{GATE}NSC | Count", "d{t}_{L}.fcs,{n},{m}"),
    "capital days": lines("Sample,SC", "D{t}_R{r},{p}"),
    "names run together": lines("Sample,SC", "d{t}r{r},{p}"),
    "names with hyphens": lines("Sample,SC", "MCF7-day{t}-{r},{p}"),
    "names with a constant dose": lines("Sample,SC", "10uM_d{t}_r{r},{p}"),
    "names beside wells": lines("File,Well,Day,SC", "export_{k}_x.fcs,A{r},{t},{p}"),
    "names with a sampling's number": lines("Sample,Day,SC", "t{i}_r{r},{t},{p}"),
    "names in a replicate column": lines("replicate,day,SC", "d{t}_r{r},{t},{p}"),
    "roman numbers": lines("Sample,day,SC", lambda t, r, p: f"{'I' * r},{t},{p}"),
    "named animals": lines("Mouse,day,SC", lambda t, r, p: f"{['Bo', 'Al', 'Jo'][r - 1]},{t},{p}"),
    "figures": lines(
        "replicate,day,SC", lambda t, r, p: f"{['Fig1', 'Fig2', 'FigS1'][r - 1]},{t},{p}"
    ),
    "plates and wells": lines(
        "replicate,day,SC", lambda t, r, p: f"2011031{r % 2}{'DED'[r - 1]}0{r},{t},{p}"
    ),
    "words beside the type": lines("day,well,SC positive cells (% of live)", "{t},A{r},{p}"),
    "a marker beside the type": lines("day,well,SC (CD44+CD24-) %", "{t},A{r},{p}"),
    "a negative gate beside it": lines("day,well,SC pos,SC neg", "{t},A{r},{p},{q}"),
    "a plus sign": lines("day,well,% SC+", "{t},A{r},{p}"),
    "other measures": lines(
        "day,well,SC,SC area,Confluence (%),Temp,pH", "{t},A{r},{f},{k}1,{k},37.{r},7.{i}"
    ),
    "a passage a time": lines("day,well,passage,SC", "{t},A{r},{i},{p}"),
    "a barcode a well": lines("day,well,Barcode,SC", "{t},A{r},X10{r},{p}"),
    "a constant condition": lines("day,well,treatment,SC", "{t},A{r},DMSO,{p}"),
    "a first value missing": lines("Sample,SC\nblank_d0_r9,NA", "blank_d{t}_r{r},{p}"),
    "a type's counts in rows": lines("day,well,gate,count", "{t},A{r},SC,{n}\n{t},A{r},total,2000"),
    "tubes of unequal size": (
        lines(
            "day,well,SC,events", lambda t, r, p: f"{t},A{r},{p + 3},1000\n{t},A{r},{p - 1},3000"
        ),
        {"repeats": "mean"},
    ),
    "repeated counts of both": (
        lines(
            "day,well,SC,NSC",
            lambda t, r, p: f"{t},A{r},{p * 20 - 300:.0f},{1800 - p * 20:.0f}\n{t},A{r},300,200",
        ),
        {"repeats": "mean"},
    ),
    # Conditions, chosen
    "doses with spaces": (
        two("Sample,SC", "0 uM d{t} r{r},{p}", "10 uM d{t} r{r},{o}"),
        {"condition": "0 uM"},
    ),
    "decimal doses": (
        two("Sample,SC", "5nM_d{t}_{r},{p}", "0.5nM_d{t}_{r},{o}"),
        {"condition": "5nM"},
    ),
    "a part of a condition": (
        two("Sample,SC", "MCF7_ctrl_d{t}_{r},{p}", "MCF7_TGFb_d{t}_{r},{o}"),
        CONTROL,
    ),
    "a pattern": (
        two("Sample,SC", "1_{r}_d{t}.fcs,{p}", "2_{r}_d{t}.fcs,{o}"),
        {"pattern": "{condition}_{replicate}_d{time}", "condition": "1"},
    ),
    "a pattern with bare times": (
        lines("Tube,SC", "x-{t}-{r},{p}"),
        {"pattern": "x-{time}-{replicate}"},
    ),
    "a pattern with types": (
        lines("Name,value", "SC.{r}.{h}h,{p}\nNSC.{r}.{h}h,{q}"),
        {"pattern": "{type}.{replicate}.{time}h", "time_unit": "h"},
    ),
    "a pattern for headers": (
        across("day,a.1,a.2,a.3,b.1,b.2,b.3", ["{p}", "{o}"]),
        {"pattern": "{condition}.{replicate}", "condition": "a"},
    ),
    "a pattern for files": (daily("x_{t}.csv", "well,SC", "A{r},{p}"), {"pattern": "x_{time}.csv"}),
    # Times
    "an index beside names": lines("Timepoint,Sample,SC", "{i},d{t}_r{r},{p}"),
    "an index beside days": lines("Timepoint,Day,Well,SC", "{i},{t},A{r},{p}"),
    "an index beside stamps": lines("Time point,Timestamp,Well,SC", "{i},{stamp},A{r},{p}"),
    "labelled samplings beside dates": lines("Timepoint,Date,Well,SC", "T{i},{day:%F},A{r},{p}"),
    "days beside a date of analysis": lines("Day,Date,Well,SC", "{t},2024-06-0{r},A{r},{p}"),
    "days beside a clock": lines("Day,Time,Well,SC", "{t},10:0{r},A{r},{p}"),
    "hours past a day": lines("Time,Well,SC", "{h}:00:00,A{r},{p}"),
    "hours past a day beside dates": lines("Date,Time,Well,SC", "{day:%F},{h}:00:00,A{r},{p}"),
    "hours and minutes": lines("Time (hh:mm),Well,SC", "{h}:00,A{r},{p}"),
    "minutes and seconds": lines(
        "Time [min:sec],Well,SC", lambda t, r, p: f"{1440 * t}:00,A{r},{p}"
    ),
    "stamps": lines("Timestamp,Well,SC", "{stamp},A{r},{p}"),
    "stamps in two columns": lines("Date,Time,Well,SC", "{stamp:%d.%m.%Y,%H:%M:%S},A{r},{p}"),
    "stamps with am and pm": lines("Date,Time,Well,SC", "{stamp:%m/%d/%Y,%I:%M %p},A{r},{p}"),
    "staggered days": lines("Day,Well,SC", lambda t, r, p: f"{t + (r - 1) / 1000},A{r},{p}"),
    "new year": dated((2023, 12, 28), "%b %d"),
    "new year in numbers": dated((2023, 12, 28), "%d/%m"),
    "new year with points": dated((2023, 12, 28), "%d.%m."),
    "a leap day": dated((2024, 2, 25), "%d-%b"),
    "a year in the title": "Sorted in 2023\n" + dated((2023, 2, 24), "%d %B"),
    "year first": dated((2024, 3, 1), "%y/%m/%d"),
    "year first across a month": dated((2024, 3, 28), "%y-%m-%d"),
    "year first with points": dated((2024, 3, 1), "%y.%m.%d"),
    "year last": dated((2024, 3, 28), "%d/%m/%y"),
    "compact dates": dated((2024, 3, 28), "%Y%m%d"),
    "weekdays": dated((2024, 3, 28), "%a %d %b %Y"),
    # Incucyte
    "incucyte": (
        across(f"{SHARE}Date Time\tElapsed\t{WELLS}", "{p}", STAMP, "\t"),
        {"time_unit": "h"},
    ),
    "incucyte with errors": (
        across(
            f"{SHARE}Date Time\tElapsed\t{WELLS}\t"
            + "\t".join(f"A{r} (Std Err Img)" for r in "123"),
            ["{p}", "1.{r}"],
            STAMP,
            "\t",
        ),
        {"time_unit": "h"},
    ),
    "incucyte with images": (
        across(
            f"{SHARE}Date Time\tElapsed\t"
            + "\t".join(f": B{r}, Image {s}" for s in "12" for r in "123"),
            ["{up}", "{down}"],
            STAMP,
            "\t",
        ),
        {"time_unit": "h"},
    ),
    "incucyte with a plate map": (
        across(
            f"{SHARE}Date Time\tElapsed\t"
            + "\t".join(
                f"MCF7 5K / well {d} (B{r})"
                for d, rs in (("ctrl", "123"), ("Drug 10 µM", "456"))
                for r in rs
            ),
            ["{p}", "{o}"],
            STAMP,
            "\t",
        ),
        {"time_unit": "h"} | CONTROL,
    ),
    "incucyte matrices": (
        SHARE
        + "".join(
            f"Time Stamp:\t5/{13 + t}/2024 9:00:00 AM\tElapsed:\t{24 * t}\thours\n\nImage 1\n"
            + plate(t, separator="\t", shift=2)
            + "\nImage 2\n"
            + plate(t, separator="\t", shift=-2)
            for t in DAYS
        ),
        {"time_unit": "h"},
    ),
    "incucyte matrices with errors": (
        SHARE
        + "".join(
            f"Time Stamp:\t5/{13 + t}/2024 9:00:00 AM\tElapsed:\t{24 * t}\thours\n\n"
            + plate(t, separator="\t")
            + "\nStd Err Img\n"
            + plate(t, separator="\t", shift=-30)
            for t in DAYS
        ),
        {"time_unit": "h"},
    ),
    # CellProfiler
    "cellprofiler": (lines(CELLPROFILER, two_sites), {"columns": {"total": "Count_Nuclei"}}),
    "fields in rows": lines(
        "day,well,field,SC", lambda t, r, p: f"{t},A{r},1,{p + 2}\n{t},A{r},2,{p - 2}"
    ),
    "fields in names": lines(
        "Image,SC", lambda t, r, p: f"d{t}_B0{r}_s1.tif,{p + 2}\nd{t}_B0{r}_s2.tif,{p - 2}"
    ),
    "fields alone": lines("day,field,SC", "{t},{r},{p}"),
    # Prism
    "prism": (across("Days\tctrl\t\t\tDrug", ["{p}", "{o}"], separator="\t"), CONTROL),
    "prism as csv": (across("Days,Drug,,,ctrl", ["{o}", "{p}"]), CONTROL),
    "prism with one group": across("Days\tSC", "{p}", separator="\t"),
    "prism with repeated titles": (
        across("Day" + ",0 nM" * 3 + ",10 nM" * 3, ["{p}", "{o}"]),
        {"condition": "0 nM"},
    ),
    "prism with subcolumns": (
        across(
            "\tctrl\t\t\tDrug\t\t\nDays\tA:Y1\tA:Y2\tA:Y3\tB:Y1\tB:Y2\tB:Y3",
            ["{p}", "{o}"],
            separator="\t",
        ),
        CONTROL,
    ),
    "prism with row titles": (
        across("\tctrl\t\t\tDrug\t\t", ["{p}", "{o}"], "Day {t}", "\t"),
        CONTROL,
    ),
    "prism with an empty subcolumn": (
        "Days,ctrl,,,,Drug,,,\n"
        + "\n".join(f"{t},{a},{b},{c},,1,2,3,4" for t, a, b, c in zip(DAYS, *PERCENT, strict=True)),
        CONTROL,
    ),
    "prism with groups in rows": (
        ",Day 0,,,Day 2,,,Day 4,,,Day 7,,\n"
        + "\n".join(
            name + "".join(f",{w[i] / by}" for i in range(4) for w in PERCENT)
            for name, by in (("ctrl", 1), ("Drug", 2))
        ),
        CONTROL,
    ),
    # Plates, sheets and files
    "plate maps": "SC (%)\n" + "".join(f"\nDay {t}\n{plate(t)}" for t in DAYS),
    "384 wells": "".join(f"day {t}\n{plate(t, 16, 24)}" for t in DAYS),
    "times in the corners": "\n".join(plate(t, corner=f"Day {t}") for t in DAYS),
    "a reader's corners": "".join(f"SC at day {t}\n{plate(t, corner='<>')}" for t in DAYS),
    "maps side by side": ",,,,,,".join(f"Day {t}" for t in DAYS)
    + "\n"
    + "\n".join(
        ",,".join(row) for row in zip(*(plate(t, 3, 4).split() for t in DAYS), strict=True)
    ),
    "maps of two types": "".join(
        f"Day {t}\nSC MFI\n{plate(t, shift=9)}SC\n{plate(t)}" for t in DAYS
    ),
    "maps with dates": "".join(f"2024-05-{13 + t}\n{plate(t)}" for t in DAYS),
    "a map a file": {f"day{t}.csv": plate(t) for t in DAYS},
    "a map a sheet": {"t.xlsx": {f"D{t}": "SC (%)\n" + plate(t) for t in DAYS}},
    "a block a day": "\n\n".join(daily("{t}", "Day {t}\nwell,SC", "A{r},{p}").values()),
    "a block a day under one header": "well,SC\n"
    + "\n".join(daily("{t}", "Day {t}", "A{r},{p}").values()),
    "blocks in another order": "day,well,SC,NSC\n"
    + "\n".join(
        f"{t},A{r},{p},{100 - p}"
        if t < 3
        else "day,well,NSC,SC\n" * (t == 4 and r == 0) + f"{t},A{r},{100 - p},{p}"
        for i, t in enumerate(DAYS)
        for r, p in enumerate(w[i] for w in PERCENT)
    ),
    "a sheet a day": {
        "t.xlsx": {"Notes": "seeded,5000\nby,me"} | daily("Day {t}", "well,SC", "A{r},{p}")
    },
    "a sheet a date": {"t.xlsx": daily("{day:%d.%m.%Y}", "well,SC", "A{r},{p}")},
    "a title a sheet": {"t.xlsx": daily("Sheet{i}", "Day {t}\nwell,SC", "A{r},{p}")},
    "a file a day": daily("exp3_day{t}_counts.csv", "Well,SC,NSC", "A{r},{n},{m}"),
    "a file a date": daily("plate_{day:%Y%m%d}.csv", "Well,SC", "A{r},{p}"),
    "a flowjo file a day": daily(
        "{day:%y%m%d} d{t}.csv", ",SC | Freq. of Parent", "Specimen_001_Tube_00{r}.fcs,{p}"
    ),
    "a file a day with clocks": daily("day{t}.csv", "Time,Well,SC", "10:0{r},A{r},{p}"),
    "a file a day with days": daily("part{i}.csv", "Day,Well,SC", "{t},A{r},{p}"),
    "a file a day with wells D": daily("day{t}.csv", "Sample,SC", "D{r},{p}"),
    "a file a replicate": {
        f"rep{r + 1}.csv": "day,SC\n"
        + "\n".join(f"{t},{p}" for t, p in zip(DAYS, PERCENT[r], strict=True))
        for r in range(3)
    },
    "a layout": (
        {
            "t.csv": two("day,well,SC", "{t},B0{r},{p}", "{t},C0{r},{o}"),
            "layout": "Well,Drug,Notes\nB1,ctrl,x\nB2,ctrl,\nB3,ctrl,\nC1,TGFb,\nC2,TGFb,",
        },
        CONTROL,
    ),
    "a layout as a map": (
        {
            "t.csv": "".join(f"Day {t}\n{plate(t, others='9.5')}" for t in DAYS),
            "layout": "drug,1,2,3,4\nA,x,x,x,x\nB,,ctrl,ctrl,ctrl\n",
        },
        CONTROL,
    ),
    "a layout for headers": (
        {
            "t.csv": across("day,A1,A2,A3,B1,B2,B3", ["{p}", "{o}"]),
            "layout": "A1;ctrl\nA2;ctrl\nA3;ctrl\nB1;x\nB2;x\nB3;x",
        },
        CONTROL,
    ),
    "a layout for sample names": (
        {
            "t.csv": two(",SC", "d{t}_A{r}.fcs,{p}", "d{t}_B{r}.fcs,{o}"),
            "layout": "well\tgroup\nA01\tctrl\nA02\tctrl\nA03\tctrl\nB01\tx",
        },
        CONTROL,
    ),
    "a layout for rows and columns": (
        {
            "t.csv": two("Row,Column,Day,SC", "2,{r},{t},{p}", "3,{r},{t},{o}"),
            "layout": "well,condition\nB1,ctrl\nB2,ctrl\nB3,ctrl\nC1,x",
        },
        CONTROL,
    ),
}

ASKED = {
    "quadrants": lines(
        "," + ",".join(f"Live/Q{q} | Freq. of Parent" for q in "123"), "d{t}_r{r}.fcs,1.5,{p},2.5"
    ),
    "gates with no path": lines("Sample,P3 %Parent,P4 %Parent", "d{t}_r{r},{p},{q}"),
    "markers": lines("Sample,CD44,CD133", "d{t}_r{r},{p},{o}"),
    "markers beside wells": lines("day,well,CD44 (%),CD24 (%)", "{t},A{r},{p},{o}"),
    "a negative gate": lines("day,well,NSC negative (%)", "{t},A{r},{p}"),
    "a minus sign": lines("day,well,NSC- (%)", "{t},A{r},{p}"),
    "a low gate": lines("day,well,% NSC low", "{t},A{r},{p}"),
    "no such cells": lines("day,well,no NSC", "{t},A{r},{f}"),
    "a negative gate in a path": lines(",Live/NSC neg | Freq. of Parent", "d{t}_r{r},{p}"),
    "negative gates across": across("day,NSC neg 1,NSC neg 2,NSC neg 3", "{p}"),
    "a negative gate in the title": across("NSC negative cells (%)\nday,A1,A2,A3", "{p}"),
    "a negative gate in rows": lines("day,well,population,percent", "{t},A{r},NSC neg,{p}"),
    "doses without units": two("Sample,SC", "0_d{t}_r{r},{p}", "10_d{t}_r{r},{o}"),
    "doses in percent": two("Sample,SC", "1%_d{t}_r{r},{p}", "10%_d{t}_r{r},{o}"),
    "doses and wells": two("Sample,SC", "d{t}_0_A{r},{p}", "d{t}_10_B{r},{o}"),
    "doses in a replicate column": two("day,replicate,SC", "{t},0uM_{r},{p}", "{t},10uM_{r3},{o}"),
    "groups in a replicate column": two("day,replicate,SC", "{t},ctrl{r},{p}", "{t},drug{r3},{o}"),
    "short groups": two("day,sample,SC", "{t},WT{r},{p}", "{t},KO{r},{o}"),
    "lettered groups": two("Sample,SC", "A_d{t}_r{r},{p}", "B_d{t}_r{r},{o}"),
    "numbered hairpins": two("Sample,SC", "sh1_d{t}_{r},{p}", "sh2_d{t}_{r},{o}"),
    "signs": two("Sample,SC", "-Dox_d{t}_r{r},{p}", "+Dox_d{t}_r{r},{o}"),
    "signs at the end": two("Sample,SC", "d{t} Dox- r{r},{p}", "d{t} Dox+ r{r},{o}"),
    "a word in some names": two("Sample,SC", "d{t}_r{r},{p}", "d{t}_r{r}_TGFb,{o}"),
    "passage numbers": two("Sample,SC", "P5_d{t}_r{r},{p}", "P12_d{t}_r{r},{o}"),
    "groups beside wells": two("day,well,sample,SC", "{t},A{r},ctrl,{p}", "{t},B{r},drug,{o}"),
    "an unknown column": two("day,well,Virus,SC", "{t},A{r},,{p}", "{t},B{r},shP53,{o}"),
    "an unknown column with shared names": two("day,rep,Arm,SC", "{t},{r},a,{p}", "{t},{r},b,{o}"),
    "unstained controls": lines("Sample,SC", "d{t}_r{r},{p}", "unstained,0.1\nFMO,0.4"),
    "a failed well": lines("day,well,QC,SC", "{t},A{r},ok,{p}", "0,A4,fail,9\n2,A4,fail,8"),
    "doses across": across(
        "day," + ",".join(f"SC_{d}_{r}" for d in (0, 5) for r in "123"), ["{p}", "{o}"]
    ),
    "some headers with a drug": across(
        "day," + ",".join(f"SC {d}r{r}" for d in ("", "drug ") for r in "123"), ["{p}", "{o}"]
    ),
    "low and high doses": across(
        "day," + ",".join(f"SC {d} {r}" for d in ("low", "high") for r in "123"), ["{p}", "{o}"]
    ),
    "groups over wells": across(",ctrl,,,drug,,\nday,A1,A2,A3,B1,B2,B3", ["{p}", "{o}"]),
    "a row of treatments": across(
        "Treatment,ctrl,ctrl,ctrl,drug,drug,drug\nday,A1,A2,A3,B1,B2,B3", ["{p}", "{o}"]
    ),
    "numbered groups": across("Days\tGroup 1\t\t\tGroup 2", ["{p}", "{o}"], separator="\t"),
    "bare doses as titles": across("Days\t0\t\t\t10\t\t", ["{p}", "{o}"], separator="\t"),
    "excluded values": lines("day,well,SC", "{t},A{r},{p}", "0,A4,9*\n2,A4,8.5*"),
    "titled blocks": "ctrl\n"
    + lines("day,well,SC", "{t},A{r},{p}")
    + "drug\n"
    + lines("day,well,SC", "{t},A{r},{o}"),
    "numbered titles": "Dose 0\n"
    + lines("day,well,SC", "{t},A{r},{p}")
    + "Dose 10\n"
    + lines("", "{t},B{r},{o}"),
    "titled maps": "".join(
        name + "".join(f"\nDay {t}\n{plate(t, shift=s)}" for t in DAYS)
        for name, s in (("ctrl", 0), ("drug", 9))
    ),
    "a file a condition": {
        "ctrl.csv": lines("day,well,SC", "{t},A{r},{p}"),
        "drug.csv": lines("day,well,SC", "{t},B{r},{o}"),
    },
    "a sheet a condition": {
        "t.xlsx": {
            "ctrl": lines("day,well,SC", "{t},A{r},{p}"),
            "drug": lines("day,well,SC", "{t},A{r},{o}"),
        }
    },
    "a sheet a day and condition": {
        "t.xlsx": daily("ctrl d{t}", "well,SC", "A{r},{p}")
        | daily("drug d{t}", "well,SC", "A{r},{o}")
    },
    "a sheet of means beside the days": {
        "t.xlsx": daily("Day {t}", "well,SC", "A{r},{p}") | {"Means": "day,SC\n0,70\n2,50"}
    },
    "sheets in hours": {"t.xlsx": daily("{h}h", "well,SC", "A{r},{p}")},
    "an index called day": lines("Day,Date,Well,SC", "{i},{day:%F},A{r},{p}"),
    "an unknown time": lines("When,Well,SC", "{t},A{r},{p}"),
    "no header over the times": across("\tSC\t\t", "{p}", separator="\t"),
    "hours or minutes": lines("Time,Well,SC", "{h}:00,A{r},{p}"),
    "across february": dated((2024, 2, 26), "%d %b"),
    "dates both ways": dated((2024, 3, 1), "%d/%m/%Y"),
    "incucyte": across(f"{SHARE}Date Time\tElapsed\t{WELLS}", "{p}", STAMP, "\t"),
    "harmony": lines(HARMONY.format("Green"), HARMONY_ROW),
    "harmony with a type": lines(HARMONY.format("SC"), HARMONY_ROW),
    "a harmony file a day": daily(
        "day{t}.txt", HARMONY.format("SC"), HARMONY_ROW.replace("{s}", "{r}7").replace("{i}", "0")
    ),
    "cellprofiler": lines(CELLPROFILER, two_sites),
    "images with no site": lines(
        "ImageNumber,Metadata_Day,Metadata_Well,Count_SC,Count_NSC",
        "{k}1,{t},B0{r},{n},{m}\n{k}2,{t},B0{r},{n},{m}",
    ),
    "counts of a parent": lines(",Live | Count,Live/SC | Count", "d{t}_r{r},2000,{n}"),
    "a total in rows": lines("day,well,gate,count", "{t},A{r},SC,{n}\n{t},A{r},Live,2000"),
    "awkward text": lines('day,well,"it\'s $HOME; n=3 (%)",-x', "{t},A{r},{p},{o}"),
    "awkward conditions": two("day,well,drug,SC", "{t},A{r},-dox & 'x',{p}", "{t},B{r},+dox!,{o}"),
}

# Each with a word that the message must hold.
REFUSED = {
    "intensities": (lines("day,well,SC intensity", "{t},A{r},{p}"), "intensity"),
    "medians": (lines(",Live/SC | Median (FITC-A)", "d{t}_r{r},{p}"), "Median"),
    "means of a channel": (lines(",Live/SC | Mean (FITC-A)", "d{t}_r{r},{p}"), "Mean"),
    "areas": (lines("day,well,SC area (%)", "{t},A{r},{p}"), "area"),
    "an unknown measure": (lines("day,well,SC luminescence", "{t},A{r},{p}"), "luminescence"),
    "a share within a type": (lines("day,well,Ki67+ (% of SC)", "{t},A{r},{p}"), "Ki67"),
    "confluence": (
        across(
            INCUCYTE.format("Phase Object Confluence (%)") + f"Day\t{WELLS}", "{p}", separator="\t"
        ),
        "Confluence",
    ),
    "objects an image": (
        across(
            INCUCYTE.format("SC Object Count (Per Image)") + f"Day\t{WELLS}", "{p}", separator="\t"
        ),
        "total",
    ),
    "quadrants of one well": ("day,Q1,Q2,Q3,Q4\n0,10,20,30,40\n2,15,25,35,25", "Q3"),
    "gates of one well": ("day,P1,P2,P3\n0,10,20,70\n2,15,25,60", "P3"),
    "one culture a group": ("Sample,SC\nctrl_d0,70\ndrug_d0,60\nctrl_d2,50\ndrug_d2,30", "drug"),
    "one column a dose": ("day,SC 0uM,SC 10uM\n0,70,60\n2,50,30", "10uM"),
    "a map with no time": (plate(0, others="50.5"), "time"),
    "files with no time": ({"a.csv": "well,SC\nA1,50", "b.csv": "well,SC\nA1,40"}, "time"),
    "prism's means with no subheader": ("Day,SC,,\n0,70,2.5,3\n2,50,2.1,3\n4,40,3.0,3", "SD"),
    "a broken map": (
        "".join(f"Day {t}\n{plate(t, others='5')}" for t in DAYS).replace("C", "c.", 1),
        "c.",
    ),
    "serial dates": ("timestamp,SC\n45418.375,70\n45420.375,60", "bare number"),
    "text for the first value": ("Sample,SC\nd0_r1,#DIV/0!\nd2_r1,40\nd4_r1,30", "row 2"),
    "wrong years": ("date,SC\n2024-12-29,70\n2024-12-31,60\n2024-01-02,50", "year"),
    "an empty day": (
        {"t.xlsx": daily("Day {t}", "well,SC", "A{r},{p}") | {"Day 9": "well,Stem\nA1,5"}},
        "Day 9",
    ),
}
