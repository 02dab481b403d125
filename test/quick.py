"""Which tests --quick leaves out. It learns which take long, so that no list has to be kept."""

import os

import pytest

FIXTURES = {"ros", "clone", "chromium"}  # a graph, an install, a browser
LONGEST = 0.1  # [s] of CPU time, which unlike wall time hardly depends on the host's load
_KEY = "feas_select_ros/long_tests"


def is_slow(item):
    return bool(FIXTURES & {*item.fixturenames} or item.get_closest_marker("slow"))


class LongTests:
    """A plugin. It keeps, in pytest's cache, the tests that were long when they last passed."""

    def __init__(self, config):
        self._cache = getattr(config, "cache", None)
        self._is_worker = hasattr(config, "workerinput")
        self.names = set(self._cache.get(_KEY, []) if self._cache else [])

    @pytest.hookimpl(hookwrapper=True)
    def pytest_runtest_call(self, item):
        before = sum(os.times()[:4])  # its children's too
        yield
        item.user_properties.append(("cpu", sum(os.times()[:4]) - before))

    def pytest_runtest_logreport(self, report):
        if report.when == "call":
            self.names.discard(report.nodeid)
            if not report.failed and dict(report.user_properties).get("cpu", 0.0) > LONGEST:
                self.names.add(report.nodeid)

    def pytest_sessionfinish(self):
        if self._cache and not self._is_worker:
            self._cache.set(_KEY, sorted(self.names))
