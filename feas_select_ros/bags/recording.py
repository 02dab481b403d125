"""A simulated run as a bag, with the topics that the nodes would have published."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from feas_select_ros.bags.layout import LATCHED
from feas_select_ros.bags.writer import BagWriter, uninterrupted
from feas_select_ros.control.tick import Tick
from feas_select_ros.conversions import topics, wire
from feas_select_ros.conversions.given_up import given_up_fields, reasoning_fields
from feas_select_ros.conversions.maps import LayerChanges, layer_fields, maps_fields
from feas_select_ros.conversions.markers import Painter
from feas_select_ros.conversions.motion import motion_fields
from feas_select_ros.conversions.movers import movers_fields
from feas_select_ros.conversions.routes import ProgressChanges, errand_message
from feas_select_ros.conversions.scans import SCAN_TYPE, scan_fields
from feas_select_ros.conversions.slow_zones import (
    slow_zones_fields,
    slowdown_fields,
    speed_maps_fields,
)
from feas_select_ros.core.given_up import GivenUpReport
from feas_select_ros.core.settings import (
    AGGREGATOR,
    CONTROLLER,
    GUIDE,
    SELECTOR,
    Settings,
    values_for,
)
from feas_select_ros.core.stamps import nanoseconds
from feas_select_ros.core.values import ARRIVED, Scene, Twist
from feas_select_ros.scenarios import lidar
from feas_select_ros.selection import explain

if TYPE_CHECKING:
    from feas_select_ros.sim.loop import Step

_MARKER_PERIOD = nanoseconds(0.5)  # a picture costs more than all else in a tick


class SimRecording:
    """A context manager that writes each Step it is given. It never overwrites.

    However the block ends, Ctrl-C included, the bag is complete up to the last whole step.
    """

    def __init__(self, path: Path | str, settings: Settings) -> None:
        self._settings = settings
        cmd_vel = topics.twist_type(settings.enable_stamped_cmd_vel)
        self._types = {
            **topics.INPUTS,
            **topics.OUTPUTS,
            "cmd_vel": cmd_vel,
            lidar.TOPIC: SCAN_TYPE,
        }
        self._painter = Painter()
        self._painter.footprint, self._painter.robot_radius = (
            settings.footprint,
            settings.robot_radius,
        )
        self._layers = LayerChanges()
        self._route = ProgressChanges()
        self._painted: int | None = None
        self._now: int | None = None
        self._bag = BagWriter(path)

    def __enter__(self) -> SimRecording:
        return self

    def __exit__(self, *exception: object) -> None:
        self._bag.close()

    def add(self, step: Step) -> None:
        with uninterrupted():
            first, self._now = self._now is None, step.odometry.stamp
            if first:
                self._add_settings(step)
            if step.maps:
                self._write("maps", maps_fields(step.maps, self._now))
            if any(held.unit for held in step.maps):
                self._write("speed_maps", speed_maps_fields(step.maps, self._now))
            for update in step.updates:
                self._write("zones", wire.zone_update_fields(update))
            if step.scan is not None:
                self._write(lidar.TOPIC, scan_fields(step.scan[0], self._now, lidar.FRAME))
            if step.goal is not None:
                self._write(*errand_message(step.goal))
            self._write(
                "odom", wire.odometry_fields(step.odometry, step.odometry.velocity or Twist())
            )
            scene = step.tick.scene
            if scene is not None and self._is_picture_due(step.tick):
                self._add_picture(step.tick, scene)
            if scene is not None and step.scan is not None:
                self._write("movers", movers_fields(scene))
            self._add_outputs(step.tick)

    def _add_settings(self, step: Step) -> None:
        """With the sensors that the simulation has, and their mount, so that no tf is needed."""
        scans: tuple[str, ...] = ()
        if step.scan:
            _, mount, options = step.scan
            place = [f"{name}={value!r}" for name, value in mount._asdict().items()]
            scans = (" ".join([lidar.TOPIC, *place, *options.words()]),)
        settings = replace(self._settings, scan_topics=scans, cloud_topics=())
        for node in (AGGREGATOR, SELECTOR, CONTROLLER, GUIDE):
            values = values_for(settings, node)
            self._write("settings", wire.settings_fields(node, values, step.odometry.stamp))

    def _add_outputs(self, tick: Tick) -> None:
        if tick.scene is not None:
            if tick.scene.route and (fields := self._route.of(tick.scene.route, tick.rows)):
                self._write("route_progress", fields)
            self._write("scene", wire.scene_fields(tick.scene))
            if tick.scene.motion is not None:
                self._write("motion", motion_fields(tick.scene))
            if tick.scene.slow:
                self._write("slowdown", slowdown_fields(tick.scene, tick.scene.slowdown))
        self._write("constraints", wire.constraints_fields(tick.rows))
        self._write("reasoning", reasoning_fields(tick.rows))
        self._write("selection", wire.selection_fields(tick.selection))
        self._write("status", wire.status_fields(tick.command))
        given_up = GivenUpReport(tick.rows.stamp, tick.rows.frame, tick.rows.tick, tick.given_up)
        self._write("given_up", given_up_fields(given_up))
        stamped = self._settings.enable_stamped_cmd_vel
        self._write("cmd_vel", wire.cmd_vel_fields(tick.command.twist, tick.rows.stamp, stamped))
        if tick.plan is not None:
            self._write("plan", wire.plan_fields(tick.plan))

    def _is_picture_due(self, tick: Tick) -> bool:
        due = self._painted is None or tick.rows.stamp - self._painted >= _MARKER_PERIOD
        return due or tick.command.state == ARRIVED

    def _add_picture(self, tick: Tick, scene: Scene) -> None:
        """What is only drawn: the layers, the explanation and the markers."""
        rows, selection = tick.rows, tick.selection
        self._painted = rows.stamp
        for layer in self._layers.of(scene):
            self._write("layers", layer_fields(layer, scene.stamp, scene.frame))
        if self._layers.of_slow_zones(scene):
            self._write("slow_zones", slow_zones_fields(scene))
        why = explain(rows.A, rows.B, selection.P) if len(selection.disregarded) else []
        if why:
            self._write("explanation", wire.selection_fields(selection, why))
        self._painter.start_afresh()  # so that a viewer may seek to any picture
        self._write("markers", self._painter.paint(scene, rows, tick.command, tick.given_up))

    def _write(self, name: str, fields: wire.Fields) -> None:
        self._bag.write(f"/{name}", self._types[name], self._now or 0, fields, name in LATCHED)
