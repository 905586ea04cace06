"""The app in headless Chromium: frames painted against Mesa's stock page, pause, and memory."""

import csv
import gc
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

import psutil

from benchmarks.harness import Finding
from benchmarks.scenarios import scenario_of
from tests.browser import driving

SECONDS = 8

# A frame counts if the map differs from that of the browser's frame before it.
_COUNT_FRAMES = """([selector, seconds]) => new Promise(done => {
    let [last, frames, began] = [null, -1, performance.now()];
    const look = () => {
        const map = document.querySelector(selector);
        const now = !map ? last : map.getContext
            ? map.getContext("2d").getImageData(0, map.height / 2, map.width, 1).data.join()
            : map.complete ? map.src : last;
        if (now !== last) [last, frames] = [now, frames + 1];
        const passed = (performance.now() - began) / 1000;
        passed < seconds ? requestAnimationFrame(look) : done(frames / passed);
    };
    look();
})"""
_SERVE_MESA = """
from viz._app.server import listen, serve
serve("", listen("127.0.0.1", 0), lambda at: print(at, flush=True), page="benchmarks.mesa_page")
"""


def _scenario(side):
    # Good and bad generations keep the map changing, so that each new frame can be told.
    growth = {"model": "ricker", "capacity": 200, "factor": {"uniform": {"low": 2, "high": 4}}}
    return scenario_of((side, side), 100_000, {"hosts.pest.growth": growth})


def _ours(profile, path):
    """Frames a second, the steps taken after Pause was pressed, its delay, and the series."""
    with driving.app(path) as address, profile.new_page() as page:
        visitor = driving.Visitor(page, address)
        visitor.play(50)
        visitor.reach(5)
        rate = page.evaluate(_COUNT_FRAMES, ["[data-map] canvas", SECONDS])
        began = time.perf_counter()
        pressed = page.evaluate(
            "() => (document.querySelector('.play').click(), "
            "+document.querySelector('[data-step]').textContent)"
        )
        overrun, delay = visitor.step - pressed, time.perf_counter() - began
        series = list(csv.DictReader(visitor.download("series").path().read_text().splitlines()))
    return rate, overrun, delay, series


def _mesas(profile, path):
    """Frames a second, and its last step with the host's mean density."""
    with driving.served("-c", _SERVE_MESA, path) as address, profile.new_page() as page:
        page.goto(address)
        page.get_by_role("button", name="▶").click()
        page.get_by_text("census 0 ").wait_for(state="detached")
        rate = page.evaluate(_COUNT_FRAMES, ["img.widget-image", SECONDS])
        _, step, mean = page.get_by_text("census ").text_content().split()
    return rate, int(step), float(mean)


def _memory_after(marks):
    """The resident size of this process as a session answers for each step and its frame."""
    from viz._app.packing import packed
    from viz._app.responder import Responder
    from viz._app.session import Session

    responder = Responder(session := Session(_scenario(128)))
    request = {"action": "advance", "arguments": {"count": 1}, "view": {"run": session.runs}}
    for mark in marks:
        while session.step < mark:
            packed(responder.answer(request), [])
        gc.collect()
        yield psutil.Process().memory_info().rss
    session.close()


def measure() -> Iterator[Finding]:
    with tempfile.TemporaryDirectory() as folder, driving.chromium() as browser:
        profile = driving.new_profile(browser)
        small, large = (Path(folder, f"{side}.toml") for side in (256, 2048))
        _scenario(256).save(small)
        _scenario(2048).save(large)
        rate, _, _, series = _ours(profile, small)
        peer, step, mean = _mesas(profile, small)
        assert float(series[step]["pest"]) == mean
        large_rate, overrun, delay, _ = _ours(profile, large)
    yield Finding("App at 256 × 256", rate, 20, "Three maps and three charts", "frames a second")
    yield Finding(
        "App against Mesa's stock page", rate / peer, 5, f"Its one map: {peer:.1f} frames a second"
    )
    yield Finding("App at 2048 × 2048", large_rate, None, "", "frames a second")
    yield Finding(
        "Steps after Pause at 2048 × 2048", overrun, 1, f"In {delay:.2f} s", "steps", at_most=True
    )
    early, late = _memory_after((1_000, 10_000))
    yield Finding(
        "App's memory at 10,000 steps, against 1,000",
        late / early,
        1.05,
        f"{(late - early) / 1e6:+.1f} MB, with the whole series kept",
        at_most=True,
    )
