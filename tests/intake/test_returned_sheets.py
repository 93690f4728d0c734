"""Every cell that was changed on one of our workbooks is accounted for when it comes back."""

import re
from io import BytesIO

import openpyxl
import pytest

from engine.intake.odd_values import odd_doubts
from engine.intake.results import preview_results, sheet_repairs
from engine.sheets import bench_sheet, to_workbook
from engine.study.rounds import open_round, preview_round, round_recipes
from engine.tables import read_table
from tests.intake.planned import EMPTY, PARTS, PEG, RECIPES
from tests.tables.helpers import unzipped, zipped

STUDY = open_round(EMPTY, RECIPES, "plan")


def returned(study=STUDY, cells=(), cards=()):
    """`cells` are by position and header. `cards` are by the card's title, a line's label, and a column's letter."""
    sheet = bench_sheet(study, round_recipes(study, 1))
    parts = unzipped(to_workbook(study, sheet))
    texts = re.findall(r"<si>.*?<t[^>]*>(.*?)</t>", parts["xl/sharedStrings.xml"].decode(), re.DOTALL)
    places = {(1, f"{chr(65 + list(sheet).index(name))}{at + 2}"): it for (at, name), it in dict(cells).items()}
    labels = re.findall(r'<c r="A(\d+)"[^>]*t="s"><v>(\d+)', parts["xl/worksheets/sheet2.xml"].decode())
    for (title, label, letter), it in dict(cards).items():
        start = next(at for at, (_, text) in enumerate(labels) if texts[int(text)].startswith(title))
        places[2, letter + next(row for row, text in labels[start:] if texts[int(text)] == label)] = it
    for (page, address), it in places.items():
        typed = f'<c r="{address}" t="inlineStr"><is><t>{it}</t></is></c>'
        xml = parts[name := f"xl/worksheets/sheet{page}.xml"].decode()
        xml, count = re.subn(rf'<c r="{address}"[^>]*?(?:/>|><v>[^<]*</v></c>)', typed, xml)
        parts[name] = xml.encode()
        assert count == 1
    return read_table(zipped(parts), "round-1.xlsx")


def entered(table, *labels, study=STUDY):
    """The study after these answers. Nothing is left to ask, now or when the sheet comes a second time."""
    mends = {}
    for label in labels:
        mends |= sheet_repairs(study, table, mends).meanings[0].answers[label]
    assert not sheet_repairs(study, table, mends)
    after = preview_results(study, table, mends).study
    if not any("on" in label.split() or "results" in label for label in labels):
        assert not sheet_repairs(after, table, {}) and not preview_results(after, table).changes
    return after


def test_an_untouched_sheet_says_nothing():
    assert entered(returned()) == STUDY and not preview_results(STUDY, returned()).notes


def test_a_sheet_that_was_never_accepted_keeps_its_chances_of_a_pass():
    sheet = to_workbook(EMPTY, bench_sheet(EMPTY, preview_round(EMPTY, RECIPES, "plan")))
    runs = entered(read_table(sheet, "sheet"), study=EMPTY).runs
    assert [run.forecasts["Stable"].mean for run in runs] == [0.73, 0.001, 0.9]


@pytest.mark.parametrize("where", [{"cells": {(0, PEG): 23}}, {"cards": {("R1-01", "PEG", "E"): "23 g"}}])
def test_a_changed_amount_becomes_the_recipe_as_made_or_a_note(where):
    table = returned(**where)
    made, *others = entered(table, "Record the recipes as made").runs
    assert [made.values[it] for it in PARTS] == pytest.approx([100 * it / 505 for it in (250, 23, 232)], abs=1e-3)
    assert made.planned["PEG"] == 3.6 and tuple(others) == STUDY.runs[1:]
    noted = entered(table, "Keep the plan, and note the amounts").runs[0].values
    assert (noted["PEG"], noted["Notes"]) == (3.6, "On the sheet: PEG 23 g")


