"""The script that Streamlit runs for every click."""

from pages import candidates, data, explore, factors, fit, goals, rounds, signal, start, summary
from pages.ahead import looking_ahead
from ui import shell

shell.run(
    looking_ahead(
        {
            "Start": start.page,
            "Summary": summary.page,
            "Data": data.page,
            "Factors": factors.page,
            "Fit": fit.page,
            "Signal": signal.page,
            "Explore": explore.page,
            "Goals": goals.page,
            "Candidates": candidates.page,
            "Rounds": rounds.page,
        }
    )
)
