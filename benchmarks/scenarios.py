"""The scenarios that the benchmarks share, and the same jobs as their peers take them."""

import os
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import rasterio

from abm import IPMModel, Scenario
from benchmarks.lattice_peers import Job

# The USDA's crop map is not part of the project.
CROP_MAP = Path(
    os.environ.get("COTESIA_CROP_MAP", Path(__file__).parents[2] / "shared/data/cropland.tif")
)


def scenario_of(shape, steps, changes=None):
    """The rule of `Job`, as a scenario."""
    return Scenario(
        steps=steps,
        seed=1,
        space={"shape": shape},
        hosts={
            "pest": {
                "initial": {"uniform": {"low": 0, "high": 60}},
                "growth": {"model": "logistic", "factor": Job.factor, "capacity": Job.capacity},
                "dispersal": {"fraction": Job.host_fraction},
            }
        },
        parasitoids={
            "wasp": {
                "initial": 0.2,
                "attack": {
                    "rate": Job.rate,
                    "handling_time": Job.handling_time,
                    "aggregation": Job.aggregation,
                },
                "survival": Job.survival,
                "dispersal": {"fraction": Job.parasitoid_fraction},
            }
        },
        controls={
            "ipm": {
                name: getattr(Job, name)
                for name in ("threshold", "host_survival", "parasitoid_survival", "release")
            }
        },
    ).updated(changes or {})


def job_of(scenario):
    start = IPMModel(scenario).density
    return Job(start["pest"], start["wasp"], scenario.steps)


def has_crop_map():
    if not CROP_MAP.exists():
        print("The crop map is left out. Set COTESIA_CROP_MAP to its file.", file=sys.stderr)
    return CROP_MAP.exists()


def on_crop_map(steps):
    with rasterio.open(CROP_MAP) as raster:
        classes = raster.read(1)
    capacities = {1: 200, 4: 150, 176: 20}
    changes = {
        "space": {"raster": CROP_MAP},
        "hosts.pest.initial": {"by_class": {1: 4, 4: 2}},
        "hosts.pest.growth": {"model": "ricker", "factor": 3, "capacity": {"by_class": capacities}},
        "controls.ipm.classes": [1],
    }
    scenario = scenario_of((1, 1), steps, changes)
    capacity = np.select([classes == name for name in capacities], list(capacities.values()), 0.0)
    threshold = np.where(classes == 1, Job.threshold, np.inf)
    return scenario, replace(
        job_of(scenario), growth="ricker", factor=3.0, capacity=capacity, threshold=threshold
    )
