import codecs
import zipfile

import pytest
from openpyxl import Workbook

from tieset.errors import InputError, TiesetWarning
from tieset.files import write_csv
from tieset.formats.tables import parse_table, read_table

ROWS = [["name", "time"], ["Süd", "12.5"], ["Nord", "7"]]
TEXT = "name,time\nSüd,12.5\nNord,7\n"


def numbers(text):
    table = parse_table(text).below(0)
    return table.column(len(table.header) - 1).numbers()


def workbook(path, **sheets):
    book = Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return path


@pytest.mark.parametrize(
    "content",
    [
        *(TEXT.encode(name) for name in ("utf-8", "utf-8-sig", "utf-16", "utf-32", "cp1252")),
        *(TEXT.encode(name) for name in ("utf-16-le", "utf-16-be")),
        codecs.BOM_UTF16_BE + TEXT.encode("utf-16-be"),
        *(TEXT.replace("\n", ending) for ending in ("\r\n", "\r", "\n\n", ",,\n", "\r\r\n")),
        *(TEXT.replace(",", mark) for mark in (";", "\t", "|", " ", "   ", " , ")),
        "sep=;\n" + TEXT.replace(",", ";"),
        "# a comment; with, marks\n" + TEXT + "\x1a",
        '"name","time"\n"Süd", "12.5"\n"Nord",7',
    ],
)
def test_every_way_of_saving_gives_the_same_cells(content):
    assert parse_table(content).rows == ROWS


def test_another_script_in_its_code_page():
    text = "name,time\nНасосная станция,1\nРезервный генератор,2\nГлавный выключатель,3\n"
    table = parse_table(text.encode("cp1251"))
    assert table.rows[1][0] == "Насосная станция"
    assert "not UTF-8" in table.notes[0]


def test_rows_keep_their_lines():
    table = parse_table('Title\n\na,b\n"two\nlines",1\n\nx,2\n')
    assert table.below(table.find_header(lambda names: "a" in names)).lines == [4, 7]


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ("a;t\nx;12,5\ny;1.234", [12.5, 1234]),
        ("a;t\nx;1.234,5\ny;1 234,5", [1234.5, 1234.5]),
        ('a,t\nx,"1,234.5"\ny,"2,000"', [1234.5, 2000]),
        ("a,t\nx,1.234\ny,1E-3", [1.234, 0.001]),
        ("t\n12,5\n7\n1,250", [12.5, 7, 1.25]),
        ("a,t\nx,99.9%\ny,−2", [0.999, -2]),
        ("a,t (%)\nx,50", [0.5]),
    ],
)
def test_numbers_in_local_spellings(text, values):
    assert numbers(text) == values


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("a;t\nx;1.234", ":2: .*could be 1.234 or 1234"),
        ("a\tt\nx\t1,234", ":2: .*could be"),
        ("a,t\nx,12,5", ":2: .*more cells"),
        ("a,t\nx,1\ny,1_0", ":3: .*not a number"),
        ("a,t\nx,1e999", "not a number"),
        ("a,t\nx,", "missing"),
        ('a,t\n"x,1\ny,2\nz,3', ":2: .*quotation mark"),
        (" \n", "empty"),
        ("a,t\nSüd,1\n".encode() + b"\xff,2", ":3: .*damaged"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR\0\0\0\1\0\0\0\1", "neither text"),
        (b"PK\x03\x04broken", "not a workbook"),
    ],
)
def test_unclear_input_is_refused(text, words):
    with pytest.raises(InputError, match=words):
        numbers(text)


def test_a_number_settled_by_the_separator_alone_warns():
    with pytest.warns(TiesetWarning, match="read as 1234"):
        assert numbers('a,t\nx,"1,234"') == [1234]


def test_text_guarded_against_spreadsheets_comes_back(tmp_path):
    write_csv(tmp_path / "t.csv", ["a", "b"], [["=1+1", "-x"]])
    assert read_table(tmp_path / "t.csv").rows[1] == ["=1+1", "-x"]


def test_sheets_are_chosen_by_content_or_name(tmp_path):
    path = workbook(tmp_path / "b.xlsx", About=[["hello"]], Data=[[], ["t"], [1.234], [2.0]])
    table = read_table(path, lambda sheet: sheet.rows[0] == ["t"])
    assert (table.below(0).column(0).numbers(), table.lines) == ([1.234, 2], [2, 3, 4])
    assert read_table(f"{path}#About").rows == [["hello"]]
    with pytest.raises(InputError, match=r"b\.xlsx#About"):
        read_table(path)


def test_numbers_typed_as_text_in_a_workbook(tmp_path):
    def column(*cells):
        path = workbook(tmp_path / "b.xlsx", Data=[["t"], *([cell] for cell in cells)])
        return read_table(path).below(0).column(0).numbers()

    assert column("2.300", "1.250,5") == [2300, 1250.5]
    for cells in (["2.300", 7], [1.234, "12,5"]):
        with pytest.raises(InputError, match="could be"):
            column(*cells)


def test_a_formula_without_its_value_warns(tmp_path):
    with pytest.warns(TiesetWarning, match="A2"):
        read_table(workbook(tmp_path / "b.xlsx", Data=[["t"], ["=1+1"]]))


def test_a_far_stray_cell_is_refused_before_it_fills_the_memory(tmp_path):
    small = zipfile.ZipFile(workbook(tmp_path / "b.xlsx", Data=[["t"], [1]]))
    with zipfile.ZipFile(tmp_path / "far.xlsx", "w") as far:
        for name in small.namelist():
            far.writestr(name, small.read(name).replace(b'r="A2"', b'r="XFD1048576"'))
    with pytest.raises(InputError, match="stray"):
        read_table(tmp_path / "far.xlsx")


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        *(("cp1251", names) for names in ("насос", "Насос Клапан", "ось бак", "НАСОС", "Вузол їх")),
        *(("gbk", names) for names in ("水泵", "冷却水泵 阀门", "电机 开关 入口 主泵")),
        *(("cp932", names) for names in ("ポンプ", "弁 電源", "冷却水ポンプ")),
        ("cp949", "펌프 밸브 전원"),
        *(("cp1252", names) for names in ("Größe Kühler", "été à", "µs °C", "Ø Å", "æø")),
        ("cp950", "電機 開關 入口"),
        ("cp1253", "Αντλία βαλβίδα"),
    ],
)
def test_short_tables_in_a_code_page(encoding, names):
    text = "name,time\n" + "".join(f"{name},1\n" for name in names.split())
    table = parse_table(text.encode(encoding))
    assert [row[0] for row in table.rows[1:]] == names.split()
    assert encoding in table.notes[0]
