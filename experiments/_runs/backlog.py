"""The runs still to be handed out."""

from collections import Counter, deque
from collections.abc import Iterator, Sequence
from itertools import islice

from experiments._runs.job import Task

_SECONDS_A_SHARE = 0.25
_MOST_IN_A_SHARE = 1000
ATTEMPTS = 3


class Backlog:
    """Deals runs in shares: large enough to be worth a message, small enough to end together."""

    def __init__(self, tasks: Iterator[Task], count: int) -> None:
        self._tasks = tasks
        self._fresh = count
        self._returned: deque[Task] = deque()
        self._deaths: Counter[tuple[int, int]] = Counter()
        self._size = 1

    def __len__(self) -> int:
        return self._fresh + len(self._returned)

    def share(self, workers: int) -> list[Task]:
        """The next runs for one of `workers`. One that came back goes alone."""
        if self._returned:
            return [self._returned.popleft()]
        share = list(islice(self._tasks, max(1, min(self._size, self._fresh // (2 * workers)))))
        self._fresh -= len(share)
        return share

    def note_pace(self, runs: int, seconds: float) -> None:
        fitting = int(_SECONDS_A_SHARE * runs / max(seconds, 1e-6))
        self._size = max(1, min(fitting, 4 * runs, _MOST_IN_A_SHARE))

    def take_back(self, tasks: Sequence[Task]) -> None:
        self._returned.extend(tasks)

    def may_retry(self, task: Task) -> bool:
        """Count a worker's death against the run that it was doing."""
        self._deaths[task.place, task.replicate] += 1
        return self._deaths[task.place, task.replicate] < ATTEMPTS
