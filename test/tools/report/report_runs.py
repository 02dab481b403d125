"""Runs to make reports of, and a browser to read them in."""

import itertools
import shutil
from contextlib import contextmanager
from dataclasses import replace

import numpy as np

from feas_select_ros.control.errands import Goal
from feas_select_ros.control.loop import ControlLoop
from feas_select_ros.control.scene_builder import Odometry
from feas_select_ros.core.frames import ODOM
from feas_select_ros.core.stamps import nanoseconds
from feas_select_ros.core.values import ARRIVED, Constraints, Pose
from feas_select_ros.obstacles.sources import ZoneUpdate
from feas_select_ros.sim.loop import EPOCH, Step
from feas_select_ros.sim.worlds import HALF_WIDTH, paper_world

BROWSERS = ("chromium", "chromium-browser", "google-chrome", "google-chrome-stable")
OFFLINE = (
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
)


def find_browser():
    return next(filter(None, map(shutil.which, BROWSERS)), None)


@contextmanager
def launched_browser():
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=find_browser(), args=OFFLINE)
        yield browser
        browser.close()


def patrol(settings, ticks):
    """Steps of a robot that goes to and fro among 100 zones, which wrap round the square."""
    world = paper_world(100, seed=0)
    pose, goal = world.task()
    goals = itertools.cycle([goal, pose[:2]])
    law, arrived = ControlLoop(settings), True
    for index in range(ticks):
        t, now = index * settings.dt, EPOCH + index * nanoseconds(settings.dt)
        zones = world.zones.after(t)
        center = np.mod(zones.center + HALF_WIDTH, 2 * HALF_WIDTH) - HALF_WIDTH
        report = ZoneUpdate("world", replace(zones, center=center), now, ODOM)
        law.scene_builder.sources.on_update(report, now)
        new_goal = Goal(now, ODOM, next(goals)) if arrived else None
        if new_goal:
            law.scene_builder.goals.on_goal(new_goal, now)
        odometry = Odometry(now, ODOM, pose)
        tick = law.tick(odometry, now)
        yield Step(t, [report], new_goal, odometry, tick, truth=None, cpu_time=0.0)
        arrived = tick.command.state == ARRIVED
        pose = law.aggregator.model.advance(pose, tick.command.twist, settings.dt)


def drive(settings, worlds, start=(0.0, 0.0), goal=(8.0, 0.0), frame=ODOM, stamps=None):
    """A tick for each of `worlds`, which map sources to zones. None is a tick with a NaN pose."""
    law, pose, ticks = ControlLoop(settings), Pose(*start), []
    stamps = stamps or itertools.count(EPOCH, nanoseconds(settings.dt))
    for world, now in zip(worlds, stamps):
        for source, zones in (world or {}).items():
            law.scene_builder.sources.on_update(ZoneUpdate(source, zones, now, frame), now)
        if goal is not None and not ticks:
            law.scene_builder.goals.on_goal(Goal(now, frame, goal), now)
        ticks.append(law.tick(Odometry(now, frame, pose if world else Pose(np.nan, 0.0)), now))
        pose = law.aggregator.model.advance(pose, ticks[-1].command.twist, settings.dt)
    return ticks


def decide(settings, A, B, hard, u_ref):
    """A tick from rows alone, as a user's own aggregator would send them."""
    (c, m), A, B = np.shape(A), np.array(A, float), np.array(B, float)
    ids = np.arange(c) + 2**60  # past what a JavaScript number can tell apart
    columns = (np.array(hard), ids, np.zeros(c, np.uint8), np.ones(c), np.zeros(c, np.int32))
    rest = (np.full(c, np.inf), np.array(u_ref, float), np.eye(3, m))
    rows = Constraints(EPOCH, ODOM, 1, A, B, *columns, *rest)
    return ControlLoop(settings).decide(None, rows, EPOCH)


class Reader:
    """A report in a browser tab, with all that the tab asked for or complained of."""

    def __init__(self, page):
        self.page, self.requests, self.complaints = page, [], []
        page.on("request", lambda request: self.requests.append(request.url))
        page.on("pageerror", lambda error: self.complaints.append(str(error)))
        page.on("dialog", lambda dialog: self.complaints.append(dialog.message))
        page.on("console", self._on_message)

    def _on_message(self, message):
        if message.type == "error":
            self.complaints.append(message.text)

    def open(self, path, address=""):
        self.page.goto("about:blank")
        self.page.goto(path.as_uri() + address)
        self.page.wait_for_selector("body[data-index]")
        return self

    def seek(self, index):
        self.page.locator("#slider").fill(str(index))
        self.wait_for(index)

    def wait_for(self, index):
        self.page.wait_for_selector(f'body[data-index="{index}"]')

    def text(self, selector):
        return self.page.locator(selector).text_content()

    def table(self, name):
        cells = "rows => rows.map(row => [...row.cells].map(cell => cell.textContent))"
        return self.page.locator(f"#{name} tbody tr").evaluate_all(cells)

    def pixel(self, view, point):
        """Where a point of the "map" or the "plane" lies on its canvas."""
        return self.page.evaluate(f"point => player.{view}.toPixel(point)", list(map(float, point)))

    def colour(self, view, point):
        read = "(canvas, at) => [...canvas.getContext('2d').getImageData(...at, 1, 1).data]"
        return self.page.locator(f"#{view}").evaluate(read, self.pixel(view, point))[:3]

    def click(self, view, point):
        self.page.locator(f"#{view}").click(position=dict(zip("xy", self.pixel(view, point))))


def hue(colour):
    red, green, blue = colour
    if min(colour) > 240:
        return "blank"
    if max(colour) - min(colour) < 6:
        return "grey"
    return {red: "orange", green: "green", blue: "blue"}[max(colour)]
