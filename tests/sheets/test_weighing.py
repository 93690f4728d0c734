"""Amounts, against arithmetic done here in exact fractions; and what else goes to the bench with them."""

import io
from fractions import Fraction

import numpy as np
import openpyxl
import pandas as pd
import pytest

from engine.intake.results import preview_results
from engine.sheets import bench_sheet, material_totals, run_doubts, to_csv, to_workbook, weighing_notes
from engine.space import Region
from engine.study import Study, edits, rounds
from tests.tables.helpers import read

NAMES = ["Ionizable", "Helper", "Sterol", "PEG"]
MASSES = [{"Kind": {"A": 642.1, "B": 710.2}}, 790.1, 386.7, 2509.2]
RECIPES = pd.DataFrame([[50, 10, 38.5, 1.5, "A"], [35, 16, 46.5, 2.5, "B"]], columns=[*NAMES, "Kind"])


def lipids(masses=MASSES, stocks=(None,) * 4, share="mol%", basis=None, **sheet):
    factors = [
        {"name": name, "kind": "continuous", "low": 0.5, "high": 70, "unit": share, "molar_mass": mass, "stock": stock}
        for name, mass, stock in zip(NAMES, masses, stocks, strict=True)
    ]
    return Study.build(
        {
            "factors": [*factors, {"name": "Kind", "kind": "categorical", "levels": ["A", "B"]}],
            "mixtures": [{"components": NAMES, "total": 100, "basis": basis}],
            "responses": [{"name": "Size", "unit": "nm"}, {"name": "Cost", "terms": {"PEG": 2}}],
            "sheet": sheet,
        }
    )


def amounts(sheet, start="Amount of"):
    return sheet[[header for header in sheet if header.startswith(start)]]


def test_mole_shares_become_masses():
    found = amounts(bench_sheet(lipids(), RECIPES, batch=10))
    # 50 × 642.1 + 10 × 790.1 + 38.5 × 386.7 + 1.5 × 2509.2 = 58,657.75 g in 100 mol
    assert found.iloc[0].tolist() == [5.4733, 1.347, 2.5381, 0.6416]
    assert found.columns[0] == "Amount of Ionizable (g per 10 g batch)"


def test_a_batch_in_moles_and_volumes_of_stock():
    sheet = bench_sheet(lipids(stocks=[{"Kind": {"A": 20, "B": 25}}, 10, 10, 5], batch=10, unit="µmol"), RECIPES)
    assert amounts(sheet).iloc[0].tolist() == pytest.approx([3.2105, 0.7901, 1.4888, 0.3764], abs=1e-4)
    assert amounts(sheet, "Volume").to_numpy().tolist() == [[160.5, 79, 148.9, 75.3], [99.4, 126.4, 179.8, 125.5]]
    assert next(iter(amounts(sheet, "Volume"))) == "Volume of Ionizable stock (µL per 10 µmol batch)"


@pytest.mark.parametrize("seed", range(24))
def test_amounts_are_within_a_digit_of_the_truth_and_add_up(seed):
    rng = np.random.default_rng(seed)
    basis, batch = ["mass", "moles", "volume"][seed % 3], float(rng.choice([2, 10, 37.5, 250, 4000]))
    masses = rng.uniform(300, 3000, 4).round(1).tolist()
    study = lipids(masses, basis=basis, batch=batch, balance=[None, 1e-4][seed % 2])
    recipes = Region.of(study).sample(12, seed)
    found = amounts(bench_sheet(study, recipes)).to_numpy()
    for row, shares in zip(found.tolist(), recipes[NAMES].to_numpy().tolist(), strict=True):
        parts = [
            Fraction(x) * Fraction(mass if basis == "moles" else 1) for x, mass in zip(shares, masses, strict=True)
        ]
        assert sum(Fraction(str(it)) for it in row) == Fraction(batch)
        assert row == pytest.approx([float(Fraction(batch) * it / sum(parts)) for it in parts], abs=batch / 1e4)
        assert all((Fraction(str(it)) * 10**4).denominator == 1 for it in row)


def test_shares_by_volume_are_volumes():
    assert next(iter(amounts(bench_sheet(lipids(basis="volume"), RECIPES, batch=10)))).endswith("(mL per 10 mL batch)")
    assert "speaks of volume" in weighing_notes(lipids(share="% v/v"), RECIPES, 10)[0]


@pytest.mark.parametrize(
    ("label", "basis"),
    [
        *((it, "moles") for it in ("mol%", "mol %", "Mol_Percent", "mole fraction", "% mol")),
        *((it, "mass") for it in ("wt%", "Thymol %", "% molasses", "")),
    ],
)
def test_the_basis_follows_the_unit(label, basis):
    study = lipids(share=label)
    assert study.basis(study.mixtures[0]) == basis


@pytest.mark.parametrize(
    ("masses", "lacking"),
    [([*MASSES[:3], None], "for PEG\\."), ([{"Kind": {"a": 642.1}}, *MASSES[1:]], "for Ionizable with Kind B\\.")],
)
def test_without_a_molar_mass_there_are_no_amounts(masses, lacking):
    sheet = bench_sheet(lipids(masses, stocks=[10] * 4), RECIPES, batch=10)
    assert amounts(sheet, ("Amount", "Volume")).shape[1] == 0
    assert sheet["Doubts about the whole round"].str.contains(f"no molar mass {lacking} Enter it under")[0]
    assert weighing_notes(lipids(masses), RECIPES) == []