def test_a_groups_blend_is_weighed_once_for_all_its_runs():
    hard = EMPTY.changed(factors=[it.changed(hard_to_change=it.name in PARTS) for it in EMPTY.factors])
    study = open_round(hard, RECIPES.assign(Group=["R1-G1", "R1-G1", "R1-G2"]), "plan")
    for where in ({"cells": {(0, PEG): 23}}, {"cards": {("Group R1-G1", "PEG", "E"): 23}}):
        runs = entered(returned(study, **where), "Record the recipes as made", study=study).runs
        assert [run.values["PEG"] for run in runs] == pytest.approx([4.5545, 4.5545, 2])
    opened = entered(returned(study, {(0, "Size"): 80}), study=hard)
    assert [run.values["Group"] for run in opened.runs] == ["R1-G1", "R1-G1", "R1-G2"]


@pytest.mark.parametrize(
    ("cells", "label", "status"),
    [
        ({(1, "Notes"): "Failed, it gelled"}, "The run failed", "failed"),
        ({(0, "Size"): 80, (1, "Notes"): "dropped the flask"}, "A mishap: exclude it", "excluded"),
        ({(1, "Why picked"): "failed"}, "The run failed", "failed"),
        ({(1, "Size"): 90, (1, "Notes"): "pump failed once"}, "Only a note", "ok"),
    ],
)
def test_a_word_on_a_failure_is_asked_about(cells, label, status):
    assert entered(returned(cells=cells), label).runs[1].status == status


def test_what_was_typed_on_the_cards_is_entered():
    cards = {("R1-02", "Size (nm)", "B"): 95.5, ("R1-02", "Stable", "B"): "yes", ("R1-03", "Temp", "E"): 33}
    runs = entered(returned(cards=cards | {("R1-01", "Notes", "B"): "cloudy", ("R1-01", "Size (nm)", "B"): 70})).runs
    assert [runs[0].values["Notes"], runs[1].values["Size"], runs[1].values["Stable"]] == ["cloudy", 95.5, "yes"]
    assert (runs[2].values["Temp"], runs[2].planned["Temp"]) == (33, 30)


def test_a_card_that_disagrees_with_its_row_is_asked_about():
    table = returned(cells={(0, "Size"): 80, (1, "Temp (°C)"): 42}, cards={("R1-01", "Size (nm)", "B"): 88})
    runs = entered(table, "88 on the card").runs
    assert (runs[0].values["Size"], runs[1].values["Temp"]) == (88, 42)


def test_results_typed_over_the_predictions():
    table = returned(cells={(2, "Predicted Size (nm)"): 79})
    assert entered(table, "They are the results").runs[2].values["Size"] == 79


def test_another_run_order_is_kept():
    study = entered(returned(cells={(0, "Run order"): 3, (2, "Run order"): 1}))
    assert [run.values[study.order_column] for run in study.runs] == [3, 2, 1]


def test_two_slips_in_one_row_are_each_traced_to_the_plan():
    table = returned(cells={(0, "Lipid"): 500, (0, "Sterol"): 4.64})
    asked = sheet_repairs(STUDY, table, {}).odd.values()
    assert {it.column: it.likely for it in asked} == {
        "Lipid": 50,
        "Sterol": 46.4,
    }


def test_a_card_that_is_struck_through_is_named():
    book = openpyxl.load_workbook(BytesIO(to_workbook(STUDY, bench_sheet(STUDY, round_recipes(STUDY, 1)))))
    title = next(it for it in book["Cards"]["A"] if str(it.value).startswith("R1-02"))
    title.font = openpyxl.styles.Font(strike=True)
    book.save(content := BytesIO())
    (note,) = preview_results(STUDY, read_table(content.getvalue(), "round-1.xlsx")).notes
    assert "struck through on the card of R1-02 was" in note


def test_an_impossible_value_is_asked_about_before_it_is_entered():
    table = returned(cells={(0, "PEG"): 36, (1, "Size"): -92})
    asked = {place: it.likely for place, it in sheet_repairs(STUDY, table, {}).odd.items()}
    assert asked == {("2", "PEG"): 3.6, ("3", "Size"): None}
    mends = {(2, "PEG"): 36.0, (3, "Size"): 92.0}
    after = preview_results(STUDY, table, mends).study
    assert not sheet_repairs(STUDY, table, mends) and "adds up to 132.4" in next(odd_doubts(after)).message
