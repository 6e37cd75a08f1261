"""Damaged files are refused with a place, or else give a model that can be written and read."""

import random
import re
from pathlib import Path

import pytest

import tieset as ts
from tests.formats.psa import TIME, call, event, gate, group, refs, tree
from tieset.formats.model_reader import read_model_text
from tieset.formats.model_writer import model_text
from tieset.formats.open_psa.reader import read_open_psa

pytestmark = pytest.mark.filterwarnings("ignore::tieset.TiesetWarning")
EVERY_KEY = Path(__file__).with_name("every_key_v1.yaml").read_text()
YAML = re.sub(r"  (measured:\n|stored:).*\n", "", EVERY_KEY)  # those need other files
XML = tree(
    gate("top", call("or", refs("a", "h", "c.g"), call("cardinality", refs(*"bxy"), min=1, max=2))),
    call(
        "define-component",
        gate("g", call("atleast", refs(*"def"), min=2)),
        name="c",
        role="private",
    ),
    call("define-house-event", '<label>H</label><constant value="false"/>', name="h"),
    call("define-parameter", call("lognormal-deviate", 1e-4, 3, 0.9), name="p", unit="hours-1"),
    event("a", call("GLM", 0.1, '<parameter name="p"/>', 0.1, TIME)),
    event("b", call("periodic-test", 1e-3, 0.1, 100, 10, TIME)),
    event("d", call("switch", call("case", call("lt", TIME, 5), 0.1), call("pow", 0.5, 2))),
    event("e", call("Weibull", 900, 2, 0, TIME)),
    event("f", call("beta-deviate", 1, 9)),
    group("alpha-factor", "xy", call("exponential", 1e-5, TIME), 0.9, 0.1),
)
ODD = [
    *(
        "",
        "0",
        "-1",
        "1e400",
        "1e-400",
        "1e300",
        "nan",
        "9" * 400,
        "null",
        "true",
        "[]",
        "{}",
        "[[]]",
    ),
    *(
        "[a]",
        "{a: b}",
        "''",
        "*like",
        "<<",
        "?",
        "\0",
        "\\ud800",
        "é",
        "mission_time",
        "<a/>",
        "&a;",
    ),
]


def damaged(text, rng):
    pieces = re.findall(r"[\w.-]+|.", text, re.S)
    words = [at for at, piece in enumerate(pieces) if piece[-1].isalnum()]
    for _ in range(rng.choice([1, 1, 2, 3])):
        at, other = rng.choice(words), rng.choice([rng.choice(ODD), pieces[rng.choice(words)]])
        match rng.randrange(5):
            case 0:
                pieces[rng.randrange(len(pieces))] = other
            case 1:  # everywhere, so that tags still match
                pieces = [other if piece == pieces[at] else piece for piece in pieces]
            case _:
                pieces[at] = other
    text = "".join(pieces)
    if rng.random() < 0.4 and (spans := list(re.finditer(r"\{[^{}]*\}|\[[^][]*\]|<[^<]*/>", text))):
        span, other = rng.choice(spans), rng.choice([rng.choice(ODD), rng.choice(spans)[0]])
        text = text[: span.start()] + other + text[span.end() :]
    return text


def survives(text, is_xml):
    try:
        model = read_open_psa({"m": text.encode()}) if is_xml else read_model_text(text, "m")
    except ts.InputError as error:
        assert error.place, text
        return None
    written = model_text(model)
    assert model_text(read_model_text(written)) == written, text
    return model


@pytest.mark.parametrize(("text", "runs"), [(YAML, 400), (XML, 1500)], ids=["yaml", "xml"])
def test_damaged_files(text, runs):
    rng = random.Random(1)
    assert survives(text, text is XML)
    read = [survives(damaged(text, rng), text is XML) for _ in range(runs)]
    assert 0 < sum(map(bool, read)) < runs / 2
