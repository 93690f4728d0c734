"""What a workbook says by the way that a cell is formatted."""

import pytest

from engine.intake.mending import likely_number
from engine.tables import parse_cell
from tests.tables.helpers import FIXTURES, places, read, said, workbook

HEAD = [["Oil", "Result"]]


def formatted(code, *values):
    def edit(book, page):
        for row, value in enumerate(values, 1):
            page.write_row(row, 0, [row])
            page.write_number(row, 1, value, book.add_format({"num_format": code}))

    return read(workbook(edit, Runs=HEAD)).column("Result")


@pytest.mark.parametrize(
    ("code", "stored", "meant"),
    [
        ("mm:ss.0", [11.6 / 86_400, 71.8 / 86_400], [11.6, 71.8]),
        ("[m]", [1 / 24, 1.5], [60, 2160]),
        ("[h]", [0.5, 2], [12, 48]),
        ("[ss].00", [1.25 / 86_400, 90 / 86_400], [1.25, 90]),
        ('[=0]"-";0.0%', [0, 0.15], [0, 15]),
        ('[<0.005]"<1%";[>=0.995]">99%";0%', [0.001, 0.5, 1], [0.1, 50, 100]),
        ("[<1]0%;0", [0.25, 3], [25, 3]),
        ('0.0" a;b %";-0.0', [2.5, -2.5], [2.5, -2.5]),
    ],
)
def test_a_number_is_read_under_the_section_of_its_format_that_shows_it(code, stored, meant):
    assert formatted(code, *stored) == pytest.approx(meant)


@pytest.mark.parametrize(
    ("text", "number"), [("10³", 1e3), ("2.5 × 10⁻³", 2.5e-3), ("1,5x10^4", 1.5e4), ("210³", None)]
)
def test_powers_of_ten(text, number):
    assert parse_cell(text) == (number or text)


@pytest.mark.parametrize("kind", ["xlsx", "xls", "ods"])
def test_raised_digits_hidden_columns_and_struck_cells(kind):
    table = read((FIXTURES / f"marked.{kind}").read_bytes())
    assert table.column("Count") == [100, 1000, 25_000, 100, 1000]
    assert table.column("Size (m2)") == [9, 10, 11, 13, 12]
    assert places(table, "doubted") == [(None, "Old"), (6, None), (2, "Oil"), (3, "Size (m2)")]
    assert "“10²” was read as 10, and 1 more likewise. The raised digit was taken for a footnote" in said(table)


@pytest.mark.parametrize("kind", ["xlsx", "xls", "ods"])
def test_struck_and_lowered_digits_do_not_join_the_others(kind):
    table = read((FIXTURES / f"corrected.{kind}").read_bytes())
    assert table.column("H2O") == [21, "2\u03360\u033625", "56₂", "24\u0336", 26, 27]
    assert likely_number(table.column("H2O")[1]) == "25"
