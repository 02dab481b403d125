"""Commands and measured velocities from a bag, on one clock."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.ndimage import median_filter

from feas_select_ros.bags.layout import TWISTS, Layout
from feas_select_ros.bags.reader import Bag
from feas_select_ros.bags.salvage import Topic
from feas_select_ros.conversions import wire
from feas_select_ros.core.zones import Array

_LEAST_MESSAGES = 10


class Signals(NamedTuple):
    """A command's time is the stamp of the odometry that was arriving as it was recorded.

    So a delay counts from odometry's stamp, as `command_delay` does, whatever clock stamped it.
    """

    command_times: Array  # (k,) [s]
    commands: Array  # (k, 3) forward, left, turn
    times: Array  # (n,) [s]
    velocities: Array  # (n, 3)
    from_poses: bool  # the velocities are means since the time before, as odometry gave none


def read_signals(bag: Bag, odom: str | None, cmd_vel: str | None) -> Signals:
    layout = Layout(bag.counts, odom)
    topics = (layout.odometry(), _command_topic(bag, layout, cmd_vel))
    states, commands, first = [], [], None
    for topic, time, message in bag.messages(topics):
        first = time if first is None else first
        if topic == topics[0]:
            odometry = wire.read_odometry(message)
            twist = wire.read_twist(message.twist)
            states.append(((time - first) / 1e9, odometry.stamp / 1e9, *odometry.pose, *twist))
        else:
            commands.append(((time - first) / 1e9, *wire.read_twist(message)))
    state, command = _table(states, topics[0], _LEAST_MESSAGES), _table(commands, topics[1], 1)
    recorded, stamps = state[:, 0], state[:, 1] - state[0, 1]
    if (np.diff(stamps) < 0).any() or not stamps[-1]:  # a clock that was reset, or never set
        stamps = recorded
    lead = median_filter(stamps - recorded, 9, mode="nearest")
    command_times = command[:, 0] + np.interp(command[:, 0], recorded, lead)
    times, fresh = np.unique(stamps, return_index=True)
    poses, velocities = state[fresh, 2:5], state[fresh, 5:]
    if len(times) < _LEAST_MESSAGES:
        raise ValueError(f"{topics[0].name} has only {len(times)} different stamps")
    from_poses = not velocities.any()
    if from_poses:
        velocities = _mean_velocities(times, poses)
    return Signals(
        np.maximum.accumulate(command_times), command[:, 1:], times, velocities, from_poses
    )


def _command_topic(bag: Bag, layout: Layout, name: str | None) -> Topic:
    twists = sorted(topic for topic in bag.counts if topic.kind in TWISTS)
    if name:
        found = next((topic for topic in twists if topic.name.strip("/") == name.strip("/")), None)
    else:
        found = layout.find("cmd_vel") or (twists[0] if len(twists) == 1 else None)
    if found is None:
        listed = ", ".join(topic.name for topic in twists)
        advice = f"choose one of {listed} with --cmd-vel" if twists else "it has no Twist at all"
        raise ValueError(f"the bag has no commands on {name or 'cmd_vel'}; {advice}")
    return found


def _table(rows: Sequence[tuple[float, ...]], topic: Topic, least: int) -> Array:
    finite = [row for row in rows if np.isfinite(row).all()]
    if len(finite) < least:
        raise ValueError(f"{topic.name} has only {len(finite)} usable messages")
    return np.array(finite)


def _mean_velocities(times: Array, poses: Array) -> Array:
    heading = np.unwrap(poses[:, 2])
    middle = (heading[1:] + heading[:-1]) / 2
    moves = np.diff(poses[:, 0] + 1j * poses[:, 1]) * np.exp(-1j * middle)
    rates = np.column_stack([moves.real, moves.imag, np.diff(heading)]) / np.diff(times)[:, None]
    return np.vstack([rates[:1], rates])
