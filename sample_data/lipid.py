"""Simulated lipid nanoparticles: a mixture, a choice of lipid, process settings and a block."""

from math import prod

import numpy as np
import pandas as pd

from engine.study import NEW_STUDY_MODEL, Factor, Mixture, Response, Selection, SignalSettings, Spec, Study
from sample_data.sample import Sample, bump, reading

IONIZABLE_MASSES = {"Lipid type": {"IL-12": 655.0, "IL-27": 718.0, "IL-40": 772.0}}  # invented, as are the others

BLANK = Study(
    factors=(
        Factor(
            name="Ionizable lipid",
            kind="continuous",
            low=30,
            high=60,
            step=0.5,
            unit="mol%",
            molar_mass=IONIZABLE_MASSES,
        ),
        Factor(name="Phospholipid", kind="continuous", low=5, high=25, step=0.5, unit="mol%", molar_mass=780),
        Factor(name="Sterol", kind="continuous", low=20, high=50, step=0.1, unit="mol%", molar_mass=390),
        Factor(name="PEG lipid", kind="continuous", low=0.5, high=4, step=0.1, unit="mol%", molar_mass=2500),
        Factor(name="Lipid type", kind="categorical", levels=("IL-12", "IL-27", "IL-40")),
        Factor(name="N/P ratio", kind="discrete", levels=(4, 6, 8, 10)),
        Factor(name="Flow rate", kind="discrete", levels=(4, 8, 12, 16), unit="mL/min"),
        Factor(name="Operator", kind="categorical", levels=("A", "B"), block=True, reference="A"),
    ),
    mixtures=(Mixture(components=("Ionizable lipid", "Phospholipid", "Sterol", "PEG lipid"), total=100),),
    responses=(
        Response(
            name="Expression",
            goal="max",
            weight=0.6,
            low=10,
            high=150,
            spec=Spec(lower=100),
            bounds=Spec(lower=0),
            unit="% of control",
        ),
        Response(
            name="Diameter",
            goal="min",
            weight=0.3,
            low=55,
            high=150,
            spec=Spec(upper=95),
            bounds=Spec(lower=0),
            unit="nm",
        ),
        Response(
            name="Dispersity",
            goal="min",
            weight=0.1,
            low=0.05,
            high=0.3,
            spec=Spec(upper=0.2),
            bounds=Spec(lower=0, upper=1),
        ),
    ),
    model=NEW_STUDY_MODEL,
    test=SignalSettings(),
    selections=(
        Selection(label="best so far", source="runs", k=0),
        Selection(label="optimal", in_spec=True),
        Selection(label="in spec", by="p_joint_mean", k=3),
        Selection(label="explore", by="uncertainty_measure", k=3),
    ),
)


def formulas(recipes: pd.DataFrame) -> dict[str, pd.Series | float]:
    """Dispersity depends on nothing: it shows what a response without signal looks like."""
    ionizable, peg, lipid = recipes["Ionizable lipid"], recipes["PEG lipid"], recipes["Lipid type"]
    second_operator = recipes["Operator"] == "B"
    gains = (
        lipid.map({"IL-12": 0.68, "IL-27": 1, "IL-40": 0.78}),
        0.35 + 0.65 * bump(ionizable, 54, 11),
        0.68 + 0.32 * bump(peg, 1.8, 0.9),
        0.68 + 0.32 * bump(recipes["Phospholipid"], 10, 5),
        0.66 + 0.34 * np.tanh((recipes["N/P ratio"] - 4) / 3),
    )
    expression = 140 * prod(gains) - 2 * second_operator
    diameter = (
        52
        + lipid.map({"IL-12": 0, "IL-27": 3, "IL-40": 9})
        + 62 * np.exp(-peg / 1.4)
        + 58 * np.exp(-recipes["Flow rate"] / 7)
        + 0.3 * (ionizable - 45)
        + 2 * second_operator
    )
    return {"Expression": expression, "Diameter": diameter, "Dispersity": 0.14}


LIPID = Sample(
    key="lipid",
    title="Lipid nanoparticles",
    blurb="Four lipids that sum to 100 mol%, three lipid types and two process settings. "
    "Raise expression and keep the particles small. One of the three responses is pure noise.",
    blank=BLANK,
    formulas=formulas,
    ceiling=108,
    assays={
        "Expression": reading(1, sd=2.5),
        "Diameter": reading(1, relative=0.025, least=1),
        "Dispersity": reading(3, sd=0.025, least=0.01),
    },
)
