"""Answers the page. Each request names an action, and says what the page is looking at."""

import logging
import math
from collections.abc import Callable, Sequence
from typing import Annotated, Any

import numpy as np
from pydantic import BaseModel, Field, validate_call

from abm import InputError, SimulationError, presets
from abm._results.clock import clock_columns
from abm._scenario.notes import scenario_notes
from viz._app import uploads
from viz._app.brush import Stroke, Unit
from viz._app.charts import LETTERS, charts, totals
from viz._app.downloads import Kind, caveat, download
from viz._app.drafts import Drafts
from viz._app.edits import added
from viz._app.form import Form
from viz._app.maps import Atlas
from viz._app.session import Session
from viz._app.strategy import Strategy
from viz._app.theory import diagram, theory

Answer = dict[str, Any]
Which = Annotated[int, Field(ge=0, lt=len(LETTERS))]

_log = logging.getLogger(__name__)
_ACTIONS: dict[str, Callable[..., Answer | None]] = {}
_LEAVE_SETTINGS = ("look", "advance")  # the frequent ones, whose answers are kept small
_TABLES = (".csv", ".tsv", ".txt", ".xlsx")


class View(BaseModel):
    """What the page is looking at."""

    run: int = 0
    """The run whose scene it has."""
    step: int | None = None
    """None for the latest."""
    log: bool = False
    pointer: tuple[Unit, Unit] | None = None


def _action(method: Callable[..., Answer | None]) -> Callable[..., Answer | None]:
    """Let the page call a method, with arguments of the declared types only."""
    _ACTIONS[method.__name__] = validate_call(method)
    return method


