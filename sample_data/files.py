"""The samples as files to open and upload. After changing a simulator: python -m sample_data.files"""

import io
from datetime import datetime
from pathlib import Path

import pandas as pd
import xlsxwriter

from engine.sheets import to_csv
from engine.study import Study, dump_study, runs_table
from sample_data import SAMPLES, TEMPLATE


def sample_files() -> dict[str, bytes]:
    files = {TEMPLATE.name: _workbook(_table(SAMPLES[TEMPLATE.stem].simulated()))}
    for key, sample in SAMPLES.items():
        study = sample.simulated()
        files |= {f"{key}.csv": to_csv(_table(study)), f"{key}.json": dump_study(study).encode()}
    return files


def _table(study: Study) -> pd.DataFrame:
    return runs_table(study).rename(columns={it.name: it.label for it in study.variables})


def _workbook(table: pd.DataFrame) -> bytes:
    buffer = io.BytesIO()
    with xlsxwriter.Workbook(buffer, {"in_memory": True}) as book:
        book.set_properties({"title": "Simulated runs", "created": datetime(2026, 1, 1)})
        page = book.add_worksheet("Simulated runs")
        page.write_row(0, 0, list(table), book.add_format({"bold": True, "bottom": 1}))
        for number, row in enumerate(table.to_numpy(), 1):
            page.write_row(number, 0, row)
        page.freeze_panes(1, 1)
        page.autofit()
    return buffer.getvalue()


if __name__ == "__main__":
    for name, content in sample_files().items():
        Path(__file__).with_name(name).write_bytes(content)
