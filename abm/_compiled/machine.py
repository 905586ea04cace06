"""Running a program, step after step, on one thread or several."""

from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from abm._arrays import Floats
from abm._compiled import driver
from abm._compiled.assembly import Assembly
from abm._compiled.program import TURNS, Callback, Pass, Program, Slot
from abm._compiled.threads import MAX_THREADS, share, usable_cores
from abm._errors import SimulationError

# Bands for each thread, where there are blocks enough. More cost claims; fewer cost balance.
_BANDS_PER_THREAD = 32


class Machine:
    """A program in memory. Its results are the same, to the bit, on any number of threads.

    Args:
        threads: How many to use. By default, one for each `cells_per_thread`, up to the cores.
        cells_per_thread: The least work that repays waking a thread.
    """

    def __init__(
        self, program: Program, threads: int | None, *, cells_per_thread: int = 32_768
    ) -> None:
        self._program = program
        self._layout = layout = program.layout
        self._cells = layout.size
        wanted = threads or min(usable_cores(), self._cells // cells_per_thread)
        self._threads = max(1, min(wanted, layout.blocks, MAX_THREADS))
        self._band = max(1, layout.blocks // (self._threads * _BANDS_PER_THREAD))
        self._passes = program.passes
        self._assembly = Assembly(program, self._threads)
        self._run_steps = driver.compiled(driver.run_steps)
        self._run_bands = driver.compiled(driver.run_bands)
        self._failure: SimulationError | None = None
        for setup in program.setup:
            self._run_pass(setup, 0, 0)

    def flat(self, slot: Slot) -> NDArray[Any]:
        return self._assembly.flat(slot)

    def run(self, step: int, count: int) -> dict[str, Floats]:
        """Take up to `count` steps from `step`, and return each record with an item a step.

        A failed step raises SimulationError: now if it is the first, or else on the next call.
        """
        if self._failure:
            raise self._failure
        count = min(count, TURNS)
        for table, values in self._program.schedules:
            table[:count] = values(np.arange(step, step + count))
        records = {name: self.flat(slot) for name, slot in self._program.records.items()}
        for record in records.values():
            record[:count] = 0
        alarms = self._assembly.alarms
        alarms[:] = 0
        done = self._take_steps(step, count)
        for (_, message), word in zip(self._program.alarms, alarms.tolist(), strict=True):
            if word and message:
                self._failure = SimulationError(f"At step {step + done - 1}, {message(word)}")
                if (done := done - 1) == 0:
                    raise self._failure
                break
        return {name: record[:done].copy() for name, record in records.items()}

    def _take_steps(self, step: int, count: int) -> int:
        assembly = self._assembly
        if self._threads == 1 and not any(isinstance(item, Callback) for item in self._passes):
            start = assembly.spans[id(self._passes[0])][0]
            return self._run_steps(
                assembly.code,
                start,
                assembly.code.size,
                assembly.addresses,
                assembly.alarms,
                self._cells,
                step,
                0,
                count,
            )
        for turn in range(count):
            for item in self._passes:
                if isinstance(item, Callback):
                    item.function(
                        step + turn, *(self._layout.view(self.flat(slot)) for slot in item.slots)
                    )
                else:
                    self._run_pass(item, step + turn, turn)
            if assembly.alarms.any():
                return turn + 1
        return count

    def _run_pass(self, item: Pass, step: int, turn: int) -> None:
        assembly = self._assembly
        start, end = assembly.spans[id(item)]
        if self._threads == 1 or not (item.on_every_block and item.instructions):
            self._run_steps(
                assembly.code,
                start,
                end,
                assembly.addresses,
                assembly.alarms,
                self._cells,
                step,
                turn,
                1,
            )
        else:
            claimed = np.zeros(1, dtype=np.int64)
            share(
                partial(
                    self._run_bands,
                    assembly.code,
                    start,
                    assembly.addresses,
                    claimed,
                    self._cells,
                    step,
                    turn,
                    self._band,
                ),
                self._threads,
            )