class Responder:
    """A session as the page sees it."""

    def __init__(self, session: Session) -> None:
        self._session = session
        self._drafts = Drafts()
        self._atlas: tuple[int, Atlas] | None = None
        self._described: object = None

    def answer(self, request: dict[str, Any], contents: Sequence[bytes] = ()) -> Answer:
        """Act, and describe what is to be seen now. What goes wrong is told in `problems`."""
        try:
            action, arguments = request["action"], request.get("arguments", {})
            if contents:
                arguments = arguments | {"contents": [bytes(content) for content in contents]}
            try:
                answer = _ACTIONS[action](self, **arguments) or {}
            except InputError as error:
                answer = {"problems": self._told(error.problems)}
            except SimulationError as error:
                answer = {"problems": [str(error)]}
            view = View(**request.get("view", {}))
            return answer | self._sights(view, settings=action not in _LEAVE_SETTINGS)
        except Exception:  # the page waits for an answer, so it must get one
            _log.exception("The app could not answer a request.")
            return {"problems": ["That did not work. The terminal that runs the app says why."]}

    @_action
    def look(self) -> None:
        """Only the view has changed."""

    @_action
    def open(self) -> Answer:
        limits = {"bytes": uploads.MAX_BYTES, "files": uploads.MAX_FILES}
        return {"presets": presets(), "limits": limits}

    @_action
    def advance(self, count: Annotated[int, Field(ge=1)]) -> None:
        self._session.advance(count)

    @_action
    def reset(self) -> None:
        self._session.reset()

    @_action
    def compare(self, wanted: bool) -> None:
        self._session.compare(wanted)
        self._drafts.clear()

    @_action
    def preset(self, name: str) -> None:
        self._session.open_preset(name)
        self._drafts.clear()

    @_action
    def upload(self, names: list[str], contents: list[bytes]) -> Answer:
        if not self._session.upload(dict(zip(names, contents, strict=True))):
            return {
                "note": f"No scenario was among them. The settings now offer {', '.join(names)}."
            }
        self._drafts.clear()
        return {}

    @_action
    def enter(self, key: str, text: str, strategy: Which = 0) -> None:
        self._drafts.enter(self._session, key, text, strategy)

    @_action
    def discard(self, key: str, strategy: Which = 0) -> None:
        self._drafts.pop((strategy, key), None)

    @_action
    def add(self, key: str, kind: str = "", strategy: Which = 0) -> None:
        tables = [name for name in self._session.files if name.lower().endswith(_TABLES)]
        self._session.change(lambda scenario: added(scenario, key, kind, tables), strategy)

    @_action
    def remove(self, key: str, strategy: Which = 0) -> None:
        self._session.change(lambda _: {key: None}, strategy)
        for draft in [draft for draft in self._drafts if draft[1].startswith(f"{key}.")]:
            del self._drafts[draft]

    @_action
    def paint(self, stroke: Stroke, strategy: Which = 0) -> None:
        self._session.paint(stroke, strategy)

    @_action
    def download(self, kind: Kind, strategy: Which = 0) -> Answer:
        file = download(self._session.strategies[strategy], kind)
        return {"file": {"name": file.name, "content": file.content}, "note": file.note}

    @_action
    def analyze(self, strategy: Which = 0) -> Answer:
        try:
            found = theory(self._session.strategies[strategy].scenario)
        except InputError as error:
            return {"theory": None, "diagram": None, "problems": self._told(error.problems)}
        return {"theory": found, "diagram": None}

    @_action
    def vary(self, key: str, low: float, high: float, strategy: Which = 0) -> Answer:
        return {"diagram": diagram(self._session.strategies[strategy].scenario, key, low, high)}

    def _sights(self, view: View, *, settings: bool) -> Answer:
        session = self._session
        if self._atlas is None or self._atlas[0] != session.runs:
            self._atlas = session.runs, Atlas(session.strategies[0].geometry)
        sights = {"frame": self._frame(view, self._atlas[1])}
        if view.run != session.runs:
            sights["scene"] = self._atlas[1].scene() | {"run": session.runs}
        if settings or self._described is not session.strategies[0].scenario:
            self._described = session.strategies[0].scenario
            sights["settings"] = self._settings()
        return sights

    def _frame(self, view: View, atlas: Atlas) -> Answer:
        session, strategies = self._session, self._session.strategies
        latest = session.step if view.step is None or view.run != session.runs else view.step
        snapshots = [strategy.snapshots.until(latest)[-1] for strategy in strategies]
        step, model = min(snapshot.step for snapshot in snapshots), strategies[0].model
        spatial = strategies[0].geometry.landscape.size > 1
        maps = atlas.maps(strategies, step, log=view.log) if spatial else [[]] * len(strategies)
        return {
            "step": step,
            "steps": model.settings.steps,
            "clock": _clock(strategies[0], step),
            "kept": [snapshot.step for snapshot in strategies[0].snapshots],
            "finished": session.finished,
            "ended": session.ended,
            "log": view.log,
            "strategies": [
                {"maps": own_maps, "totals": own_totals}
                for own_maps, own_totals in zip(maps, totals(strategies, step), strict=True)
            ],
            "charts": charts(strategies, step),
            "probe": atlas.probe(snapshots, view.pointer) if view.pointer else None,
        }

    def _settings(self) -> Answer:
        session, first = self._session, self._session.strategies[0]
        running = first.model.settings
        return {
            "name": session.name,
            "title": first.scenario.title,
            "hosts": list(running.hosts),
            "parasitoids": list(running.parasitoids),
            "pending": first.pending,
            "notes": [*self._told(scenario_notes(running)), *first.model.notes],
            "forms": [Form(run.scenario, session.files).groups() for run in session.strategies],
            "caveats": [caveat(run) for run in session.strategies],
            "drafts": [
                {"strategy": owner, "key": key, "text": d.text, "problems": self._told(d.problems)}
                for (owner, key), d in self._drafts.items()
            ],
        }

    def _told(self, problems: Sequence[str]) -> list[str]:
        folders = {path.parent for path in self._session.files.values()}
        return uploads.without_folders(problems, folders)


def _clock(strategy: Strategy, step: int) -> str:
    """The time or the date of a step, where the scenario has one."""
    columns = clock_columns(strategy.model.settings, np.array([step]))
    if "time" in columns:
        return f"time {columns['time'][0]:g}"
    return str(columns["date"][0]) if columns else ""


def packed(value: Any, buffers: list[bytes]) -> Any:
    """`value` as JSON can hold it. Arrays and bytes move to `buffers`, and leave their place."""
    if isinstance(value, dict):
        return {name: packed(item, buffers) for name, item in value.items()}
    if isinstance(value, list):
        return [packed(item, buffers) for item in value]
    if isinstance(value, np.ndarray | bytes):
        real = isinstance(value, np.ndarray) and value.dtype == np.float64
        buffers.append(value if isinstance(value, bytes) else value.tobytes())
        return {"$buffer": len(buffers) - 1, "real": real}
    return None if isinstance(value, float) and not math.isfinite(value) else value
