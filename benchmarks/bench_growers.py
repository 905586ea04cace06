"""A grower for every maize field of a real crop map, against each patch deciding for itself."""

from collections.abc import Iterator

from abm import IPMModel, Scenario
from benchmarks.harness import Finding, race
from benchmarks.scenarios import CROP_MAP, has_crop_map

_STEPS = 20

_SCOUTING = {
    "who inspect every patch": {},
    "who count on 5 patches": {"samples": 5, "sample_area": 0.1, "sample_cost": 2},
    "who scout by a sequential plan": {"sequential": {}, "sample_area": 0.1, "sample_cost": 2},
}


def _model(scope: str, **scouting: object) -> IPMModel:
    capacity = {"by_class": {"1": 200, "4": 150, "176": 20}}
    control = {"classes": [1], "threshold": 41.3, "scope": scope, "cost": 45, **scouting}
    scenario = Scenario(
        steps=1000,
        seed=1,
        space={"raster": CROP_MAP},
        hosts={
            "borer": {
                "initial": {"by_class": {"1": 4, "4": 2}},
                "growth": {"model": "ricker", "factor": 3, "capacity": capacity},
                "dispersal": {"fraction": 0.3},
            }
        },
        parasitoids={
            "wasp": {
                "initial": 0.2,
                "attack": {"rate": 0.05, "handling_time": 0.05, "aggregation": 0.6},
                "survival": 0.1,
                "dispersal": {"fraction": 0.6},
            }
        },
        controls={
            "ipm": control | {"host_survival": 0.4, "parasitoid_survival": 0.7, "release": 3}
        },
        economics={
            "crop_value": {"by_class": {"1": 900, "4": 600}},
            "loss_per_host": 0.001,
            "injury_level": 70,
        },
    )
    return IPMModel(scenario, threads=1)


def measure() -> Iterator[Finding]:
    if not has_crop_map():
        return
    models = [_model("patch"), *(_model("field", **keys) for keys in _SCOUTING.values())]
    by_patch, *by_field = race(
        *(lambda model=model: [model.step() for _ in range(_STEPS)] for model in models), rounds=9
    )
    for scouting, model, seconds in zip(_SCOUTING, models[1:], by_field, strict=True):
        assert any(model.growers.get("treatments"))
        yield Finding(
            f"A step with {len(model.growers):,} growers {scouting}, over one with patch scope",
            seconds / by_patch,
            3,
            f"{1e3 * seconds / _STEPS:.2f} ms against {1e3 * by_patch / _STEPS:.2f} ms.",
            at_most=True,
        )
