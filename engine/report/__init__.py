"""Plain sentences, Plotly figures and the HTML report: what the app and the report both show."""
