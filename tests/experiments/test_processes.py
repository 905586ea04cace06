"""However the runs are shared out or stopped, runs.csv is the same."""

import json
import shutil
import signal
import socket
import sys
import time
from collections import Counter
from contextlib import ExitStack, contextmanager
from subprocess import DEVNULL

import psutil
import pytest

from abm import InputError, SimulationError
from experiments import sweep
from experiments._runs import cluster, experiment
from tests.cli import cotesia, cotesia_process, python_process
from tests.experiments.scenarios import DeadlyJob, field, geometric

pytestmark = [
    pytest.mark.usefixtures("no_report"),
    pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals"),
]

KEY, REPLICATES = "controls.spray.threshold", 100
VARY = {KEY: [10, 20, 30, 40]}
RUNS = 4 * REPLICATES


@pytest.fixture(scope="module")
def reference(tmp_path_factory):
    """runs.csv from one process that nothing disturbed."""
    found = sweep(field(tmp_path_factory.mktemp("one")), VARY, replicates=REPLICATES, workers=1)
    return found._path("runs.csv").read_bytes()


def journaled(out):
    """How often each run is on record."""
    lines = (
        line for path in out.glob(".journal/*") for line in path.read_bytes().split(b"\n")[:-1]
    )
    return Counter(tuple(json.loads(line[9:])[:2]) for line in lines)


def wait_until(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)


def has_ended(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


@contextmanager
def ending(process):
    with process:
        try:
            yield process
        finally:
            process.kill()


def test_a_killed_workers_runs_go_to_the_others(tmp_path, reference):
    others, workers = set(psutil.Process().children()), []

    def kill_one(done, total):
        if done == 50:
            workers.extend(set(psutil.Process().children()) - others)
            max(workers, key=lambda worker: worker.cpu_times().user).kill()

    out = tmp_path / "out"
    sweep(field(tmp_path), VARY, replicates=REPLICATES, out=out, workers=2, progress=kill_one)
    assert len(workers) == 2
    assert (out / "runs.csv").read_bytes() == reference
    assert set(psutil.Process().children()) <= others


def test_a_run_that_kills_every_worker_fails_alone_and_is_tried_on_resuming(tmp_path, monkeypatch):
    options = {"vary": {KEY: [0]}, "replicates": 4, "out": tmp_path}
    with monkeypatch.context() as patch:
        patch.setattr(experiment, "Job", DeadlyJob)
        runs = sweep(geometric(), **options, workers=2).runs
    assert list(runs["status"]) == ["completed", "failed", "completed", "completed"]
    assert "died 3 times (exit status 9)" in runs["reason"][1]
    assert set(sweep(geometric(), **options).runs["status"]) == {"completed"}


def test_the_same_command_resumes_after_a_kill_ctrl_c_and_a_full_disk(tmp_path, reference):
    import resource

    out = tmp_path / "out"
    command = ["sweep", field(tmp_path), "--vary", f"{KEY}=10:40:4", "--out", out]
    command += ["--replicates", REPLICATES]

    @contextmanager
    def frozen_at_work(workers):
        before = len(journaled(out))
        with ending(cotesia_process(*command, "--workers", workers)) as process:
            wait_until(lambda: len(journaled(out)) > before or process.poll() is not None)
            process.send_signal(signal.SIGSTOP)
            yield process

    with frozen_at_work(2) as process:
        second = cotesia(*command)
        assert second.status == 2
        assert "Another command is at work" in second.err
        workers = psutil.Process(process.pid).children()
    assert len(workers) == 2
    wait_until(lambda: all(map(has_ended, workers)))

    with frozen_at_work(1) as process:
        process.send_signal(signal.SIGINT)
        process.send_signal(signal.SIGCONT)
        _, said = process.communicate(timeout=60)
    assert process.returncode == 1
    assert "The same command resumes" in said
    assert "Traceback" not in said

    room = next(out.glob(".journal/*")).stat().st_size + 5000
    with ending(
        cotesia_process(
            *command, preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (room, room))
        )
    ) as process:
        _, said = process.communicate(timeout=120)
    assert process.returncode == 1
    assert "File too large" in said
    assert "Traceback" not in said

    assert f"Resuming: {len(journaled(out))} of {RUNS}" in cotesia(*command).err
    assert (out / "runs.csv").read_bytes() == reference
    assert list(journaled(out).values()) == [1] * RUNS


def test_dask_needs_no_shared_disk_and_outlives_a_worker(tmp_path, reference):
    distributed = pytest.importorskip("distributed")
    home, contact = tmp_path / "home", tmp_path / "scheduler.json"
    home.mkdir()
    with ExitStack() as stack:

        def dask(*arguments):
            local = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")
            process = python_process(
                *("-m", "dask", *arguments, *local, "--scheduler-file", contact),
                env={"TMPDIR": str(tmp_path)},
                cwd=tmp_path,
                stderr=DEVNULL,
            )
            return stack.enter_context(ending(process))

        scheduler = dask("scheduler", "--port", 0)
        workers = [dask("worker", "--no-nanny", "--nthreads", 2) for _ in range(2)]
        wait_until(lambda: contact.exists() and contact.read_text().endswith("}"))
        address = json.loads(contact.read_text())["address"]
        client = stack.enter_context(distributed.Client(address, set_as_default=False))
        client.wait_for_workers(2, timeout=120)

        def disturb(done, total):
            if done == 0:  # before any run is sent
                shutil.rmtree(home / "out/inputs")
                (home / "field.asc").unlink()
            if done == 50:
                workers[0].kill()

        options = {"replicates": REPLICATES, "out": home / "out"}
        sweep(field(home), VARY, **options, scheduler=address, progress=disturb)
        assert (home / "out/runs.csv").read_bytes() == reference
        assert sweep(geometric(), {KEY: [0]}, scheduler=client).runs["final_pest"][0] == 16
        assert client.status == "running"

        with pytest.raises(SimulationError, match="The cluster was lost"):
            sweep(
                geometric(),
                {KEY: [0]},
                replicates=1000,
                scheduler=client,
                progress=lambda done, total: done == 1 and client.close(),
            )
        with pytest.raises(InputError, match="closed"):
            sweep(geometric(), {KEY: [0]}, scheduler=client)
        with pytest.raises(SimulationError, match="The cluster was lost"):
            sweep(
                geometric(),
                {KEY: [0]},
                replicates=1000,
                scheduler=address,
                progress=lambda done, total: done == 1 and scheduler.kill(),
            )


@pytest.mark.parametrize("protocol", ["tcp", "tls"])
def test_a_scheduler_that_is_not_there_is_bad_input(tmp_path, monkeypatch, protocol):
    pytest.importorskip("distributed")
    monkeypatch.setattr(cluster, "_SECONDS_TO_CONNECT", 0.2)
    with socket.socket() as ours:
        ours.bind(("127.0.0.1", 0))  # held, and not listening
        address = f"{protocol}://127.0.0.1:{ours.getsockname()[1]}"
        vary = ("--vary", f"{KEY}=1,2", "--scheduler", address)
        ended = cotesia("sweep", field(tmp_path), *vary, "--out", tmp_path / "out")
    assert ended.status == 2
    assert "No Dask scheduler answers" in ended.err