def test_what_is_too_small_is_flagged_and_never_rounded_away():
    study = lipids(basis="mass", stocks=[None, 1e5, None, None], batch=0.4, balance=0.001)
    sheet = bench_sheet(study, RECIPES.assign(PEG=[0.01, 30], Sterol=[39.99, 19]))
    assert amounts(sheet).iloc[0].tolist() == [0.2, 0.04, 0.16, 0.00004]
    assert sheet["Weighing note"][0] == "Too little to weigh: PEG. Too little to pipette: Helper."
    assert sheet["Weighing note"][1] == "Too little to weigh: Sterol. Too little to pipette: Helper."


def test_an_amount_outside_any_mixture_is_pipetted_too():
    study = Study.build({"factors": [{"name": "Drug", "kind": "continuous", "unit": "ug", "stock": 2}]})
    assert bench_sheet(study, pd.DataFrame({"Drug": [50, 0]}))["Volume of Drug stock (µL per run)"].tolist() == [25, 0]


def test_a_fixed_ingredient_is_weighed_even_as_a_note():
    runs = [{"id": "1", "values": {**RECIPES.iloc[0].to_dict(), "Size": 80}}]
    study = lipids(basis="mass").changed(runs=runs)
    noted = edits.set_role(study, "Ionizable", "carried")
    found = amounts(bench_sheet(noted, RECIPES[:1], batch=10))
    assert found["Amount of Ionizable (g per 10 g batch)"][0] == 5 and found.sum(axis=1)[0] == 10
    assert edits.set_role(noted, "Ionizable", "continuous").mixtures[0].total == 100


def test_totals_are_by_bottle():
    study = lipids(stocks=[20, None, None, None], batch=10, unit="µmol", balance=1e-6)
    totals = material_totals(study, bench_sheet(study, RECIPES.iloc[[0, 1, 0]])).to_numpy().tolist()
    assert totals[:2] == [["Ionizable: A", "2", "6.421 mg", "321 µL"], ["Ionizable: B", "1", "2.4857 mg", "124.3 µL"]]
    assert totals[2] == ["Helper", "3", "2.844 mg", ""]


ADVISED = RECIPES.assign(score=[0.696, 0.5], p_pass=[0.468, 0.001], doubt=["", "Far from every run."], Cost_pred=[3, 5])
DOUBTS = ["Run 7 looks like a slip.", "=Size is no better than the mean."]


def test_the_sheet_printed_later_is_the_sheet_that_was_accepted():
    study = lipids(batch=5)
    before = bench_sheet(study, rounds.preview_round(study, ADVISED), doubts=DOUBTS)
    opened = rounds.open_round(study, ADVISED, "plan", doubts=DOUBTS)
    later = bench_sheet(opened, rounds.round_recipes(opened, 1), doubts=rounds.round_doubts(opened, 1))
    assert to_csv(later[list(before)]) == to_csv(before)
    assert "Cost" not in before and set(before["Predicted Cost"]) == {3, 5}
    assert set(before["Predicted score"]) == {0.7, 0.5}
    assert set(before["Predicted chance of meeting all specs"]) == {"47%", "<1%"}
    assert run_doubts(study, ADVISED) == ["R1-02: Far from every run."]


@pytest.mark.parametrize("style", ["plain", "excel_comma", "workbook"])
def test_a_sheet_with_everything_on_it_reads_back(style):
    study = rounds.open_round(lipids(stocks=[20, 1e6, None, None], batch=1), ADVISED, "plan")
    sheet = bench_sheet(study, rounds.round_recipes(study, 1), doubts=DOUBTS).assign(Size=[80, 90])
    preview = preview_results(study, read(to_workbook(study, sheet) if style == "workbook" else to_csv(sheet, style)))
    assert [(it.run, it.column, it.new) for it in preview.changes] == [("R1-01", "Size", 80), ("R1-02", "Size", 90)]
    assert preview.notes == preview.added == ()


def test_a_card_for_each_run_and_none_split_by_a_page():
    study = lipids(stocks=[20, None, None, None], batch=1)
    sheet = bench_sheet(study, pd.concat([ADVISED] * 4), doubts=DOUBTS)
    book = openpyxl.load_workbook(io.BytesIO(to_workbook(study, sheet)))
    assert [it.title for it in book if it.sheet_state == "visible"] == ["Runs", "Cards", "Materials", "Study"]
    lines = [[cell for cell in row if cell] for row in book["Cards"].values]
    starts = [row for row, line in enumerate(lines) if line and line[0].startswith("R1-")]
    assert len(starts) == 8 and lines[1] == [" ".join(DOUBTS)]
    assert lines[starts[0] + 2] == ["Ionizable: A", "50 mol%", "0.5473 g", "27.4 mL"]
    assert ["Size (nm)"] in lines and ["Far from every run."] in lines
    assert set() < {it.id for it in book["Cards"].row_breaks.brk} < set(starts)
