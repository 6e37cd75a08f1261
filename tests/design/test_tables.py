"""Reading tables of choices and stocks."""

import contextlib

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import tieset as ts
from tieset.formats.choices import choices_of, stock_of
from tieset.formats.tables import parse_table

PLAIN = "subsystem,choice,reliability,cost\na,x,0.9,1.5\na,y,0.95,2\nb,x,0.8,1\n"


def best(text):
    return ts.optimize(choices_of(parse_table(text, "c.csv")), limits={"cost": 6})


@pytest.mark.parametrize(
    "text",
    [
        PLAIN.replace(",", ";").replace(".", ",").encode("utf-16"),
        "Offers\n\n" + PLAIN.replace("choice", "Type").replace("cost", "Cost (EUR)"),
        PLAIN.replace("0.95", "95%").replace("\n", ",note\n").replace("cost,note", "cost,remark"),
    ],
)
def test_tables_as_people_save_them(text):
    assert best(text).design == best(PLAIN).design == {"a": {"x": 2}, "b": {"x": 3}}


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("0.95", "95", "c.csv:3: .*from 0 to 1"),
        ("0.95,2", "0.95,", "c.csv:3: the row has no 'cost'"),
        ("0.95,2", "0.95,two", "c.csv:3: .*'two' is not a number"),
        ("0.95,2", "0.95,-2", "c.csv:3: cost must be"),
        ("a,y", "a,x", "c.csv:3: .*'x' twice"),
        ("a,y", "A,y", "c.csv:3: .*'A' is nearly 'a'"),
        ("reliability", "failure rate (FIT)", "is scaled"),
        ("subsystem", "group", "no column 'subsystem'"),
        ("reliability", "quality", "has no column of 'reliability'"),
        ("cost", "max_unit", "Did you mean 'max units'"),
    ],
)
def test_faults_are_placed(old, new, words):
    with pytest.raises(ts.InputError, match=words):
        best(PLAIN.replace(old, new))


@pytest.mark.filterwarnings("ignore::tieset.errors.TiesetWarning")
@settings(max_examples=200)
@given(
    st.lists(
        st.tuples(
            st.integers(0, len(PLAIN)),
            st.integers(0, 4),
            st.sampled_from(
                [*'019,;.-"\n#%é', "", "1e308", "1e-300", "nan", ",k", ",mttf", "kind"]
            ),
        ),
        max_size=4,
    )
)
def test_damaged_tables_give_a_fitting_design_or_a_refusal(edits):
    text = PLAIN
    for at, length, new in edits:
        text = text[:at] + new + text[at + length :]
    with contextlib.suppress(ts.InputError):
        choices = choices_of(parse_table(text))
        assert ts.optimize(choices, limits={"cost": 6}, max_units=4).used["cost"] <= 6
    with contextlib.suppress(ts.InputError):
        assert 0 <= ts.assemble(stock_of(parse_table(text)), sizes=[1, 1]).expected_working <= 2
