"""Mixtures and constraints, entered without formulas, and a view of the region that they leave."""

from collections.abc import Callable
from functools import partial

import streamlit as st

from engine.errors import InputError
from engine.intake.kept_sums import kept_sums
from engine.report.maps import region_view
from engine.space.limits import describe, describe_absence
from engine.study import (
    AtMost,
    Constraint,
    Factor,
    Forbidden,
    Linear,
    Mixture,
    Ratio,
    Study,
    as_text,
    listed,
    sorted_levels,
)
from engine.study.columns import cells_of
from engine.study.edits import update_factor
from engine.study.setup import mixture_unit
from pages.past_runs import kept_limits
from ui import glossary
from ui.editors import Editor, Fields, Typed, button, view
from ui.jobs import computed
from ui.pickers import three_components
from ui.session import session
from ui.text import folded, literal, note, plot
from ui.weighing import basis_choice

Builder = Callable[[Study], Study]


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
        values = dict(mixture) | {"unit": mixture_unit(study, mixture)}
        editor = Editor(f"mixture {position + 1}", values, partial(_with_mixture, position=position))
        editor.several("components", "Components", free, wrap=True)
        with st.container(horizontal=True, vertical_alignment="bottom"):
            editor.number("total", "Total", width=80)
            editor.text("unit", "Unit", placeholder="such as mg", width=110)
            filler_choice(editor, mixture)
            basis_choice(study, position)
            button(
                "Remove",
                f"Removed the mixture of {listed(mixture.components, 60)}",
                partial(_without, "mixtures", mixture),
            )
        editor.complaint()
        if mixture.fixed:
            shares = listed(f"{as_text(share)} of {name}" for name, share in mixture.fixed.items())
            note(f"Besides, every recipe has {shares}.")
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

        button("Add the mixture", f"Added a mixture of {listed(components)}", add, key="add mixture")


def filler_choice(editor: Editor, mixture: Mixture) -> None:
    names = {None: "(no filler)"} | {name: name for name in mixture.components}
    editor.choice("filler", "Which one makes up the total?", names, help=glossary.FILLER, width=240)


def _with_mixture(study: Study, fields: Fields, position: int) -> Study:
    if len(fields.get("components", "ab")) < 2:
        raise InputError("A mixture needs at least two components. Add one, or remove the mixture.")
    fields, mixture = dict(fields), study.mixtures[position]
    components = fields.get("components", mixture.components)
    if (unit := fields.pop("unit", None)) is not None:
        for name in components:
            study = update_factor(study, name, unit=unit.strip())
    if fields.get("filler", mixture.filler) not in components:
        fields["filler"] = None
    return study.changed(
        mixtures=[it.changed(**fields) if i == position else it for i, it in enumerate(study.mixtures)]
    )


def _without(part: str, item: Mixture | Constraint, study: Study) -> Study:
    return study.changed(**{part: [other for other in getattr(study, part) if other != item]})


def _constraints(study: Study) -> None:
    st.subheader("Constraints", anchor=False)
    kept_limits(study)
    entered = [rule for rule in study.constraints if rule not in kept_sums(study)]
    rules: dict[str, Builder] = {describe(it): partial(_without, "constraints", it) for it in entered}
    for factor in study.factors:
        for key, words in describe_absence(factor).items():
            rules[words] = partial(_unset, factor.name, key)
    for words, remove in rules.items():
        with st.container(horizontal=True, vertical_alignment="center"):
            st.markdown(literal(f"Rule: {words}."), width="stretch")
            button("Remove", f"Removed the rule that {words}", remove)
    for rule in study.all_constraints[len(study.constraints) :]:
        st.markdown(literal(f"Rule: {describe(rule)}. That is its spec, on the Goals page."))
    with folded("Add a constraint"):
        forms = {
            "Ratio of two factors": _ratio,
            "Sum of factors": _sum,
            "Forbidden combination": _forbidden,
            "May be left out": _optional,
            "At most so many ingredients": _at_most,
            "Dose only with an additive": _only_with,
        }
        kind = view(st.radio, "Kind", "constraint kind", next(iter(forms)), options=list(forms), horizontal=True)
        if build := forms[kind](study):
            button("Add the constraint", f"Added a constraint ({kind.lower()})", build, key="add constraint")


def _unset(name: str, key: str, study: Study) -> Study:
    return update_factor(study, name, **{key: Factor.model_fields[key].default})


def _adding(rule: Callable[[], Constraint]) -> Builder:
    def add(study: Study) -> Study:
        return study if rule() in study.constraints else study.changed(constraints=[*study.constraints, rule()])

    return add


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
    return _adding(lambda: Ratio.build({"ratio": (first, second), **ends()}))


def _sum(study: Study) -> Builder | None:
    names = view(st.multiselect, "The sum of", "sum names", [], options=_numeric(study))
    if not names:
        return None
    with st.container(horizontal=True):
        weights = {name: view(st.text_input, f"{literal(name)} times", f"sum weight {name}", "1") for name in names}
    ends = _ends("sum")
    return _adding(
        lambda: Linear.build({"terms": {name: Typed(text).number() for name, text in weights.items()}, **ends()})
    )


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
    return _adding(lambda: Forbidden.build({"forbid": picked})) if picked else None


def _amounts(study: Study) -> list[str]:
    return [name for name in _numeric(study) if study.factor(name).scale == "linear"]


def _made_optional(study: Study, names: list[str]) -> Study:
    for name in names:
        study = update_factor(study, name, optional=True)
    return study


def _optional(study: Study) -> Builder | None:
    offered = [name for name in _amounts(study) if not study.factor(name).optional]
    names = view(st.multiselect, "Ingredients that may be left out", "optional names", [], options=offered)
    note("Each is then either absent or within its range: never a trace too small to matter.")
    return partial(_made_optional, names=names) if names else None


def _at_most(study: Study) -> Builder | None:
    with st.container(horizontal=True):
        most = view(st.number_input, "At most", "at most", 1, step=1, width=130)
        names = view(st.multiselect, "of these in one recipe", "at most of", [], options=_amounts(study))
    if most < 1:
        note("“At most” must be 1 or more.")
        return None
    if len(names) <= most:
        note(f"Pick more than {most}. Each of them may then be left out.")
        return None
    add = _adding(lambda: AtMost.build({"at_most": most, "of": names}))
    return lambda study: add(_made_optional(study, [it for it in names if not study.factor(it).may_be_absent]))


def _only_with(study: Study) -> Builder | None:
    deciders = [it for it in study.factors if not it.numeric and not it.block]
    if not deciders or not (doses := _amounts(study)):
        note("This needs an amount, and a factor that names the additive, with a level such as “None”.")
        return None
    with st.container(horizontal=True):
        dose = view(st.selectbox, "The amount", "only dose", doses[0], options=doses)
        name = view(st.selectbox, "is 0 unless", "only factor", deciders[0].name, options=[it.name for it in deciders])
    options = sorted_levels(map(as_text, study.factor(name).levels or cells_of(study, name)))
    if not (levels := view(st.multiselect, "is one of", f"only levels {name}", [], options=options)):
        return None
    return lambda study: update_factor(study, dose, only_with={**(study.factor(dose).only_with or {}), name: levels})
