"""Damaged files are read or refused, and never end in a traceback."""

import contextlib
import io
import random

import pytest
from openpyxl import Workbook

import tieset as ts
from tieset.errors import InputError
from tieset.formats.graphs import read_graphml
from tieset.formats.link_tables import read_link_table

pytestmark = pytest.mark.filterwarnings("ignore::tieset.errors.TiesetWarning")

RUNS = 250
PIECES = [
    *(',;\t\n"+<>*#-.0%=()[]|'),
    *(
        "",
        "",
        "1",
        "9",
        "1e308",
        "1e-320",
        "nan",
        "inf",
        "F",
        "S",
        "I",
        "L",
        "é",
        "\0",
        "²",
        "\n\n",
    ),
    *("time", "count", "status", "from", "to", "life", "Total", "sep=", "{a: [", "9" * 30),
]
LIFE = [
    "time (h),status,count,upper,entry\n12.5,F,1,,\n20,I,3,30,1\n9,L,2,,\n50,S,12,,\n41,F,1,,2\n",
    "Title\nStart;End;Frequency\n*;10;2\n10;20,5;3\n26;26;1\n30;*;2\n",
    "time,34,136,145+,154\n",
    "Failures,Suspensions,component\n3,4,a\n5,,a\n8,9,b\n",
    "time,failures,suspensions\n3,1,0\n5,2,7\n",
]
LINKS = [
    "from,to,component,reliability,mttf (h),directed,life\na,b,x,0.9,,no,\nb,d,y,,90,yes,\n"
    'a,d,,,,,"weibull: {shape: 2, scale: 9}"\n',
    ",a,b,d\na,0,X,1\nb,X,0,Y\nd,1,Y,0\n",
    "0,0.5\n0.5,0\n",
]
GRAPH = (
    '<graphml><key id="r" for="edge" attr.name="reliability"><default>0.5</default></key>'
    '<key id="mission_time"/><key id="terminals"/><graph edgedefault="directed">'
    '<data key="mission_time">9</data><data key="terminals">["a", "d"]</data>'
    '<node id="a"/><node id="d"/><edge source="a" target="d"><data key="r">0.9</data></edge>'
    "</graph></graphml>"
)


def workbook():
    book, stream = Workbook(), io.BytesIO()
    for row in (["time", "status"], [3, "F"], [5.5, "S"]):
        book.active.append(row)
    book.save(stream)
    return stream.getvalue()


def archive(path):
    library = ts.Library(path.with_name("source.sqlite"))
    seal = ts.Component("seal", life=ts.fit([3, 5], [7], distribution="weibull"))
    library.add(ts.series(seal, name="pump"), tags=["wet"])
    return library.export()


def fit(path):
    result = ts.fit(path, time=10, distribution=["exponential", "weibull"])
    return result.to_dict(), result._document()


READERS = {
    "life": (lambda _: LIFE, fit),
    "links": (
        lambda _: LINKS,
        lambda path: read_link_table(path, terminals="all", reliability=0.9),
    ),
    "graphml": (lambda _: [GRAPH], read_graphml),
    "workbook": (lambda _: [workbook()], fit),
    "archive": (lambda path: [archive(path)], lambda path: ts.Library().import_(path)),
}


def damaged(sample, chance):
    content = sample.encode() if isinstance(sample, str) else sample
    for _ in range(chance.randint(1, 3)):
        at = chance.randrange(len(content) + 1)
        end = at + chance.choice([0, 0, 1, 1, 2, 5, 20])
        content = content[:at] + chance.choice(PIECES).encode() + content[end:]
    return content


@pytest.mark.parametrize("kind", READERS)
def test_damage_never_crashes_a_reader(kind, tmp_path):
    path, chance = tmp_path / "damaged", random.Random(RUNS)
    samples, read = READERS[kind][0](path), READERS[kind][1]
    for sample in samples:
        path.write_bytes(sample.encode() if isinstance(sample, str) else sample)
        assert read(path) is not None
    for _ in range(RUNS):
        path.write_bytes(damaged(chance.choice(samples), chance))
        with contextlib.suppress(InputError):
            read(path)
