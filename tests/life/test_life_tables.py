import io
import math
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import tieset as ts
from tieset.errors import InputError
from tieset.formats.life_tables import fitted_lifetime, read_life_data
from tieset.formats.tables import parse_table

INF = math.inf
UNITS = [(12.5, 12.5), (30, 30), (30, 30), (45, INF)]


def units(source, **options):
    source = parse_table(source, "t.csv") if isinstance(source, str) else source
    (data,) = read_life_data(source, **options).values()
    rows = np.repeat([data.lower, data.upper], data.count.astype(int), axis=1)
    return sorted(map(tuple, rows.T.tolist()))


@pytest.mark.parametrize(
    "text",
    [
        "12.5\n30\n30\n45+",
        "12.5, 30, 30, 45+",
        "12.5 30 30 >45",
        "Hours,12.5,30,30,45+",
        "Seal test\nLife (h)\n12,5\n30\n30\n45 +",
        "Seals\n12.5\n30\n30\n45+",
        "time,12.5,30,30,45\nstatus,F,F,F,S",
        "```csv\ntime,status\n[h],\n１２．５,F\n30,F\n30,F\n45,S\n```",
        "12.5,F\n30,F\n30,F\n45,S",
        "Time;State;Qty\n12,5;failed;1\n30;Failure;2\n45;Right censored;1\n50;S;0",
        "Number in State,State F or S,State End Time\n1,F,12.5\n2,f,30\n1,C,45",
        "Start,End,Frequency\n12.5,12.5,1\n30,30,2\n45,*,1",
        "time,event\n12.5,1\n30,1\n30,1.0\n45,0",
        "time,censored\n12.5,no\n30,FALSE\n30,0\n45,1",
        "time,censored\n12.5,\n30,\n30,\n45,yes",
        "time,failures,suspensions\n12.5,1,\n30,2,0\n45,0,1",
        "Failures,Right censored\n12.5,45\n30,\n30,",
        "Serial,Cycles to failure,Result\n1,12.5,F\n2,30,F\n3,30,F\n4,45,S\nTotal,117.5,",
    ],
)
def test_layouts(text):
    assert units(text) == UNITS


@pytest.mark.parametrize(
    "text",
    [
        "time,status,upper\n10,L,\n10,I,20\n26,F,\n30,S,",
        "Start,End\n*,10\n10,20\n26,26\n30,*",
        "lower,upper\n0,10\n10,20\n26,26\n30,inf",
        "Last Inspected,State F or S,State End Time\n0,F,10\n10,F,20\n26,F,26\n30,S,30",
    ],
)
def test_inspections(text):
    assert units(text) == [(0, 10), (10, 20), (26, 26), (30, INF)]


def test_a_failed_code_settles_numbers_and_failure_modes():
    assert units("time,status\n12.5,0\n30,0\n30,0\n45,1", failed_code=0) == UNITS
    assert units("time,status\n12.5,seal\n30,Seal\n30,seal\n45,shaft", failed_code="seal") == UNITS


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("time,status\n40,0\n70,1", "--failed-code"),
        ("time,censor\n40,0\n70,1", "--failed-code"),
        ("time,failures\n40,0\n70,1", "--failed-code"),
        ("time,kaputt\n40,0\n70,1", "--failed-code"),
        ("time,status\n40,F\n70,", ":3: .*status is missing"),
        ("time,status\n40,F\n70+,F", ":3: .*contradicts"),
        ("time,status\n40,I", ":2: .*interval's end"),
        ("time,status,upper\n40,F,50", ":2: .*status I"),
        ("time,count\n40,1\n50,1.5", ":3: .*whole number"),
        ("time,entry\n40,50", ":2: .*entered at"),
        ("time (h),entry (days)\n40,1", "different units"),
        ("start,stop,event\n0,5,1", "could be the age"),
        ("time\n12\n1e308", ":3: .*at most"),
        ("time\n12\n-7", ":3: .*-7"),
        ("time\n12\n2024-03-01", ":3: .*not a number"),
        ("1O0\n200\n300", ":1: .*not a number"),
        ("10,2\n20,3\n30,1", "no header"),
        ("pump,valve\n10,20\n30,40", "--column"),
        ("time,status", "no rows"),
    ],
)
def test_refusals(text, words):
    with pytest.raises(InputError, match=words):
        units(text)


def test_frames_lists_and_arrays():
    frame = pd.DataFrame({"time": [12.5, 30, 30, 45], "failed": [True, True, True, False]})
    assert units(frame) == units(frame.to_dict("list")) == UNITS
    expected = ts.fit(frame).to_dict()["fits"]
    assert ts.fit([12.5, 30, 30, "45+"]).to_dict()["fits"] == expected
    assert ts.fit(frame.time[:3], np.array([45])).to_dict()["fits"] == expected
    assert ts.fit([12.5, 30, 30], units=4, end_time=45).to_dict()["fits"] == expected


def test_standard_input(tieset, monkeypatch):
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(b"5\n7\n9+\n")))
    assert tieset("fit", "-", "--json").json["suspensions"] == 1


def test_a_column_splits_the_sheet(tieset):
    Path("t.csv").write_text("Kind,time (days)\nseal,10\npump,100\nseal,30\npump,300+\n")
    found = tieset("fit", "t.csv", "--by", "kind", "--json").json["components"]
    rates = {
        name: each["fits"]["exponential"]["parameters"]["rate"] for name, each in found.items()
    }
    assert rates == pytest.approx({"seal": 1 / 20, "pump": 1 / 400})
    Path("t.csv").write_text(Path("t.csv").read_text().replace("Kind", "Component"))
    life = fitted_lifetime("t.csv", "exponential", component="seal", time_unit="hour")
    assert life.rate == pytest.approx(1 / 480)
    with pytest.raises(InputError, match="several components"):
        fitted_lifetime("t.csv", "exponential")


def test_a_fitted_life_in_a_model(tieset):
    Path("t.csv").write_text("time\n10\n30\n")
    Path("m.yaml").write_text(
        "components: {x: {life: {fit: t.csv, distribution: exponential, units: 3}}}"
    )
    result = tieset("analyze", "m.yaml", "--time", 35, "--json").json
    assert result["reliability"] == pytest.approx(math.exp(-1))
    Path("m.yaml").write_text("components: {x: {life: {fit: t.csv}}}")
    assert "Name the distribution" in tieset("analyze", "m.yaml", "--time", 35).err
