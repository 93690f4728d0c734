"""Changes to a returned workbook outside the cells that were meant to be filled."""

import io
import os
import shutil
import subprocess

import openpyxl
import pytest

from engine.intake.loading import study_from
from engine.intake.results import preview_results, raises_questions, sheet_repairs, with_first_round
from engine.sheets import bench_sheet, to_csv, to_workbook
from engine.study import dump_study
from engine.study.rounds import open_round, round_recipes
from engine.tables import ReadOptions, read_table
from tests.intake.planned import EMPTY, PEG, RECIPES
from tests.tables.helpers import said, unzipped

STUDY = open_round(EMPTY, RECIPES.assign(score=[0.8, 0.5, 0.456], p_pass=[0.999, 0.5, 0.0]), "plan")
SHEET = bench_sheet(STUDY, round_recipes(STUDY, 1))
WORKBOOK = to_workbook(STUDY, SHEET, ["The  runs are few:\n- too few"])


@pytest.fixture
def book():
    return openpyxl.load_workbook(io.BytesIO(WORKBOOK))


def saved(book):
    book.save(buffer := io.BytesIO())
    return buffer.getvalue()


def read(book):
    return read_table(saved(book), "round-1.xlsx", wanted=["Lipid", "Size"])


def beside(page, label, column, after=""):
    start = next(it.row for it in page["A"] if (it.value or "").startswith(after))
    return page.cell(next(it.row for it in page["A"][start - 1 :] if (it.value or "").startswith(label)), column)


def under(book, header, run):
    return book["Runs"].cell(run + 1, list(SHEET).index(header) + 1)


def asked(table, study=STUDY):
    return " ".join(it.question.message for it in sheet_repairs(study, table, {}).meanings)


def answered(table, *labels, study=STUDY):
    mends = {}
    for label in labels:
        mends |= sheet_repairs(study, table, mends).meanings[0].answers[label]
    assert not sheet_repairs(study, table, mends)
    return preview_results(study, table, mends).study


def assert_silent(table, study=STUDY):
    preview = preview_results(study, table)
    assert (asked(table, study), preview.notes, preview.changes, said(table, "doubted")) == ("", (), (), "")


@pytest.mark.parametrize(
    ("page", "label", "column", "text", "meaning", "note"),
    [
        ("Materials", "PEG", 3, "50 g", "remark on a material", "PEG: 50 g"),
        ("Materials", "PEG", 4, "lot 7 failed QC", "remark on a material", "PEG: lot 7 failed QC"),
        ("Materials", "PEG", 1, "PEG 2000", "remark on a material", "PEG 2000"),
        ("Study", "Factor: Temp", 2, "high: 80", "use the Factors or the Goals page", "Factor: Temp: high: 80"),
        ("Study", "Seed", 2, 7, "only records the study", "Seed: 7"),
        ("Cards", "Cards to print", 7, "made on Monday", "remark on the runs", "made on Monday"),
    ],
)
def test_a_cell_on_another_page_is_named_with_its_likely_meaning(book, page, label, column, text, meaning, note):
    (cell := beside(book[page], label, column)).value = text
    table, where = read(book), f"“{page}”: “{text}” in {cell.coordinate}"
    assert where in asked(table) and meaning in asked(table) and where in said(table, "doubted")
    assert answered(table, "Leave out") == STUDY
    after = answered(table, "Keep as notes")
    assert all(run.values["Notes"].startswith(f"On the page {page}: ") for run in after.runs)
    assert all(run.values["Notes"].endswith(note) for run in after.runs)
    assert not asked(table, after) and not preview_results(after, table).changes


@pytest.mark.parametrize(
    ("label", "column", "text"),
    [("R1-02", 6, "done"), ("Best", 1, "cloudy"), ("PEG", 3, "skipped"), ("For a", 6, "x"), ("Temp", 6, 41)],
)
def test_what_is_typed_around_a_card_belongs_to_its_run(book, label, column, text):
    beside(book["Cards"], label, column, after="R1-02").value = text
    beside(book["Cards"], "Size", 2, after="R1-02").value = 95
    runs = answered(read(book), "Keep as notes").runs
    assert [run.values.get("Size") for run in runs] == [None, 95, None]
    assert [run.values.get("Notes", "").endswith(str(text)) for run in runs] == [False, True, False]


