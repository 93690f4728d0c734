"""What was entered outlasts retyping and switching back and forth, and the page's own words stay out of the way."""

from engine.study import Study
from tests.insight.studies import category, number

FIELDS = {
    "factors": [
        number("Lipid", 35, 55, molar_mass=642),
        number("DSPC", 5, 20, molar_mass={"Additive": {"None": 790, "PVP (K30)": 800}}),
        number("Sterol", 25, 60, molar_mass=387, unit="mol%"),
        category("Additive", "None", "PVP (K30)"),
    ],
    "mixtures": [{"components": ["Lipid", "DSPC", "Sterol"], "total": 100, "basis": "moles"}],
    "responses": [{"name": "Size", "unit": "nm", "spec": {"upper": 90}}],
    "design": {"runs": 4, "replicates": 0},
    "sheet": {"batch": 10},
}


def test_retyping_a_name_and_switching_a_molar_mass(open_study):
    tab, saved = open_study(Study.build(FIELDS), "factors")
    tab.type("Step of ingredient 1", "-1")
    complaint = tab.page.get_by_test_id("stAlert").filter(has_text="-1").inner_text()
    assert "Step of ingredient 1: -1 is too small. Give a number above 0." in complaint
    tab.type("Step of ingredient 1", "0.5")
    tab.press("Undo")
    toast, undo = (it.bounding_box() for it in (tab.page.get_by_test_id("stToast"), tab.page.get_by_text("Undo").first))
    assert toast["y"] > undo["y"] + undo["height"] + 100

    tab.press("First round", "tab")
    tab.tick("Amounts to weigh")
    assert tab.page.get_by_label("K30").get_attribute("aria-label") == "Molar mass of DSPC PVP (K30)"
    for choice in ("The same in every run", "Set by Additive"):
        tab.choose("Which DSPC", choice, close=False)
    assert saved().factor("DSPC").molar_mass == {"Additive": {"None": 790, "PVP (K30)": 800}}
    tab.page.keyboard.press("Escape")

    tab.press("Ingredients", "tab")
    tab.type("Ingredient 2", "")
    tab.fill({"Ingredient 2": "DSPC", "Ingredient 4": "Spare"})
    assert {it.name: (it.low, it.high) for it in saved().factors}["DSPC"] == (5, 20)
    tab.type("Ingredient 4", "")
    tab.press("Remove Spare")
    assert saved().mixtures[0].components == ("Lipid", "DSPC", "Sterol")


def test_a_column_that_is_set_aside_and_back(open_study):
    rows = [(50, 10, 40, "None", 80), (40, 15, 45, "PVP (K30)", 95)]
    names = [it["name"] for it in (*FIELDS["factors"], *FIELDS["responses"])]
    runs = [{"id": f"B{at}", "values": dict(zip(names, row, strict=True))} for at, row in enumerate(rows)]
    tab, saved = open_study(before := Study.build(FIELDS | {"runs": runs}), "factors")
    for name, role in [("Size", "Measured: a number"), ("Sterol", "Varied: any number")]:
        for choice in ("Set aside", role):
            tab.page.get_by_test_id("stPopoverButton").nth(names.index(name)).click()
            with tab.rerun():
                tab.page.get_by_role("radiogroup").get_by_text(choice).click()
    assert saved().responses == before.responses
    assert saved().factor("Sterol").unit == "mol%"
    assert saved().mixtures == before.mixtures
