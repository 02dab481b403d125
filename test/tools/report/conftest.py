"""A real browser. Without one these tests skip, except in CI."""

import importlib.util
import os

import pytest
from report_runs import Reader, find_browser, launched_browser

from feas_select_ros.tools.report import write_report


@pytest.fixture(scope="module")
def chromium():
    if find_browser() is None or importlib.util.find_spec("playwright") is None:
        give_up = pytest.fail if os.environ.get("CI") == "true" else pytest.skip
        give_up("the report's tests need playwright, and chromium on PATH")
    with launched_browser() as browser:
        yield browser.new_context(viewport={"width": 1440, "height": 1000}, offline=True)


@pytest.fixture
def reader(chromium):
    """A tab. Whatever a test does in it, it may not fail, or fetch anything but the page."""
    with chromium.new_page() as page:
        reader = Reader(page)
        yield reader
    assert reader.complaints == []
    assert all(url.startswith("file:") and ".html" in url for url in reader.requests)


@pytest.fixture
def read(reader, tmp_path):
    """Opens the report of some ticks."""

    def read(ticks, settings, title="run", **details):
        write_report(ticks, tmp_path / "run.html", settings, title, **details)
        return reader.open(tmp_path / "run.html")

    return read
