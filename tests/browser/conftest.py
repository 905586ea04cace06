import os

import pytest

from tests.browser import driving


@pytest.fixture(scope="module")
def browser():
    if not driving.CHROMIUM:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("chromium is not on the PATH")
    with driving.chromium() as started:
        yield started


@pytest.fixture(scope="module")
def scratch(tmp_path_factory):
    """The server's folder for temporary files."""
    return tmp_path_factory.mktemp("server")


@pytest.fixture(scope="module")
def address(browser, scratch):
    with driving.app(env={"TMPDIR": str(scratch)}) as found:
        yield found


@pytest.fixture(scope="module")
def profile(browser):
    """Shared, so that Solara's scripts are fetched and compiled once."""
    return driving.new_profile(browser)


@pytest.fixture
def visit(browser, profile, address):
    """Opens the app. No page may reach for another host, miss a file or throw an error."""
    pages, asked, faults = [], [], []

    def open_page(*, still=True, stranger=False):
        pages.append(page := (driving.new_profile(browser) if stranger else profile).new_page())
        page.emulate_media(reduced_motion="reduce" if still else "no-preference")
        page.on("request", lambda request: asked.append(request.url))
        page.on("websocket", lambda socket: asked.append(socket.url.replace("ws:", "http:", 1)))
        page.on("pageerror", lambda error: faults.append(str(error)))
        page.on("console", lambda line: line.type == "error" and faults.append(line.text))
        return driving.Visitor(page, address)

    yield open_page
    for page in pages:
        page.close()
    assert address.startswith("http://127.0.0.1:")
    assert any("/jupyter/api/kernels/" in url for url in asked)
    assert [url for url in asked if not url.startswith((f"{address}/", f"blob:{address}/"))] == []
    assert faults == []


@pytest.fixture
def visitor(visit):
    return visit()
