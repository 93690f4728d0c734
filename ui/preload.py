"""Streamlit fetches each widget's code on its first use, which for plots takes over a second. This does so earlier."""

import json
from functools import cache
from pathlib import Path

import streamlit as st

WIDGETS = ("Selectbox", "TextInput", "NumberInput", "Checkbox", "Multiselect", "Metric", "PageLink", "DataFrame")
PLOTS = ("PlotlyChart",)
# The first plot takes twice as long as later ones, so a small one is drawn out of sight.
_SCRIPT = """<script>
setTimeout(async () => {
  const entry = document.querySelector('script[type=module][src*="static/js/"]');
  for (const name of entry ? NAMES : []) await import(new URL(name, entry.src).href);
  await new Promise((resume) => setTimeout(resume, 100));
  if (!window.Plotly || window.svemlabPlotted || document.querySelector(".js-plotly-plot")) return;
  const unseen = (window.svemlabPlotted = document.body.appendChild(document.createElement("div")));
  unseen.style = "position: fixed; top: 0; visibility: hidden";
  const axis = () => ({ title: { text: "x" }, automargin: true });
  const traces = ["markers", "lines"].map((mode) => ({ mode, y: [1, 2] }));
  await Plotly.newPlot(unseen, traces, { xaxis: axis(), yaxis: axis() });
  Plotly.purge(unseen);
  unseen.remove();
}, 400);
</script>"""


def preload(parts: tuple[str, ...]) -> None:
    """Soon after the browser has drawn what comes before this. If Streamlit renames those parts, it does nothing."""
    st.html(_script(parts), unsafe_allow_javascript=True)


@cache
def _script(parts: tuple[str, ...]) -> str:
    folder = Path(st.__file__).parent / "static" / "static" / "js"
    return _SCRIPT.replace("NAMES", json.dumps([path.name for part in parts for path in folder.glob(f"{part}.*.js")]))
