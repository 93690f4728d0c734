"""From nothing to a sheet of lipids in mol% that can be pipetted from."""

import json

import numpy as np
import pandas as pd
import pytest

LIPIDS = {"Ionizable": (35, 55, 642.1), "DSPC": (5, 20, 790.1), "Sterol": (25, 60, 386.7)}


def test_a_lipid_study_from_nothing(server, open_tab, tmp_path):
    tab = open_tab(server.url)
    tab.press("Plan from scratch")
    tab.key_in({"Name of the study": "Lipid screen"})
    tab.choose("Shares by", "Moles (mol%)")
    assert "Setting up · Lipid screen" in tab.text
    for row, (name, (low, high, _)) in enumerate(LIPIDS.items(), 1):
        tab.fill({f"Ingredient {row}": name, f"Lowest of ingredient {row}": low, f"Highest of ingredient {row}": high})
    tab.press("Next: process settings")
    tab.fill({"Setting 1": "Additive", "Levels of setting 1": "None; PVP"})
    tab.key_in({"Setting 2": "Dose", "Lowest of setting 2": 1, "Highest of setting 2": 5})
    tab.press("Next: what you measure")
    tab.key_in({"Result 1": "Size"})
    tab.tick("Add a result that is read at several times")
    tab.key_in({"What is read": "Release", "Its unit": "%", "At these times": "1; 4", "Unit of time": "h"})
    tab.press("Add the curve")
    assert "Release is a curve, read at 1; 4 h." in tab.text
    tab.press("Next: more limits")
    tab.tick("Add a constraint")
    tab.tick("Dose only with an additive")
    tab.choose("The amount", "Dose")
    tab.choose("is one of", "PVP")
    tab.press("Add the constraint")
    assert "Dose is 0 unless Additive is PVP" in tab.text
    tab.press("Next: first round")
    assert "When the results are in" in tab.text

    tab.tick("Amounts to weigh")
    tab.type("Batch size", "10")
    assert "no molar mass for Ionizable, DSPC and Sterol" in tab.text
    tab.key_in({f"Molar mass of {name}": mass for name, (_, _, mass) in LIPIDS.items()})
    sheet = pd.read_csv(tab.download("CSV", tmp_path), encoding="utf-8-sig", keep_default_na=False)
    grams = sheet[[f"{name} (mol%)" for name in LIPIDS]].to_numpy() * [mass for _, _, mass in LIPIDS.values()]
    amounts = sheet[[f"Amount of {name} (g per 10 g batch)" for name in LIPIDS]].to_numpy()
    assert amounts == pytest.approx(10 * grams / grams.sum(axis=1, keepdims=True), abs=1e-4)
    assert np.array_equal(sheet.Dose == 0, sheet.Additive == "None")
    assert sheet["Why picked"].str.startswith("Replicate").sum() == 3
    assert [row[0] for row in tab.rows()] == list(sheet["Run ID"])

    tab.tick("Are some settings hard to change?")
    tab.tick("The whole mixture")
    tab.key_in({"Runs in all": 6, "Of which repeats": 0, "Groups (set-ups)": 2})
    assert pd.read_excel(tab.download("Excel sheet", tmp_path)).Group.nunique() == 2
    tab.settle()
    assert [row[1] for row in tab.rows()] == ["R1-G1"] * 3 + ["R1-G2"] * 3
    assert "6 runs in 2 groups cannot tell what Ionizable, DSPC and Sterol can do" in tab.text
    tab.tick("I know how much batches scatter")
    tab.key_in({"Size: SD of repeat batches": 0.4})
    assert json.loads(tab.download("Study file", tmp_path).read_bytes())["responses"][0]["noise"] == 0.4
