"""The app as a Solara component, for the server and for Jupyter alike."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import ipyvue
import reacton
import traitlets

from abm import Scenario
from viz._app import bundle
from viz._app.packing import packed
from viz._app.responder import Responder
from viz._app.session import Session


@reacton.component
def App(scenario: Scenario | str | Path = "farm", *, height: str = "760px") -> None:  # noqa: N802
    """The live app. In Jupyter, end a cell with it.

    Args:
        scenario: A scenario, its file, or the name of a preset.
        height: Its height on the page, as a CSS length.
    """

    def begin() -> Session:
        if isinstance(scenario, Scenario):
            return Session(scenario)
        return Session(Scenario.load(scenario), Path(scenario).name)

    def until_gone() -> Callable[[], None]:
        return session.close

    session = reacton.use_memo(begin, [scenario])
    responder = reacton.use_memo(lambda: Responder(session), [session])
    reacton.use_effect(until_gone, [session])
    _Page.element(responder=responder, height=height).key(str(id(session)))


class _Page(ipyvue.VueTemplate):  # type: ignore[misc]
    """Carries requests from the page, and answers back."""

    responder = traitlets.Instance(Responder, allow_none=True)
    height = traitlets.Unicode().tag(sync=True)

    @traitlets.default("template")
    def _template(self) -> str:
        return bundle.template()

    @traitlets.default("css")
    def _css(self) -> str:
        return bundle.style()

    def vue_request(self, request: dict[str, Any], contents: Sequence[bytes] = ()) -> None:
        assert self.responder is not None
        buffers: list[bytes] = []
        answer = packed(self.responder.answer(request, contents), buffers)
        self.send({"method": "answer", "args": [request.get("page"), answer]}, buffers)
