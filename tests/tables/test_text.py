"""Encodings, separators and line ends."""

import unicodedata

import pytest

from engine.errors import InputError
from tests.tables.helpers import HEADER, ROWS, answers, asked, cells, lines, places, read, said

CLEAN = "\n".join(lines()) + "\n"
FORMS = {
    "utf-8": CLEAN.encode(),
    **{name: CLEAN.encode(name) for name in ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]},
    "crlf": CLEAN.replace("\n", "\r\n").encode(),
    "cr": CLEAN.replace("\n", "\r").encode(),
    "doubled cr": CLEAN.replace("\n", "\r\r\n").encode(),
    "no last line end": CLEAN.rstrip().encode(),
    "dos end mark": CLEAN.encode() + b"\x1a",
    "stray nul": CLEAN.replace("None", "None\0").encode(),
    "split accents": unicodedata.normalize("NFD", CLEAN).encode(),
    "tabs": "\n".join(lines("\t")).encode(),
    "bars": "\n".join(lines("|")).encode(),
    "semicolons": "\n".join(lines(";")).encode(),
    "decimal commas": "\n".join(lines(";", ",")).encode("cp1252"),
    "sep line": "\n".join(["sep=;", *lines(";", ",")]).encode("utf-8-sig"),
    "rare declared separator": "\n".join(["sep=^", *lines("^")]).encode(),
    "padded": "\n".join(f" {line} " for line in lines(" , ")).encode(),
    "quoted": "\n".join(f'"{line}"' for line in lines('","', ",")).encode(),
    "trailing separators": "\n".join(f"{line},," for line in lines()).encode(),
    "pasted": "\r\n".join(lines("\t")),
    "pasted decimal commas": "\n".join(lines("\t", ",")),
}


@pytest.mark.parametrize("form", FORMS)
def test_reads_like_the_clean_file(form):
    table = read(FORMS[form])
    assert cells(table) == [HEADER, *ROWS]
    assert table.row_numbers == (2, 3, 4, 5)


def test_a_clean_file_has_no_findings():
    table = read(CLEAN.encode())
    assert (table.findings, table.sheets, table.sheet, table.header_row, table.decimal) == ((), (), None, 1, ".")


def test_the_frame_has_floats_where_it_can():
    frame = read(CLEAN).frame()
    assert frame.Gloss.dtype == float and frame.Gloss.isna().tolist() == [False, True, False, False]
    assert frame.Primer.tolist() == ["None", "Époxy", "NA", "Époxy"]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("x y\n1 2.5\n3 4\n", [["x", "y"], [1, 2.5], [3, 4]]),
        ("x y\n1,5 2,5\n3,5 4\n", [["x", "y"], [1.5, 2.5], [3.5, 4]]),
        ("Flow rate   Size\n  1.5        20\n  2          30\n", [["Flow rate", "Size"], [1.5, 20], [2, 30]]),
        ("Film size\n1,5\n2,25\n", [["Film size"], [1.5], [2.25]]),
        ("Primer\nred oxide\nzinc\n", [["Primer"], ["red oxide"], ["zinc"]]),
        ("m, g;v, mL\n1,5;2,5\n3,5;4,5\n", [["m, g", "v, mL"], [1.5, 2.5], [3.5, 4.5]]),
        ("x,y,note\n1,2,a;b\n3,4,c;d\n", [["x", "y", "note"], [1, 2, "a;b"], [3, 4, "c;d"]]),
        ('x,"two\nlines"\n1,"a ""b""\nc"\n', [["x", "two lines"], [1, 'a "b"\nc']]),
        ('x,pipe\n1,2" wide\n2,thin\n', [["x", "pipe"], [1, '2" wide'], [2, "thin"]]),
        ('ID,y\n="007",1\n', [["ID", "y"], ["007", 1]]),
    ],
)
def test_separators_and_quotes(text, expected):
    assert cells(read(text)) == expected


def test_a_guessed_code_page_is_pointed_out():
    assert "Film (µm)" in said(read(FORMS["cp1252"]), "doubted")


@pytest.mark.parametrize(
    ("word", "encoding"),
    [("Выход", "cp1251"), ("Stężenie", "cp1250"), ("粒径", "gb18030"), ("収率", "cp932"), ("Größe", "mac_roman")],
)
def test_other_code_pages_are_asked_about(word, encoding):
    content = f"x,{word}\n1,2\n".encode(encoding)
    assert "encoding" in str(asked(content))
    assert ("x", word) in [table.columns for table in answers(content)]
    assert read(content, encoding=encoding).columns == ("x", word)


def test_one_legacy_letter_in_utf8_is_mended():
    table = read(CLEAN.encode().replace(b"None", b"N\xf6ne"))
    assert table.column("Primer")[:2] == ["Nöne", "Époxy"]
    assert places(table, "doubted") == [(2, None)]


def test_a_short_row_is_doubted():
    table = read("x,y,z\n1,2,3\n4,5\n")
    assert cells(table)[2] == [4, 5, None]
    assert places(table, "doubted") == [(3, None)]


@pytest.mark.parametrize(
    ("content", "options", "words"),
    [
        (b"", {}, "empty"),
        (b"x,y\n", {}, "no rows under the header in row 1"),
        (b"x,y\n1,2\n3,4,5\n", {}, "Row 3 has 3 values"),
        (b"x,y,note\n1,2,\n3,4,5,\n6,7,\n", {}, "Row 3 has 4 values"),
        (b'x,y\n1,2\n3,"a\n4,b\n', {}, "Row 3 opens a quotation mark"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR\0\0\1", {}, "neither text nor a workbook"),
        (b"<html><table><tr><td>1,2", {}, "web page"),
        (b"x,y\n1,\xe9\n", {"encoding": "utf-8"}, "not utf-8"),
        (b"x,y\n1,2\n", {"encoding": "klingon"}, "no encoding called"),
        (b"x,y\n1,2\n", {"header_row": 9}, "Row 9 is empty"),
    ],
)
def test_refusals_name_the_file_and_the_cause(content, options, words):
    with pytest.raises(InputError, match=f"^runs: .*{words}"):
        read(content, **options)
