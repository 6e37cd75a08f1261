"""Short ways to write Open-PSA, and SCRAM's opinion of it."""

import shutil
import subprocess

import pytest
from lxml import etree

TIME = "<system-mission-time/>"
needs_scram = pytest.mark.skipif(not shutil.which("scram"), reason="scram is not on the PATH")


def call(tag, *arguments, **attributes):
    """An element whose numbers become floats."""
    inside = "".join(
        each if isinstance(each, str) else f'<float value="{each}"/>' for each in arguments
    )
    given = "".join(f' {key}="{value}"' for key, value in attributes.items())
    return f"<{tag}{given}>{inside}</{tag}>"


def refs(*names):
    return "".join(f'<event name="{name}"/>' for name in names)


def gate(name, formula, **attributes):
    return call("define-gate", formula, name=name, **attributes)


def event(name, value, **attributes):
    return call("define-basic-event", value, name=name, **attributes)


def tree(*definitions):
    """A file in which the definitions begin on line 2, one to a line."""
    lines = "\n".join(definitions)
    return f'<opsa-mef><define-fault-tree name="t">\n{lines}\n</define-fault-tree></opsa-mef>\n'


def group(model, members, distribution, *factors, name="g"):
    listed = call("members", *(f'<basic-event name="{member}"/>' for member in members))
    given = call("factors", *(call("factor", factor) for factor in factors))
    content = listed, call("distribution", distribution), given
    return call("define-CCF-group", *content, name=name, model=model)


def scram(*files, time=8760):
    """The probability of each top event, to the six digits that SCRAM prints."""
    options = ["--bdd", "--probability", "true", "--ccf", "true", "-l", "1"]
    command = ["scram", *options, "--mission-time", str(time), *map(str, files)]
    done = subprocess.run(command, capture_output=True, timeout=60)
    assert done.returncode == 0, done.stderr.decode()
    results = etree.fromstring(done.stdout).iter("sum-of-products")
    return {each.get("name"): float(each.get("probability")) for each in results}