def test_a_card_whose_title_was_typed_over_gives_nothing_to_the_card_before(book):
    beside(book["Cards"], "Size", 2, after="R1-02").value = 95
    beside(book["Cards"], "R1-02", 1).value = "again"
    assert "“95”" in asked(read(book)) and answered(read(book), "Leave out") == STUDY


def test_a_setting_typed_over_on_the_card_of_a_round_that_was_never_accepted(book):
    beside(book["Cards"], "Temp", 2, after="R1-03").value = "33 °C"
    assert [run.values["Temp"] for run in answered(read(book), study=EMPTY).runs] == [25, 40, 33]


@pytest.mark.parametrize("page", ["Log", "Runs"])
def test_a_line_that_names_a_run_goes_to_that_run(book, page):
    (book[page] if page in book else book.create_sheet(page))["B9"] = "R1-02 failed: it gelled"
    runs = answered(read(book), "Keep as notes", "The run failed").runs
    assert [(run.status, "Notes" in run.values) for run in runs] == [("ok", False), ("failed", True), ("ok", False)]


def test_a_card_has_every_digit_of_a_setting():
    sheet = to_workbook(STUDY, SHEET.assign(**{"Temp (°C)": 13560063.0}))
    assert beside(openpyxl.load_workbook(io.BytesIO(sheet))["Cards"], "Temp", 2).value == "13560063 °C"


def test_results_on_an_added_page(book):
    page = book.create_sheet("Zetasizer")
    for row in [["Monday"], ["Sample", "Size (nm)"], ["R1-03", 77.5], ["r1-01", "80,5"]]:
        page.append(row)
    after = answered(read(book), "They are the results")
    assert [run.values.get("Size") for run in after.runs] == [80.5, None, 77.5] and not asked(read(book), after)


def test_a_renamed_page_of_runs_still_has_its_cards(book):
    beside(book["Cards"], "Size", 2, after="R1-02").value = 95
    book["Runs"].title = "Round 1"
    assert answered(read(book)).runs[1].values["Size"] == 95


@pytest.mark.parametrize("as_workbook", [True, False])
@pytest.mark.parametrize("header", ["Predicted Size (nm)", "Predicted score", "Predicted chance of meeting all specs"])
def test_a_number_in_a_column_for_reading_joins_the_notes(book, header, as_workbook):
    under(book, header, 2).value, under(book, "Size", 2).value = 12, 90
    sheet = SHEET.astype(object)
    sheet.loc[1, [header, "Size"]] = [12, 90]
    table = read(book) if as_workbook else read_table(to_csv(sheet), "round-1.csv")
    assert [run.values.get("Notes") for run in answered(table).runs] == [None, f"{header}: 12", None]


def test_a_result_over_its_prediction_in_a_round_that_was_never_accepted(book):
    under(book, "Predicted Size (nm)", 2).value = 88
    assert answered(read(book), "They are the results", study=EMPTY).runs[1].values["Size"] == 88


def test_what_was_deleted_is_named(book):
    under(book, PEG, 1).value = beside(book["Materials"], "PEG", 3).value = None
    book["Runs"].delete_rows(3)
    preview = preview_results(STUDY, read(book))
    assert f"“Runs”: {PEG} in row 2 and what was row 3." in preview.notes[0]
    assert "“Materials”: PEG in row 3." in preview.notes[1] and preview.study == STUDY


def test_moving_rows_and_columns_changes_no_cell(book):
    book["Runs"].move_range("A2:Z2", rows=3)
    book["Runs"].delete_rows(2)
    book["Runs"].delete_cols(list(SHEET).index("Why picked") + 1)
    book["Materials"].insert_cols(2)
    book["Study"].insert_rows(3)
    book.create_sheet("Sheet1")
    assert_silent(read(book))


