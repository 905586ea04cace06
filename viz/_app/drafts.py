"""Values that were typed but refused. They stay in their boxes, with the reason beside them."""

from contextlib import suppress
from dataclasses import dataclass

from abm import InputError, Scenario
from viz._app.edits import Changes, typed
from viz._app.session import Session

_MOST = 20


@dataclass(frozen=True)
class Draft:
    """What was typed, and why it was refused."""

    text: str
    problems: tuple[str, ...]


class Drafts(dict[tuple[int, str], Draft]):
    """By strategy and key. Some changes hold only together, such as a rate in place of a factor,
    so each new value is first tried along with those that wait."""

    def enter(self, session: Session, key: str, text: str, strategy: int = 0) -> None:
        self.pop((strategy, key), None)
        waiting = {key: draft.text for (owner, key), draft in self.items() if owner == strategy}
        if waiting:
            with suppress(InputError):
                _type(session, waiting | {key: text}, strategy)
                for other in waiting:
                    del self[strategy, other]
                return
        try:
            _type(session, {key: text}, strategy)
        except InputError as error:
            self[strategy, key] = Draft(text, error.problems)
            if len(self) > _MOST:
                del self[next(iter(self))]


def _type(session: Session, texts: dict[str, str], strategy: int) -> None:
    def edit(scenario: Scenario) -> Changes:
        each = (typed(scenario, key, text) for key, text in texts.items())
        return {key: value for changes in each for key, value in changes.items()}

    session.change(edit, strategy)
