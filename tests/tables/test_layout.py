"""Finding the table among titles, notes, summaries and other tables."""

import pytest

from tests.tables.helpers import HEADER, ROWS, answers, asked, cells, lines, places, read, said

HEAD, *BODY = lines()
LAYOUTS = {
    "title": ["Coating screen", "", HEAD, *BODY],
    "title without a gap": ["Coating screen,,,,,", HEAD, *BODY],
    "preamble": ["Project:,Topcoat", "Oven,120", "", HEAD, *BODY],
    "wide preamble": ["Project,Topcoat,Site,North", "", HEAD, *BODY],
    "group names": [",Recipe,,,Results,", HEAD, *BODY],
    "numbered names above": ["ID,Factor 1,Factor 2,Factor 3,Response 1,Response 2", HEAD, *BODY],
    "units": [HEAD, ",wt%,wt%,,µm,GU", *BODY],
    "dashes for units": [HEAD, "-,-,-,-,-,-", *BODY],
    "spacer rows": [HEAD, "", *BODY[:2], ",,,,,", "", *BODY[2:], ",,,,,"],
    "spacer column": [line.replace(",", ",,", 1) for line in [HEAD, *BODY]],
    "indented": [f",,{line}" for line in [HEAD, *BODY]],
    "repeated header": [HEAD, *BODY[:2], "", HEAD.upper(), *BODY[2:]],
    "repeated header and units": [HEAD, ",%,%,,µm,", *BODY[:2], HEAD, ",%,%,,µm,", *BODY[2:]],
    "translated header": [HEAD, *BODY[:2], "编号,树脂,填料,底漆,Film (µm),Gloss", *BODY[2:]],
    "a remark among the runs": [HEAD, *BODY[:2], "new resin from here", *BODY[2:]],
    "mean": [HEAD, *BODY, "Mean,66.9,33.1,,350,74.5"],
    "statistics": [HEAD, *BODY, "", "Average:,66.9,33.1,,350,74.5", "SD,10.6,10.6,,700,12", "Max,80,45,,1400,88"],
    "total in the middle of a row": [HEAD, *BODY, ",,,Total,1400.1,223.5"],
    "means of each round": [HEAD, *BODY[:2], "Mean,66,34,,1,71", *BODY[2:], "Mean,68,32,,699,76"],
    "total with a longer label": [HEAD, *BODY, "Average gloss,,,,,74.5"],
    "unlabelled total": [HEAD, *BODY, ",267.75,132.25,,1400.075,223.5"],
    "footnotes": [HEAD, *BODY, "", "* measured next day", "Humidity,45", "Checked by,QC"],
    "formulas dragged down": [HEAD, *BODY, ",,,,,#DIV/0!"],
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_reads_like_the_clean_table(layout):
    assert cells(read("\n".join(LAYOUTS[layout]))) == [HEADER, *ROWS]


@pytest.mark.parametrize("layout", sorted(set(LAYOUTS) - {"spacer rows", "indented"}))
def test_nothing_is_left_out_silently(layout):
    assert read("\n".join(LAYOUTS[layout])).findings


def test_rows_are_numbered_as_in_the_spreadsheet():
    table = read("\n".join(["Title", "", HEAD, BODY[0], "", BODY[1], "Mean,66,34,,1,71"]))
    assert (table.header_row, table.row_numbers) == (3, (4, 6))
    assert places(table, "changed") == [(1, None), (7, None)]


def test_units_are_kept_beside_the_names():
    table = read("Run,Temp,Dose,pH,Size\nunit,°C,[mg/kg],-,(nm)\n1,20,5,7,90\n2,30,6,8,95")
    assert table.columns == ("Run", "Temp", "Dose", "pH", "Size")
    assert table.units == {"Temp": "°C", "Dose": "mg/kg", "Size": "nm"}


@pytest.mark.parametrize(
    ("head", "names"),
    [
        ("Run,Size,,PDI,\n,mean,sd,mean,sd", ("Run", "Size mean", "Size sd", "PDI mean", "PDI sd")),
        (",Fresh,,Aged,\nRun,Size,PDI,Size,PDI", ("Run", "Fresh Size", "Fresh PDI", "Aged Size", "Aged PDI")),
        ("Run,Oil,Flow,Drop,Zeta\n,,rate,size,potential", ("Run", "Oil", "Flow rate", "Drop size", "Zeta potential")),
        (",Recipe,,Results,\nRun,Oil,Wax,Size,PDI\n,%,%,nm,", ("Run", "Oil", "Wax", "Size", "PDI")),
    ],
)  # fmt: skip
def test_two_header_rows(head, names):
    assert read(f"{head}\n1,2,3,4,5\n2,3,4,5,6").columns == names


@pytest.mark.parametrize(
    ("text", "count"),
    [
        ("Run,Primer,a,b\nR1,Zinc,gelled,cloudy\nR2,Iron,1,2\nR3,Tin,3,4", 3),
        ("Run,Primer,a,b\nR1,Zinc,1,2\nR2,Iron,failed,failed\nR3,Tin,3,4", 3),
        ("Run,a,b\nR1,1,2\nR2,,\nR3,3,4\nR4,,", 4),
        ("Run,a,b\nR1,,\nR2,,", 2),
        ("Run,Stable\nR1,yes\nR2,no\nR3,", 3),
        ("Level,a,b\nMin,1,2\nMax,3,4\nMin,5,6\nMax,7,8", 4),
        ("Grade,a,b\nAverage,1,2\nFine,3,4\nAverage,5,6", 3),
        ("Name,a,b\nControl,1,2\nStd,3,4\nMax,4,5", 3),
        ("Run,a,b\n1,1,10\n2,3,30\n3,2,20\n4,2,20", 4),
        ("Primer,a,b\nZinc,1,2\nIron,3,4\n\nTin,5,6", 3),
    ],
)
def test_odd_runs_are_still_runs(text, count):
    table = read(text)
    assert (table.header_row, len(table.rows)) == (1, count)


def test_numbers_as_names_are_asked_about():
    text = "Dose,0,24,48\n5,1.5,2.5,3\n10,2,3,4"
    assert "No header was found" in str(asked(text))
    assert [table.columns for table in answers(text)] == [("Dose", "0", "24", "48")]


@pytest.mark.parametrize("text", ["\n".join(BODY), "R2-01\tpass\nR2-02\tfail"])
def test_a_table_without_a_header_loses_no_run(text):
    assert "No header was found: row 1" in str(asked(text))


@pytest.mark.parametrize(
    ("text", "row"),
    [
        ("Run,Oil,Size\nTarget,,100\n1,2,3\n2,3,4", 2),
        ("Name,Oil,Size\nA,1,2\nB,3,4\nMax,3,4", 4),
        ("Run,Oil,Size\n1,2,3\n2,3,4\n\nTime,0,24\n5,30,40", 5),
        ("Solvent,a,b\nTHF,trace,none\nDMF,4,5\nDCM,6,7", 1),
    ],
)
def test_a_row_that_may_or_may_not_be_a_run_is_doubted(text, row):
    assert places(read(text), "doubted") == [(row, None)]


def test_a_run_with_words_for_results_survives_the_question():
    assert answers("Solvent,a,b\nDMF,4,5\nTHF,trace,none\nDCM,6,7")[-1].column("a") == [4, "trace", 6]


def test_the_header_row_can_be_chosen():
    table = read("Run,Oil,Size\nNo,Fat,Width\n1,2,3\n2,3,4", header_row=2)
    assert cells(table) == [["No", "Fat", "Width"], [1, 2, 3], [2, 3, 4]]


@pytest.mark.parametrize("gap", ["\n", "\n\n", "\n\nStorage test\n"])
def test_tables_above_each_other_are_asked_about(gap):
    text = f"Run,Oil,Size\n1,10,90\n2,20,95{gap}Run,Oil,Haze\n3,30,0.1\n4,40,0.2"
    assert "several tables" in str(asked(text))
    first, second, joined = answers(text)
    assert cells(first) == [["Run", "Oil", "Size"], [1, 10, 90], [2, 20, 95]]
    assert "Another table" in said(first, "doubted")
    assert cells(second) == [["Run", "Oil", "Haze"], [3, 30, 0.1], [4, 40, 0.2]]
    assert joined.column("Run") == [1, 2, 3, 4]


def test_reordered_columns_are_never_joined():
    text = "Run,Oil,Wax\n1,10,90\n2,20,80\nRun,Wax,Oil\n3,70,30"
    assert [table.column("Oil") for table in answers(text)] == [[10, 20], [30]]


def test_a_small_table_below_is_asked_about():
    text = "\n".join([HEAD, *BODY, "", "Material,Density", "Resin,1.1", "Filler,2.7"])
    first, second = answers(text)[:2]
    assert cells(first) == [HEADER, *ROWS]
    assert cells(second) == [["Material", "Density"], ["Resin", 1.1], ["Filler", 2.7]]


@pytest.mark.parametrize(
    ("text", "right"),
    [
        ("Oil,Size,,Oil,Size\n1,2,,5,6\n3,4,,7,8", [["Oil", "Size"], [5, 6], [7, 8]]),
        ("Oil,Size,,Stock,Price\n1,2,,Wax,6\n3,4,,,", [["Stock", "Price"], ["Wax", 6]]),
    ],
)
def test_tables_side_by_side_are_asked_about(text, right):
    assert "side by side" in str(asked(text))
    first, second, joined = answers(text)
    assert cells(first) == [["Oil", "Size"], [1, 2], [3, 4]]
    assert cells(second) == right
    assert len(joined.columns) == 4


def test_results_beyond_a_spacer_may_be_unfinished():
    assert cells(read("Oil,Wax,,Size,PDI\n1,2,,5,6\n3,4,,,"))[2] == [3, 4, None, None]
