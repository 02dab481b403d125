"""What the guide learns of the movers, and what it makes of that."""

import numpy as np
import pytest

from feas_select_ros.core.zones import make_zones
from feas_select_ros.planning.doubt import Doubt
from feas_select_ros.planning.haste import Progress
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


def predicted(sightings, robot=ROBOT, walls=None):
    predictor = Predictor(0.3, 0.0)
    for zones, time in sightings:
        predictor.update(zones, time)
    progress = Progress(robot, GOAL)
    return zones, predictor.predict(
        zones, np.ones(len(zones)), 1.0, progress, walls or make_zones()
    )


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


def test_only_a_soft_mover_in_doubt_is_expected_to_fall_short():
    def speed(rate, hard):
        zones, movers = predicted(wanderers(rate, 1.5, hard=hard))
        return np.median(np.hypot(*movers.pieces.velocity[: len(zones)].T))

    assert speed(0.0, False) == pytest.approx(1.5)
    assert speed(2, True) == pytest.approx(1.5, abs=0.02)
    assert 1.25 < speed(2, False) < 1.45


def walkers(places, velocities, noise):
    """Sightings of hard movers on straight lines, whose velocities are told with noise."""
    rng, count = np.random.default_rng(1), len(places)
    for k in range(20):
        at, told = places + 0.3 * k * velocities, velocities + rng.normal(0, noise, (count, 2))
        given = {"vx": told[:, 0], "vy": told[:, 1], "hard": np.full(count, True)}
        yield make_zones(*at.T, np.full(count, 0.2), **given), 0.3 * k


def test_companions_are_predicted_better_than_people_who_walk_alone():
    velocities, errors = np.tile([1.0, 0.0], (60, 1)), []
    for apart in (0.6, 5.0):
        places = np.array([(20.0 * (n // 3), apart * (n % 3)) for n in range(60)])
        movers = predicted(walkers(places, velocities, 0.15))[1]
        errors.append(np.hypot(*(movers.pieces.velocity[:60] - velocities).T).mean())
    assert errors[0] < 0.75 * errors[1]


@pytest.mark.parametrize(("other", "noise"), [((-1.0, 0.0), 0.15), ((1.0, 0.05), 0.0)])
def test_neither_someone_who_passes_nor_a_steady_neighbour_bends_a_course(other, noise):
    velocities, courses = np.array([(1.0, 0.0), other]), []
    for apart in (0.5, 50.0):
        places = np.array([(0.0, 0.0), (0.0, apart)]) - 0.3 * 19 * velocities
        courses.append(predicted(walkers(places, velocities, noise))[1].pieces.velocity[0])
    assert courses[0] == pytest.approx(courses[1], abs=1e-4)


def test_the_risk_of_a_walker_reaches_farther_the_later_it_is_but_not_without_end():
    movers = predicted(wanderers(0.3, 1.0, hard=False))[1]
    walker = int(movers.spread.argmax())
    now, soon, late, last = (risk_at(movers, walker, time) for time in (0.0, 2.0, 30.0, 60.0))
    assert exposure(0.6, now) == 0 < exposure(0.6, soon)
    assert last.range < 1.1 * late.range


def test_a_post_gets_room_only_among_hard_movers_in_doubt_and_the_more_the_more_they_are():
    def price(*kind, **more):
        post = make_zones([-9], [3], [0.2], hard=[True])
        movers = predicted(wanderers(*kind, **more), walls=post)[1]
        return movers.price[(movers.pieces.center == (-9, 3)).all(axis=1)].sum()

    assert price(0.0, 1.0) == price(2, 1.0, hard=False) == 0
    assert 0 < 3 * price(2, 1.0, count=2) < price(2, 1.0, count=20) < 1
