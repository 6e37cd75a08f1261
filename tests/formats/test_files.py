import gzip
import io
from pathlib import Path

import pytest

import tieset as ts
from tieset.files import read_bytes, replacing, write_file


def test_the_size_limit_holds_before_and_after_unpacking(tmp_path):
    for content in (b" " * 2**21, gzip.compress(b" " * 2**21)):
        (tmp_path / "big").write_bytes(content)
        with pytest.raises(ts.InputError, match="limit of 1 MB"):
            read_bytes(tmp_path / "big", limit=2**20)


def test_a_failed_write_leaves_the_old_file_and_no_draft(tmp_path):
    file = tmp_path / "m.yaml"
    file.write_text("old")
    with pytest.raises(KeyboardInterrupt), replacing(file) as stream:
        stream.write(b"half")
        raise KeyboardInterrupt
    assert (file.read_text(), list(tmp_path.iterdir())) == ("old", [file])


def test_a_write_follows_a_link_and_keeps_the_permissions(tmp_path):
    file, link = tmp_path / ("m" * 250), tmp_path / "link"
    file.touch(mode=0o600)
    link.symlink_to(file)
    write_file(link, "new")
    assert (file.read_text(), file.stat().st_mode & 0o777) == ("new", 0o600)


def test_convert_through_every_format(tieset):
    tieset("examples", "bridge")
    source = "bridge.yaml"
    expected = tieset("analyze", source, "--json").json["availability"]
    for target in ("a.json", "b.xml.gz", "c.YML"):
        assert tieset("convert", source, "-o", target, "--json").json["components"] == 5
        source = target
    assert tieset("analyze", source, "--json").json["availability"] == pytest.approx(expected)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("convert bridge.yaml -o m.doc", "must end in"),
        ("convert bridge.yaml -o absent/m.yaml", "cannot be written"),
        ("analyze absent.yaml", "cannot be read"),
        ("analyze cut.xml.gz", "damaged gzip"),
        ("analyze bridge.yaml plant.yaml", "only an Open-PSA model"),
        ("analyze bridge.yaml --source a", "for link tables"),
        ("examples brige", "Did you mean 'bridge'"),
    ],
)
def test_commands_refuse_clearly(tieset, arguments, words):
    tieset("examples", "bridge", "plant")
    Path("cut.xml.gz").write_bytes(gzip.compress(b"<opsa-mef/>")[:-9])
    run = tieset(*arguments.split())
    assert (run.status, words in run.err) == (2, True), run.err


def test_standard_input_is_known_by_its_content(tieset, monkeypatch):
    tieset("examples", "all")
    for name in ("tank.xml", "bridge.yaml"):
        monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(Path(name).read_bytes())))
        assert tieset("analyze", "-", "--json").json == tieset("analyze", name, "--json").json


def test_examples_are_described_come_with_their_data_and_spare_changed_files(tieset):
    assert all(tieset("examples", "--json").json["examples"].values())
    tieset("examples", "lives", "-o", "new")
    assert ts.load("new/lives.yaml").components
    Path("new/lives.yaml").write_text("mine")
    assert "--force" in tieset("examples", "lives", "-o", "new").err
    assert Path("new/lives.yaml").read_text() == "mine"
    assert tieset("examples", "lives", "-o", "new", "--force").status == 0
    assert ts.load("new/lives.yaml").components
