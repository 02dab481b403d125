"""What the guide learns of the movers, and what it makes of that."""

import numpy as np
import pytest

from feas_select_ros.core.zones import make_zones
from feas_select_ros.planning.doubt import Doubt
from feas_select_ros.planning.movers import exposure, risk_at
from feas_select_ros.planning.prediction import Predictor

ROBOT, GOAL = np.array([-10.0, 0.0]), np.array([10.0, 0.0])


def wanderers(rate, speed, count=20, hard=True):
    """Sightings of movers that take a new direction at random, `rate` times a second."""
    rng = np.random.default_rng(0)
    place, velocity = rng.uniform(-8, 8, (count, 2)) @ (1, 1j), np.full(count, speed + 0j)
    for k in range(20):
        velocity *= np.exp(2j * np.pi * rng.random(count) * (rng.random(count) < rate * 0.3))
        place += 0.3 * velocity
        given = {"vx": velocity.real, "vy": velocity.imag, "hard": np.full(count, hard)}
        yield make_zones(place.real, place.imag, np.full(count, 0.3), **given), 0.3 * k


def predicted(sightings, robot=ROBOT):
    predictor = Predictor(0.3, 0.0)
    for zones, time in sightings:
        predictor.update(zones, time)
    return zones, predictor.predict(zones, np.ones(len(zones)), 1.0, robot, GOAL)


@pytest.mark.parametrize("rate", [0.0, 0.1, 0.3])
def test_the_rate_of_turning_is_learnt(rate):
    doubt = Doubt()
    for sighting in wanderers(rate, 1.5, count=100):
        doubt.learn(*sighting)
    assert doubt.turning == pytest.approx(rate, rel=0.25, abs=0.001)


def test_an_empty_room_does_not_teach_that_movers_never_turn():
    doubt = Doubt()
    before = doubt.turning
    for k in range(50):
        doubt.learn(make_zones(), 0.3 * k)
    assert doubt.turning == before > 0


def test_time_is_dearer_among_quick_movers_that_turn_than_among_slow_ones():
    slow, quick = (predicted(wanderers(0.3, speed))[1].newcomers for speed in (0.5, 1.8))
    assert quick > 1.5 * slow > 0


@pytest.mark.parametrize(
    ("rate", "hard", "share"), [(0.0, False, 1), (2, True, 1), (2, False, 0.9)]
)
def test_only_a_soft_mover_in_doubt_is_expected_to_fall_short(rate, hard, share):
    zones, movers = predicted(wanderers(rate, 1.5, hard=hard))
    speeds = np.hypot(*movers.pieces.velocity[: len(zones)].T)
    assert np.median(speeds) == pytest.approx(share * 1.5, abs=0.02)


def test_the_risk_of_a_walker_reaches_farther_the_later_it_is_but_not_without_end():
    movers = predicted(wanderers(0.3, 1.0, hard=False))[1]
    walker = int(movers.spread.argmax())
    now, soon, late, last = (risk_at(movers, walker, time) for time in (0.0, 2.0, 30.0, 60.0))
    assert exposure(0.6, now) == 0 < exposure(0.6, soon)
    assert last.range < 1.1 * late.range