def test_another_batch_size_is_no_alarm(book):
    assert_silent(read(book), STUDY.changed(sheet={"batch": 20}, name="Renamed", seed=5))
    for header in SHEET.filter(like="Amount of"):
        under(book, header, 0).value = header.replace("500", "250")
        for run in (1, 2, 3):
            under(book, header, run).value /= 2
    assert_silent(read(book))


def test_amounts_that_the_study_now_works_out_otherwise_or_not_at_all(book):
    moles = STUDY.changed(mixtures=[STUDY.mixtures[0].changed(basis="moles")])
    weighed = moles.changed(factors=[it.changed(molar_mass=100 * len(it.name)) for it in moles.factors])
    assert_silent(read(book), weighed)
    under(book, PEG, 1).value = 23
    noted = answered(read(book), "Keep the plan, and note the amounts", study=moles)
    assert noted.runs[0].values["Notes"] == "On the sheet: PEG 23 g"


@pytest.mark.parametrize("spoil", [lambda book: book.remove(book["Checksums"]), lambda it: it["Checksums"].append([1])])
def test_a_workbook_without_checksums_as_earlier_releases_wrote_it(book, spoil):
    spoil(book)
    assert_silent(read(book))
    beside(book["Materials"], "PEG", 3).value = 50
    beside(book["Study"], "Seed", 3).value = "why?"
    beside(book["Cards"], "Size", 2, after="R1-02").value = 95
    assert "“50” in C3" in asked(read(book)) and "“why?”" in asked(read(book))
    assert answered(read(book), "Leave out", "Leave out").runs[1].values["Size"] == 95


def test_the_checksums_give_no_deleted_page_away(book):
    for page in ("Runs", "Cards", "Materials", "Study"):
        book.remove(book[page])
    book.create_sheet("Empty", 0)
    assert not any(b"Sterol" in part for part in unzipped(saved(book)).values())


@pytest.mark.slow
def test_a_workbook_that_libreoffice_has_only_saved_says_nothing(tmp_path):
    if not shutil.which("soffice") and os.environ.get("CI") != "true":
        pytest.skip("LibreOffice (soffice) is not installed")
    (tmp_path / "round.xlsx").write_bytes(WORKBOOK)
    for kind in ("xlsx", "ods", "xls"):
        office = ["soffice", f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}", "--headless", "--convert-to"]
        command = [*office, kind, "--outdir", tmp_path / "saved", tmp_path / "round.xlsx"]
        subprocess.run(command, check=True, capture_output=True, timeout=180)
        table = read_table((tmp_path / "saved" / f"round.{kind}").read_bytes(), "round")
        assert (table.imprinted, table.edits) == (True, ())
        assert_silent(table)


def test_where_nobody_is_asked_the_cards_count_and_the_questions_are_warnings(book, tmp_path):
    beside(book["Cards"], "Size", 2, after="R1-02").value = 95
    assert not raises_questions(EMPTY, read(book))
    assert with_first_round(EMPTY, read(book)).runs[1].values["Size"] == 95
    beside(book["Materials"], "PEG", 3).value, under(book, "Notes", 3).value = "50 g", "failed"
    under(book, PEG, 1).value = 23
    assert raises_questions(EMPTY, read(book))
    (tmp_path / "study.json").write_text(dump_study(STUDY), encoding="utf-8")
    book.save(tmp_path / "round.xlsx")
    study = study_from(tmp_path / "study.json", tmp_path / "round.xlsx", ReadOptions())
    assert [(run.values.get("Size"), run.values["PEG"]) for run in study.runs] == [(None, 3.6), (95, 3.6), (None, 2)]
    codes = ["from_cards", "amounts_changed", "page_meaning", "note_of_failure", "left_open"]
    assert [it.code for it in study.findings if it.kind == "doubted"] == codes
