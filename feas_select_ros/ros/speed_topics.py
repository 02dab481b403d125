"""The aggregator's subscriptions to Nav2's speed limit, and to the filter info of speed masks."""

from __future__ import annotations

import time
from functools import partial
from typing import Any

from feas_select_ros.conversions.inputs import Inputs
from feas_select_ros.conversions.slow_zones import speed_limit_fields
from feas_select_ros.conversions.topics import INPUTS
from feas_select_ros.ros import qos
from feas_select_ros.ros.listener import Listener
from feas_select_ros.ros.messages import message_class
from feas_select_ros.ros.node import ControlNode, Publisher

EVENTS = "speed_limit_events"
_LIMIT_TYPE, _INFO_TYPE = "nav2_msgs/msg/SpeedLimit", "nav2_msgs/msg/CostmapFilterInfo"
_SEARCH_PERIOD = 1.0  # [s] between looks at all of the graph's topics


class SpeedTopics:
    def __init__(self, node: ControlNode, inputs: Inputs) -> None:
        self._node, self._inputs, self._maps = node, inputs, inputs.map_inputs
        self._events = Publisher(node, EVENTS, INPUTS[EVENTS], qos.LATCHED)
        self._heard = False
        self._listeners = {
            EVENTS: Listener(node, message_class(INPUTS[EVENTS]), EVENTS, self._on_event)
        }
        self._next_search = 0.0
        try:
            limit, self._info = message_class(_LIMIT_TYPE), message_class(_INFO_TYPE)
        except ImportError as error:
            if self._maps.info_topics:
                raise ValueError("info= in speed_maps needs the package nav2_msgs") from error
            self._info = None
            return
        self._listeners["speed_limit"] = Listener(node, limit, "speed_limit", self._on_limit)
        for topic in self._maps.info_topics:
            self._listen_to_info(topic)

    def poll(self) -> None:
        if self._info and self._maps.seeks_info and time.monotonic() >= self._next_search:
            self._next_search = time.monotonic() + _SEARCH_PERIOD
            for topic, kinds in self._node.get_topic_names_and_types():
                if _INFO_TYPE in kinds and topic not in self._listeners:
                    self._listen_to_info(topic)
        for listener in self._listeners.values():
            listener.poll()

    def recall(self, message: Any) -> None:
        """Take up the limit that held before a restart: Nav2 sends one only when it changes."""
        if message.speed_limit and not self._heard:
            self._on_limit(message, None)

    def _on_limit(self, message: Any, sender: Any) -> None:
        self._on_event(message, sender)  # at once, and not only when it comes back
        self._events.send(speed_limit_fields(message, self._node.now()))

    def _on_event(self, message: Any, _: Any) -> None:
        self._heard = True
        self._inputs.speed_limit_events(message, self._node.now())

    def _listen_to_info(self, topic: str) -> None:
        self._listeners[topic] = Listener(
            self._node, self._info, topic, partial(self._on_info, topic)
        )

    def _on_info(self, topic: str, message: Any, _: Any) -> None:
        """A mask with a relative name lies in the namespace of its info."""
        resolve, mask = self._node.resolve_topic_name, message.filter_mask_topic
        home = resolve(topic).rpartition("/")[0]
        mask = mask if mask.startswith("/") else f"{home}/{mask}"
        masks = [own for own in self._maps.topics if resolve(own) == mask]
        self._maps.on_info(message, topic, masks)
