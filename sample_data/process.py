"""A simulated crystallisation: process settings only, one of them on a log scale, and a target to hit."""

import numpy as np
import pandas as pd
from scipy.special import expit

from engine.study import NEW_STUDY_MODEL, Factor, Response, Selection, SignalSettings, Spec, Study
from sample_data.sample import Sample, bump, reading

BLANK = Study(
    factors=(
        Factor(name="Cooling rate", kind="continuous", low=0.05, high=2, step=0.01, scale="log", unit="K/min"),
        Factor(name="End temperature", kind="continuous", low=0, high=25, step=1, unit="°C"),
        Factor(name="Antisolvent", kind="continuous", low=10, high=50, step=1, unit="vol%"),
        Factor(name="Seed load", kind="continuous", low=0.5, high=5, step=0.1, unit="wt%"),
        Factor(name="Stirring", kind="discrete", levels=(150, 300, 450), unit="rpm"),
    ),
    responses=(
        Response(
            name="Yield",
            goal="max",
            weight=0.4,
            low=45,
            high=98,
            spec=Spec(lower=82),
            bounds=Spec(lower=0, upper=100),
            unit="%",
        ),
        Response(
            name="Crystal size",
            transform="log",
            goal="target",
            weight=0.4,
            low=60,
            target=150,
            high=240,
            spec=Spec(lower=125, upper=175),
            bounds=Spec(lower=0),
            unit="µm",
        ),
        Response(
            name="Impurity",
            goal="min",
            weight=0.2,
            low=0.1,
            high=2,
            spec=Spec(upper=0.8),
            bounds=Spec(lower=0, upper=100),
            unit="%",
        ),
    ),
    model=NEW_STUDY_MODEL,
    test=SignalSettings(),
    selections=(
        Selection(label="best so far", source="runs", k=0),
        Selection(label="optimal", in_spec=True),
        Selection(label="in spec", by="p_joint_mean", k=3),
    ),
)


def formulas(recipes: pd.DataFrame) -> dict[str, pd.Series | float]:
    """Fast cooling and many seeds give small crystals; antisolvent raises the yield and traps impurities."""
    rate, seeds, stirring = recipes["Cooling rate"] / 0.3, recipes["Seed load"], recipes["Stirring"]
    antisolvent, cold = recipes["Antisolvent"], 1 - recipes["End temperature"] / 25
    size = 115 * rate**-0.3 * (seeds / 2) ** -0.25 * np.exp(-(stirring - 300) / 1200 - (antisolvent - 30) / 150)
    recovered = 42 + 54 * expit(4 * cold - 1) * (0.45 + 0.55 * bump(antisolvent, 36, 9)) * np.tanh(0.6 + seeds / 2)
    impurity = 0.2 + 0.5 * rate**0.4 * np.exp((antisolvent - 30) / 35) * (300 / stirring) ** 0.5
    return {"Crystal size": size, "Yield": recovered, "Impurity": impurity}


PROCESS = Sample(
    key="process",
    title="Crystallisation",
    blurb="Five process settings, with the cooling rate on a log scale. "
    "Hit a crystal size of 150 µm at a high yield and with little impurity.",
    blank=BLANK,
    formulas=formulas,
    ceiling=85,
    assays={
        "Crystal size": reading(0, relative=0.05, least=1),
        "Yield": reading(1, sd=1.2),
        "Impurity": reading(2, relative=0.07, least=0.01),
    },
)
