"""What the server assumes of Solara, and of browsers."""

import os

import pytest

from viz._app import server


@pytest.mark.parametrize(
    ("host", "address"),
    [
        ("127.0.0.1", "http://127.0.0.1:80"),
        ("0.0.0.0", "http://127.0.0.1:80"),
        ("::", "http://[::1]:80"),
    ],
)
def test_the_printed_address_is_one_that_a_browser_opens(host, address):
    assert server.address_of(host, 80) == address


def test_the_assets_are_found_in_a_users_own_install(tmp_path, monkeypatch):
    packages, script = tmp_path / "lib/python/site-packages", tmp_path / "share/solara/cdn/a/b.js"
    for folder in (record := packages / "solara_assets-1.dist-info", script.parent):
        folder.mkdir(parents=True)
    script.touch()
    (record / "METADATA").write_text("Name: solara-assets\n")
    (record / "RECORD").write_text("../../../share/solara/cdn/a/b.js,,\n")
    monkeypatch.syspath_prepend(packages)
    assert server._assets() == tmp_path.resolve() / "share/solara/cdn"


def test_solara_knows_every_setting_that_it_is_given(tmp_path, monkeypatch):
    """It ignores a name that it does not know, and its defaults call other hosts."""
    given = server._solara_settings("page")
    monkeypatch.setattr(os, "environ", os.environ | given | {"SOLARA_HOME": str(tmp_path)})
    import solara.server.settings
    from solara.minisettings import BaseSettings

    known = {f.env for kind in BaseSettings.__subclasses__() for f in kind.__fields__.values()}
    assert given.keys() - known == {"SOLARA_APP"}  # which the server reads for itself
    assert "extra_locations" in solara.server.settings.Assets.__fields__
