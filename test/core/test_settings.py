"""Settings are checked against their one declaration."""

import pytest

from feas_select_ros.core.settings import DECLARATIONS, PRESETS, make_settings
from feas_select_ros.models.robot import make_model


def test_later_layers_win_and_the_preset_lies_under_all():
    settings = make_settings({"gain": 1, "deadline": 5}, {"preset": "paper", "deadline": 7})
    assert (settings.gain, settings.deadline, settings.barrier) == (1.0, 7.0, "squared")


def test_every_default_and_preset_value_is_valid():
    for values in ({n: d.default for n, d in DECLARATIONS.items()}, *PRESETS.values()):
        assert all(DECLARATIONS[name].accept(name, v) == v for name, v in values.items())


@pytest.mark.parametrize(
    ("values", "cause"),
    [
        ({"robot_raduis": 1}, "nearest valid name is 'robot_radius'"),
        ({"solver": "OSPQ"}, "nearest valid name is 'osqp'"),
        ({"gain": "fast"}, "gain must be a number above 0, not 'fast'"),
        ({"gain": True}, "not True"),
        ({"deadline": float("nan")}, "not nan"),
        ({"depth": 2.5}, "an integer"),
        ({"soften": "yes"}, "true or false"),
        ({"dt": 0.5, "gain": 5}, "set gain to at most 2, or dt to at most 0.2"),
        ({"dt": 1}, "set gain to at most 1, or dt to at most 0.5"),
    ],
)
def test_a_bad_setting_is_refused_with_its_cause(values, cause):
    with pytest.raises(ValueError, match=cause):
        make_settings(values)


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("diffdrive", "'diff_drive'"),
        ("pathlib:Path", "not a subclass"),
        ("feas_select_ros.control:RobotModel", "must set lower"),
    ],
)
def test_a_bad_model_is_refused(name, cause):
    with pytest.raises(ValueError, match=cause):
        make_model(make_settings({"model": name}))


def test_a_long_tick_lengthens_only_the_timeouts_that_were_not_given():
    settings = make_settings({"preset": "paper", "dt": 1, "zone_timeout": 2.5})
    assert (settings.odom_timeout, settings.command_timeout, settings.zone_timeout) == (3, 3, 2.5)


def test_the_default_gain_fits_a_longer_tick():
    assert [make_settings({"dt": dt}).gain for dt in (0.1, 0.25, 0.5)] == [5, 4, 2]
