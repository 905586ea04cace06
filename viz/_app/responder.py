"""Answers the page. Each request names an action, and says what the page is looking at."""

import logging
from collections.abc import Callable, Sequence
from typing import Annotated, Any

from pydantic import Field, validate_call

from abm import InputError, SimulationError, presets
from viz._app import uploads
from viz._app.brush import Stroke
from viz._app.charts import LETTERS
from viz._app.downloads import Kind, download
from viz._app.drafts import Drafts
from viz._app.edits import added
from viz._app.session import Session
from viz._app.sights import Answer, Sights, View
from viz._app.theory import diagram, theory

Which = Annotated[int, Field(ge=0, lt=len(LETTERS))]

_log = logging.getLogger(__name__)
_ACTIONS: dict[str, Callable[..., Answer | None]] = {}
_LEAVE_SETTINGS = ("look", "advance")  # the frequent ones, whose answers are kept small
_TABLES = (".csv", ".tsv", ".txt", ".xlsx")


def _action(method: Callable[..., Answer | None]) -> Callable[..., Answer | None]:
    """Let the page call a method, with arguments of the declared types only."""
    _ACTIONS[method.__name__] = validate_call(method)
    return method


class Responder:
    """What the page may do to a session."""

    def __init__(self, session: Session) -> None:
        self._session = session
        self._drafts = Drafts()
        self._sights = Sights(session, self._drafts)

    def answer(self, request: dict[str, Any], contents: Sequence[bytes] = ()) -> Answer:
        """Act, and describe what is to be seen now. What goes wrong is told in `problems`."""
        try:
            action, arguments = request["action"], request.get("arguments", {})
            if contents:
                arguments = arguments | {"contents": [bytes(content) for content in contents]}
            try:
                answer = _ACTIONS[action](self, **arguments) or {}
            except InputError as error:
                answer = {"problems": self._sights.told(error.problems)}
            except SimulationError as error:
                answer = {"problems": [str(error)]}
            view = View(**request.get("view", {}))
            return answer | self._sights.of(view, settings=action not in _LEAVE_SETTINGS)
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
            return {"theory": None, "diagram": None, "problems": self._sights.told(error.problems)}
        return {"theory": found, "diagram": None}

    @_action
    def vary(self, key: str, low: float, high: float, strategy: Which = 0) -> Answer:
        return {"diagram": diagram(self._session.strategies[strategy].scenario, key, low, high)}
