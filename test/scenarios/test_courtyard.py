"""A world in which a zone must be given up."""

import numpy as np
from scipy import ndimage

from feas_select_ros.resources import share_path
from feas_select_ros.scenarios.scenario import load_scenario
from feas_select_ros.sim.loop import simulate

COURTYARD = load_scenario(share_path("config", "scenarios", "courtyard.yaml"))
CELL, CORNER = 0.05, np.array([-2.0, -6.0])


def test_standing_zones_close_every_way_to_the_goal():
    zones = next(simulate(COURTYARD, COURTYARD.settings({}))).tick.scene.zones
    points = np.stack(np.indices((320, 240)), axis=-1) * CELL + CORNER
    free = np.ones(points.shape[:2], bool)
    for core, radius, velocity in zip(zones.cores(), zones.radius, zones.velocity):
        for center in [] if velocity.any() else np.linspace(core[0], core[-1], 100):
            free &= np.linalg.norm(points - center, axis=-1) > radius
    regions, _ = ndimage.label(free, np.ones((3, 3)))
    start, goal = (((np.array(p[:2]) - CORNER) / CELL).astype(int) for p in COURTYARD.task())
    assert 0 != regions[tuple(start)] != regions[tuple(goal)] != 0


def test_the_robot_arrives_over_the_lawn():
    ticks = [step.tick for step in simulate(COURTYARD, COURTYARD.settings({}))]
    names = dict(zip(ticks[0].scene.zones.id.tolist(), ticks[0].scene.zones.name))
    assert ticks[-1].command.state == "arrived"
    assert {names[zone] for tick in ticks for zone in tick.command.inside} == {"lawn"}
