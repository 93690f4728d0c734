"""Candidates: the recommended round, or the paper's medoids."""

from pages.candidates.medoids import medoids_tab
from pages.candidates.recommended import recommended_tab
from ui import shell
from ui.editors import tabs


def page() -> None:
    if shell.can_fit():
        tabs("candidates", {"Recommended round": recommended_tab, "Pick medoids yourself": medoids_tab})
        shell.onward("Rounds", "enter results and see progress")
