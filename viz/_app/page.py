"""What Solara's server shows each visitor."""

from typing import Any

import reacton
from solara.components.misc import Div

from viz._app import server
from viz._app.component import App


@reacton.component
def Page() -> None:  # noqa: N802
    App(server.opening, height="100vh")


@reacton.component
def Layout(children: list[Any]) -> None:  # noqa: N802
    """The app fills the window, with no frame of Solara's around it."""
    Div(children=children)  # type: ignore[no-untyped-call]
