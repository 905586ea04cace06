"""What a visitor can take away."""

import io
import tempfile
import zipfile
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Literal

import tomli_w

from abm import Result
from abm._results.grid import coordinates_of
from abm._results.maps import MapsInMemory
from abm._results.outcomes import outcomes_of
from abm._results.runs import Run
from abm._results.simulation import _series
from abm._results.summary import summarize
from abm._scenario.documents import to_plain
from abm._schema.names import treated_column
from abm._schema.settings import FORMAT
from abm._space.landscape import Landscape
from viz._animation import animate
from viz._app.strategy import Strategy
from viz._overview import overview
from viz._style import save_figure

if TYPE_CHECKING:
    import xarray

Kind = Literal["scenario", "series", "picture", "animation"]


@dataclass(frozen=True)
class Download:
    """A file, and what its taker should know of it."""

    name: str
    content: bytes
    note: str = ""


def download(strategy: Strategy, kind: Kind) -> Download:
    if kind == "scenario":
        return _scenario(strategy)
    result = _result(strategy)
    if kind == "series":
        return Download(
            "series.csv", result.series.to_csv(index=False, lineterminator="\n").encode()
        )
    with tempfile.TemporaryDirectory() as folder:
        if kind == "picture":
            save_figure(overview(result), path := Path(folder, "overview.png"))
        else:
            animate(result, path := Path(folder, "animation.gif"))
        return Download(path.name, path.read_bytes())


def caveat(strategy: Strategy) -> str:
    """How the scenario's own run would differ from the one on the screen, if it would."""
    reasons = []
    if strategy.painted:
        reasons.append("brush strokes are not in it")
    if strategy.changed or strategy.pending:
        reasons.append("values changed during the run hold from step 0 in it")
    if not reasons:
        return ""
    return f"The scenario will not repeat the run on the screen: {', and '.join(reasons)}."


def _scenario(strategy: Strategy) -> Download:
    """A TOML file, in an archive with its maps and tables if it has any."""
    scenario, note = strategy.scenario, caveat(strategy)
    names = [path.name for path in scenario.files]
    places = {
        path: path.name if names.count(path.name) == 1 else f"{i}/{path.name}"
        for i, path in enumerate(scenario.files)
    }
    text = tomli_w.dumps({"format": FORMAT, **to_plain(scenario, places.get)})
    content = (f"# {note}\n{text}" if note else text).encode()
    if not places:
        return Download("scenario.toml", content, note)
    with zipfile.ZipFile(packed := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("scenario.toml", content)
        for path, place in places.items():
            archive.write(path, place)
            if (projection := path.with_suffix(".prj")).is_file():
                archive.write(projection, Path(place).with_suffix(".prj"))
    return Download("scenario.zip", packed.getvalue(), note)


def _result(strategy: Strategy) -> Result:
    """The run so far, as figures read it."""
    model = strategy.model
    census = strategy.series.until(strategy.step)
    outcomes = outcomes_of(census, model.settings)
    status = "completed" if model.status == "running" else model.status
    run = Run(0, status, census, outcomes, model.notes, None)
    scenario = model.settings.model_copy(update={"replicates": 1})
    result = Result(_series([run]), summarize(scenario, [run], {}), scenario, _Maps(strategy))
    for name in scenario.controls:  # one that was only just added has no column yet
        if (column := treated_column(name)) not in result.series:
            result.series[column] = 0.0
    return result


class _Maps(MapsInMemory):
    """The snapshots, with the coordinates of the patches that they show."""

    def __init__(self, strategy: Strategy) -> None:
        self._geometry = geometry = strategy.geometry
        whole = geometry.landscape
        thinned = whole
        if geometry.stride > 1:
            classes = None if whole.classes is None else geometry.shown(whole.classes)
            thinned = Landscape(geometry.shown(whole.patches), classes)
        super().__init__(strategy.model.settings, thinned)
        self._maps = {(0, snapshot.step): snapshot.density for snapshot in strategy.snapshots}

    def dataset(self) -> "xarray.Dataset":
        maps, geometry = super().dataset(), self._geometry
        if geometry.stride == 1:
            return maps
        places = coordinates_of(geometry.landscape)
        return maps.assign_coords(
            {
                axis: (axis, geometry.shown(places[axis].values), places[axis].attributes)
                for axis in ("y", "x")
            }
        )
