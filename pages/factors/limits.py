"""Mixtures and constraints, entered without formulas, and a view of the region that they leave."""

from collections.abc import Callable
from functools import partial

import streamlit as st

from engine.errors import InputError
from engine.report.maps import region_view
from engine.space.limits import describe
from engine.study import Constraint, Forbidden, Linear, Mixture, Ratio, Study, as_text, listed, sorted_levels
from engine.study.columns import cells_of
from ui import glossary
from ui.editors import Editor, Fields, Typed, button, view
from ui.jobs import computed
from ui.pickers import three_components
from ui.session import session
from ui.text import folded, literal, note, plot

Builder = Callable[[], Constraint]


def limits_tab(has_region: bool) -> None:
    study = session().study
    has_view = has_region and any(len(mixture.components) >= 3 for mixture in study.mixtures)
    left, right = st.columns(2, gap="large") if has_view else (st.container(), st.container())
    with left:
        _mixtures(study)
        _constraints(study)
    with right:
        if has_view and (names := three_components("region")):
            if figure := computed("Drawing the region", lambda flow: region_view(flow, names), names):
                plot(figure, "region", "The region that can be made, with the runs on it")
            note("Each side shows one component's share of these three, rising towards that component's corner.")


def _mixtures(study: Study) -> None:
    st.subheader("Mixtures", anchor=False, help=glossary.MIXTURE)
    mixed = [name for mixture in study.mixtures for name in mixture.components]
    free = [it.name for it in study.factors if it.kind == "continuous" and not it.block and it.name not in mixed]
    for position, mixture in enumerate(study.mixtures):
        editor = Editor(f"mixture {position + 1}", dict(mixture), partial(_with_mixture, position=position))
        with st.container(horizontal=True, vertical_alignment="bottom"):
            editor.several("components", "Components", free, wrap=True)
            editor.number("total", "Total", width=80)
            button(
                "Remove",
                f"Removed the mixture of {listed(mixture.components, 60)}",
                partial(_without, "mixtures", mixture),
            )
        editor.complaint()
    if len(free) < 2:
        if not study.mixtures:
            note("A mixture needs at least two continuous factors.")
        return
    with folded("Add a mixture"):
        components = view(st.multiselect, "Components that add up to a total", "new components", [], options=free)
        total = view(st.text_input, "They add up to", "new total", "100")

        def add(study: Study) -> Study:
            if len(components) < 2:
                raise InputError("Pick at least two components for the mixture.")
            mixture = Mixture.build({"components": components, "total": Typed(total).number()})
            return study.changed(mixtures=[*study.mixtures, mixture])

        button("Add the mixture", f"Added a mixture of {listed(components)}", add)


def _with_mixture(study: Study, fields: Fields, position: int) -> Study:
    if len(fields.get("components", "ab")) < 2:
        raise InputError("A mixture needs at least two components. Add one, or remove the mixture.")
    return study.changed(
        mixtures=[it.changed(**fields) if i == position else it for i, it in enumerate(study.mixtures)]
    )


def _without(part: str, item: Mixture | Constraint, study: Study) -> Study:
    return study.changed(**{part: [other for other in getattr(study, part) if other != item]})


def _constraints(study: Study) -> None:
    st.subheader("Constraints", anchor=False)
    for words, rule in {describe(rule): rule for rule in study.constraints}.items():
        with st.container(horizontal=True, vertical_alignment="center"):
            st.markdown(literal(f"Rule: {words}."), width="stretch")
            button("Remove", f"Removed the rule that {words}", partial(_without, "constraints", rule))
    with folded("Add a constraint"):
        forms = {"Ratio of two factors": _ratio, "Sum of factors": _sum, "Forbidden combination": _forbidden}
        kind = view(st.radio, "Kind", "constraint kind", next(iter(forms)), options=list(forms), horizontal=True)
        if build := forms[kind](study):
            button(
                "Add the constraint",
                f"Added a constraint ({kind.lower()})",
                lambda study: study.changed(constraints=[*study.constraints, build()]),
            )


def _numeric(study: Study) -> list[str]:
    return [factor.name for factor in study.factors if factor.numeric and not factor.block]


def _ends(kind: str) -> Callable[[], dict[str, float | None]]:
    with st.container(horizontal=True):
        ends = {
            end: view(st.text_input, label, f"{kind} {end}", "")
            for end, label in [("min", "At least"), ("max", "At most")]
        }
    return lambda: {end: Typed(text).number() for end, text in ends.items()}


def _ratio(study: Study) -> Builder | None:
    names = _numeric(study)
    if len(names) < 2:
        note("A ratio needs two numeric factors.")
        return None
    with st.container(horizontal=True):
        first = view(st.selectbox, "The ratio of", "ratio first", names[0], options=names)
        second = view(st.selectbox, "to", "ratio second", names[1], options=names)
    ends = _ends("ratio")
    return lambda: Ratio.build({"ratio": (first, second), **ends()})


def _sum(study: Study) -> Builder | None:
    names = view(st.multiselect, "The sum of", "sum names", [], options=_numeric(study))
    if not names:
        return None
    with st.container(horizontal=True):
        weights = {name: view(st.text_input, f"{literal(name)} times", f"sum weight {name}", "1") for name in names}
    ends = _ends("sum")
    return lambda: Linear.build({"terms": {name: Typed(text).number() for name, text in weights.items()}, **ends()})


def _forbidden(study: Study) -> Builder | None:
    factors = [factor for factor in study.factors if factor.kind != "continuous" and not factor.block]
    if not factors:
        note("Only levels of discrete or categorical factors can be forbidden.")
        return None
    note("No recipe will combine the levels picked here. Leave a factor empty if it plays no part.")
    picked: dict[str, list] = {}
    for factor in factors:
        levels = {as_text(level): level for level in factor.levels or cells_of(study, factor.name)}
        options = sorted_levels(levels)
        if chosen := view(st.multiselect, literal(factor.name), f"forbid {factor.name}", [], options=options):
            picked[factor.name] = [levels[text] for text in chosen]
    return (lambda: Forbidden.build({"forbid": picked})) if picked else None
