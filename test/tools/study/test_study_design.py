"""Which runs a study is made of."""

import argparse
from collections import Counter

import numpy as np
import pytest

from feas_select_ros.cli import study as command
from feas_select_ros.selection import METHODS
from feas_select_ros.tools.study.published import published


def design(*flags):
    parser = argparse.ArgumentParser()
    command.configure(parser)
    return command.design(parser.parse_args(list(map(str, flags))))


def labels(study):
    return [who.label(study.contenders) for who in study.contenders]


def write_crowd(path, seconds=100):
    """Two walkers, whose bounding box is 10 m by 20 m about (6, 10)."""
    path.write_text(f"t,id,x,y\n0,a,1,0\n{seconds},a,1,20\n0,b,11,20\n{seconds},b,11,0\n")
    return path


def test_the_full_study_holds_both_experiments_and_no_run_twice():
    runs = design("--full", "--methods", "ica", "lcs", "exact").runs()
    assert len({run.key for run in runs}) == len(runs)
    counts = Counter((run.place.zones, run.settings.method, run.settings.depth) for run in runs)
    sweep = {(n, method, 5): 50 for n in range(2, 101, 2) for method in ("ica", "lcs", "exact")}
    assert counts == {**sweep, (100, "lcs", 1): 50, (100, "lcs", 10): 50}
    assert {run.settings.preset for run in runs} == {"paper"}


def test_by_default_every_method_runs_and_the_qp_checks_only_at_the_largest_size():
    runs = design().runs()
    assert {run.settings.method for run in runs} == set(METHODS)
    assert {run.place.zones for run in runs if run.settings.method.endswith("-qp")} == {100}


def test_every_row_of_the_papers_table_has_a_contender_beside_it():
    study = design()
    rows = {published(study.featured[0].name, who) for who in study.contenders} - {None}
    assert sorted(row.max_time for row in rows) == [
        *(0.050, 0.067, 0.073, 0.075, 0.091, 0.175, 0.403, 1.372)
    ]
    assert not any(published(study.sweep[0].name, who) for who in study.contenders)


@pytest.mark.parametrize(
    ("flags", "expected"),
    [
        ("--preset paper lookahead", ["paper+ica", "paper+lcs", "lookahead+exact"]),
        ("--preset lookahead", ["exact"]),
        ("--set preset=lookahead", ["exact"]),
        ("--preset paper lookahead --methods ica", ["paper+ica", "lookahead+ica"]),
        ("--set method=lcs depth=3", ["lcs"]),
        ("--methods ica lcs ica --depths 2 4", ["ica", "lcs D=2", "lcs D=4"]),
    ],
)
def test_presets_methods_and_depths_combine(flags, expected):
    assert labels(design(*flags.split())) == expected


def test_flags_win_over_a_scenario_which_wins_over_the_preset(tmp_path):
    file = tmp_path / "a.yaml"
    file.write_text(
        "start: [0, 0]\ngoal: [1, 0]\ndeadline: 9\n"
        "settings: {preset: lookahead, method: slack, gain: 2, max_speed: 3}\n"
    )
    (run,) = design("--scenario", file, "--methods", "ica", "--set", "max_speed=4").runs()
    settings = run.settings
    assert (settings.preset, settings.method, settings.guide) == ("paper", "ica", False)
    assert (settings.deadline, settings.gain, settings.max_speed) == (9, 2, 4)


def test_a_crowd_is_crossed_through_its_middle_at_evenly_spread_times(tmp_path):
    (place,) = design("--crowd", write_crowd(tmp_path / "hall.csv"), "--worlds", 3).places
    assert place.worlds == (0, 35, 70)
    scenario = place.scenario(35)
    assert (scenario.start[:2], scenario.goal) == ((1, 10), (11, 10))
    walkers = scenario.tracks.exact(0.0)
    np.testing.assert_allclose(walkers.center, [[1, 7], [11, 13]])
    assert walkers.radius.tolist() == [0.6, 0.6]


def test_a_crowd_takes_a_scale_and_a_shift(tmp_path):
    flags = ["--crowd", write_crowd(tmp_path / "hall.csv"), "--worlds", 3, "--scale", 0.8]
    (place,) = design(*flags, "--shift", 2.5).places
    assert place.worlds == (2.5, 37.5, 72.5)
    assert place.scenario(2.5).goal == pytest.approx((8.8, 8))
    with pytest.raises(ValueError, match="after the end"):
        design(*flags, "--shift", 30)


def test_the_base_that_is_given_wins_over_a_scenarios_and_is_kept_from_the_controller(tmp_path):
    file = tmp_path / "a.yaml"
    file.write_text("start: [0, 0]\ngoal: [1, 0]\nbase: {command_delay: 0.3, pose_noise: 0.1}\n")
    (run,) = design("--scenario", file, "--real-base", "--base", "command_delay=0.2").runs()
    assert run.scenario().base == {"command_delay": 0.2, "pose_noise": 0.1}
    assert (run.settings.command_delay, run.settings.preset) == (0.1, "lookahead")


def test_a_short_recording_is_entered_in_its_first_half(tmp_path):
    (place,) = design("--crowd", write_crowd(tmp_path / "hall.csv", 20), "--worlds", 3).places
    assert place.worlds == (0, 5, 10)


def test_files_of_one_name_in_two_folders_stay_apart(tmp_path):
    files = [tmp_path / folder / "hall.csv" for folder in "ab"]
    for file in files:
        file.parent.mkdir()
        write_crowd(file)
    assert [place.name for place in design("--crowd", *files).places] == list(map(str, files))


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("--methods exakt", "exact"),
        ("--preset papr", "paper"),
        ("--set gian=1", "gain"),
        ("--set gain=20", "gain x dt"),
        ("--depths 5000", "depth"),
        ("--methods nowhere:f", "nowhere"),
        ("--scenario absent.yaml", "absent.yaml"),
    ],
)
def test_bad_input_is_refused_before_any_run(flags, cause):
    with pytest.raises(ValueError, match=cause):
        design(*flags.split()).runs()


@pytest.mark.parametrize(
    "flags", ["--worlds 0", "--seed -1", "--sizes 9:3", "--sizes 1:9:0", "--sizes x", "--jobs 0"]
)
def test_bad_numbers_are_quoted(flags, capsys):
    with pytest.raises(SystemExit, match="2"):
        design(*flags.split())
    assert repr(flags.split()[1]) in capsys.readouterr().err
