import os

import pytest

from tests.browser.driver import Window, chromium, chromium_path, serve


@pytest.fixture(scope="session")
def browser():
    if not chromium_path():
        (pytest.fail if os.environ.get("CI") else pytest.skip)("Chromium is not on PATH; set CHROMIUM to its location")
    with chromium() as instance:
        yield instance


@pytest.fixture(scope="session")
def server(browser, tmp_path_factory):
    with serve(tmp_path_factory.mktemp("data")) as process:
        yield process


@pytest.fixture
def window(browser, server):
    opened = Window(browser, server.url)
    yield opened
    opened.context.close()
