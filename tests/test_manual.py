"""Runs the README and each page of the manual, in a folder that holds the shipped examples.

A block that begins `# file: NAME` is written to that file. In a console block each `$` line is
run, and each line under it must appear in the output. Python blocks are run in order.
"""

import re
import shlex
import shutil
from pathlib import Path

import pytest

from tieset.examples import example_files

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"^```(\w*)\n(.*?)^```", re.M | re.S)


def squeezed(text):
    return "".join(text.split())


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_the_examples_do_what_the_page_says(page, tieset, capsys):
    for example in example_files():
        shutil.copy(example, ".")
    names = {}
    for language, body in BLOCK.findall(page.read_text("utf-8")):
        if file := re.match(r"# file: (\S+)\n", body):
            Path(file[1]).write_text(body[file.end() :], "utf-8")
        elif language == "python":
            exec(body, names)
        elif language == "console":
            for turn in re.split(r"^\$ ", body.replace("\\\n", " "), flags=re.M)[1:]:
                command, *shown = turn.splitlines()
                program, *arguments = shlex.split(command, comments=True)
                assert program == "tieset"
                run = tieset(*arguments)
                refuses = any(line.startswith("error:") for line in shown)
                assert bool(run.status) == refuses, f"{command}\n{run.err}"
                for line in shown:
                    found = squeezed(line) in squeezed(run.out + run.err) or line.strip() == "..."
                    assert found, f"{command}\n{line}\nis not in\n{run.out}{run.err}"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\((?!http)([^)#]+)", BLOCK.sub("", page.read_text("utf-8")))
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_the_readme_lists_every_page():
    readme = PAGES[0].read_text("utf-8")
    assert [page.name for page in PAGES[1:] if f"(docs/{page.name})" not in readme] == []
