"""Simulated studies with a known truth, and a simulated lab to measure them in."""

from svemlab.engine.errors import InputError
from svemlab.engine.study import Study
from svemlab.samples.cream import CREAM
from svemlab.samples.lipid import LIPID
from svemlab.samples.process import PROCESS
from svemlab.samples.sample import Sample

__all__ = ["SAMPLES", "Sample", "simulate_lab"]

SAMPLES: dict[str, Sample] = {sample.key: sample for sample in (LIPID, CREAM, PROCESS)}


def simulate_lab(study: Study) -> Study:
    """Fill in the results that the study is waiting for, and mark those runs as simulated."""
    if study.sample not in SAMPLES:
        raise InputError("Only a study that began as a sample has a simulated lab. Enter the measured results.")
    return SAMPLES[study.sample].measure(study)
