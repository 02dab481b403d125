"""The aggregator's subscriptions to maps, and the topics on which it passes them on."""

from __future__ import annotations

import importlib
from collections.abc import Callable
from functools import partial
from typing import Any

from feas_select_ros.conversions.map_inputs import MapInputs
from feas_select_ros.conversions.maps import LayerChanges, layer_fields
from feas_select_ros.conversions.slow_zones import slow_zones_fields
from feas_select_ros.conversions.topics import (
    GIVEN_MAPS,
    GIVEN_SPEED_MAPS,
    GRID_TYPE,
    INPUTS,
    UPDATE_TYPE,
    UPDATES,
)
from feas_select_ros.core.map_settings import LETHAL, MapOptions, is_costmap, map_entries
from feas_select_ros.core.values import Scene
from feas_select_ros.ros import qos
from feas_select_ros.ros.listener import Listener
from feas_select_ros.ros.messages import Fields, message_class
from feas_select_ros.ros.node import ControlNode, Publisher


class MapTopics:
    def __init__(self, node: ControlNode, inputs: MapInputs) -> None:
        self._node, self._inputs = node, inputs
        inputs.load_files()
        if inputs.topics:  # now, and not between two ticks
            importlib.import_module("scipy.sparse.csgraph")
        kind = message_class(GRID_TYPE)
        self._listeners = [
            Listener(node, kind, topic, partial(self._on_grid, topic)) for topic in inputs.topics
        ]
        # A remapping of the map's topic is meant for its updates too.
        updates = {node.resolve_topic_name(topic) + UPDATES: topic for topic in inputs.topics}
        self._unread: list[str] = []
        try:
            for name, topic in updates.items():
                callback = partial(self._on_update, topic)
                self._listeners.append(Listener(node, message_class(UPDATE_TYPE), name, callback))
        except ImportError:
            self._unread = list(updates)
        self._sent = 0
        self._changes = LayerChanges()
        self._publishers: dict[tuple[str, str], Publisher] = {}
        for topic, own, take in (
            (GIVEN_MAPS, "maps", inputs.on_maps),
            (GIVEN_SPEED_MAPS, "speed_maps", inputs.on_speed_maps),
        ):
            node.subscribe(topic, partial(self._on_given, topic, take), qos.LATCHED, INPUTS[own])
        self._warn_of_remapped_costmaps()

    def poll(self) -> None:
        for listener in self._listeners:
            listener.poll()
        for name in [name for name in self._unread if self._node.count_publishers(name)]:
            self._unread.remove(name)
            self._node.health.warn(f"{name} is not read, so the map may be old: install map_msgs")
        self.send_maps()

    def send_maps(self) -> None:
        """Publish the maps in use, if they have changed."""
        if self._inputs.revision != self._sent:
            self._latch("maps", self._inputs.fields(self._node.now()))
            if (fields := self._inputs.speed_fields(self._node.now()))["maps"]:
                self._latch("speed_maps", fields)
            self._sent = self._inputs.revision

    def send_layers(self, scene: Scene) -> None:
        """Publish those of the scene's layers that have changed, and its slow zones if they have.

        Each has a publisher of its own, so that a late subscriber gets the latest of every one.
        """
        for layer in self._changes.of(scene):
            self._latch("layers", layer_fields(layer, scene.stamp, scene.frame), layer.source)
        if self._changes.of_slow_zones(scene):
            self._latch("slow_zones", slow_zones_fields(scene))

    def _latch(self, topic: str, fields: Fields, source: str = "") -> None:
        if (topic, source) not in self._publishers:
            self._publishers[topic, source] = Publisher(self._node, topic, profile=qos.LATCHED)
        self._publishers[topic, source].send(fields)

    def _warn_of_remapped_costmaps(self) -> None:
        """The settings know a costmap by its name, which a remapping hides from them."""
        for entry in map_entries(self._node.settings):
            if entry.is_file or not isinstance(entry.options, MapOptions):
                continue
            if not entry.options.hard or entry.options.threshold:
                continue
            if is_costmap(topic := self._node.resolve_topic_name(entry.where)):
                self._node.health.warn(
                    f"{entry.where!r} is remapped to the costmap {topic}, whose inflation will "
                    f'count as walls: write "{entry.where} threshold={LETHAL}" in hard_maps'
                )

    def _on_given(self, topic: str, take: Callable[[Any], None], message: Any) -> None:
        try:
            take(message)
        except ValueError as error:
            self._node.health.warn(f"{topic} refused: {error}")
        self.send_maps()

    def _on_update(self, topic: str, message: Any, _: Any) -> None:
        self._inputs.on_update(message, topic)

    def _on_grid(self, topic: str, message: Any, _: Any) -> None:
        self._inputs.on_grid(message, self._node.now(), topic)
        self.send_maps()
