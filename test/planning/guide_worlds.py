"""Small worlds for the guide's tests, and a closed loop with the delays of a real graph."""

from pathlib import Path

import numpy as np

from feas_select_ros.control.errands import Goal
from feas_select_ros.control.loop import ControlLoop
from feas_select_ros.control.scene_builder import Odometry
from feas_select_ros.core.frames import ODOM
from feas_select_ros.core.stamps import nanoseconds
from feas_select_ros.core.values import ARRIVED, Pose, Scene, Twist
from feas_select_ros.core.zones import make_zones
from feas_select_ros.models.robot import make_model
from feas_select_ros.planning.guide import Guide
from feas_select_ros.scenarios.scenario import Scenario, load_scenario
from feas_select_ros.sim.loop import patience
from feas_select_ros.sim.summary import Summary
from feas_select_ros.sim.world import EPOCH, world_updates

SCENARIOS = Path(__file__).resolve().parents[2] / "config" / "scenarios"
MODELS = ["holonomic", "diff_drive"]


def shipped(name):
    return load_scenario(SCENARIOS / f"{name}.yaml")


def world(zones=None, goal=(8.0, 0.0), start=(0.0, 0.0, 0.0)):
    return Scenario("test", Pose(*start), goal, make_zones() if zones is None else zones)


def scene_of(scenario, t=0.0, time_left=30.0, settings=None):
    """With `settings`, the scene has the motion of that robot at rest."""
    goal, zones = np.array(scenario.goal, float), scenario.zones.after(t)
    stamp = EPOCH + nanoseconds(t)
    scene = Scene(stamp, ODOM, 1, 0.1, scenario.start, zones, goal=goal, time_left=time_left - t)
    if settings:
        scene.motion = make_model(settings).motion_at(scene, scenario.start, Twist(), Twist())
    return scene


def walls(*segments, **columns):
    """Walls of no thickness, each given as (x0, y0, x1, y1)."""
    ends = np.array(segments, float).reshape(-1, 2, 2)
    centers = ends.mean(axis=1)
    x, y = (ends - centers[:, None]).reshape(-1, 2).T
    n = len(ends)
    columns = {key: np.broadcast_to(value, n) for key, value in columns.items()}
    return make_zones(*centers.T, [0] * n, vertex_count=[2] * n, vertex_x=x, vertex_y=y, **columns)


class Run(Summary):
    """A run in which plans come `plan_delay` late and commands act `latency` late."""

    def __init__(self, scenario, plan_delay=0.0, latency=0.0, until=None, **values):
        super().__init__()
        settings = scenario.settings(values)
        pose, target = scenario.task()
        law, guide = ControlLoop(settings), Guide(settings)
        law.guide = None  # the run plans for itself
        advance = law.aggregator.model.advance
        law.scene_builder.goals.on_goal(Goal(EPOCH, ODOM, target), EPOCH)
        self.plans, self.entered, path, heard, twist = [], set(), [], 0, Twist()
        end = nanoseconds(until or patience(scenario, settings))
        for now in range(EPOCH, EPOCH + end + 1, nanoseconds(settings.dt)):
            for report in world_updates(scenario, (now - EPOCH) / 1e9, now, ODOM):
                law.scene_builder.sources.on_update(report, now)
            while heard < len(self.plans) and now - self.plans[heard].stamp >= plan_delay * 1e9:
                law.scene_builder.motion.on_plan(self.plans[heard].trajectory)
                heard += 1
            tick = law.tick(Odometry(now, ODOM, pose), now)
            self.add(tick)
            path.append(pose[:2])
            inside = np.flatnonzero(np.isin(tick.scene.zones.id, tick.command.inside))
            self.entered.update(map(tick.scene.label, inside))
            if tick.command.state == ARRIVED:
                break
            if settings.guide and (plan := guide.advise(tick.scene)):
                self.plans.append(plan)
            pose, twist = advance(pose, twist, latency), tick.command.twist
            pose = advance(pose, twist, settings.dt - latency)
        self.path = np.array(path)


def crossings(points, x):
    """The y at which a path passes `x`, each time that it does."""
    a, b = points[:-1], points[1:]
    passes = (a[:, 0] < x) != (b[:, 0] < x)
    a, b = a[passes], b[passes]
    return a[:, 1] + (x - a[:, 0]) / (b[:, 0] - a[:, 0]) * (b[:, 1] - a[:, 1])
