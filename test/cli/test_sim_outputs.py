"""`feas-select sim` loses no file, and leaves none half written."""

import signal

import pytest

from feas_select_ros.bags.replay import Replay
from feas_select_ros.cli import sim
from feas_select_ros.cli.main import main
from feas_select_ros.sim.loop import simulate

WORLD = "start: [0, 0]\ngoal: [2, 0]\ndeadline: 5\n"
PAPER = ["--preset", "paper"]


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "world.yaml").write_text(WORLD)
    return tmp_path


def test_a_tracks_file_that_shares_the_scenarios_name_is_kept(folder, capsys):
    tracks = "t,x,y,id\n0,5,5,1\n1,5,6,1\n"
    (folder / "world.csv").write_text(tracks)
    (folder / "world.yaml").write_text(WORLD + "tracks: {file: world.csv, radius: 1}")
    assert main(["sim", "world.yaml", "--out", "."]) == 2
    assert "not from an earlier run" in capsys.readouterr().err
    assert (folder / "world.csv").read_text() == tracks


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("settings: {method: foo}", "scenario 'bad': unknown method"),
        ("settings: {model: foo}", "scenario 'bad': unknown model"),
        ("settings: {mode: filter}", "scenario 'bad': a simulation needs"),
        ("dt: 1", "scenario 'bad': gain x dt"),  # in the other preset of --compare
        ("frame: 2020-13-45", "bad.yaml, line 4: this is not a valid timestamp"),
        ("dt: !!bool x", "bad.yaml, line 4: this is not a valid bool"),
        pytest.param("dt: " + "9" * 400, "bad.yaml, line 4: dt must be", id="long"),
        pytest.param("zones:\n" + "- " * 2000, "bad.yaml: it is nested too deeply", id="deep"),
    ],
)
def test_one_bad_scenario_is_named_before_any_is_run(folder, capsys, text, cause):
    (folder / "bad.yaml").write_text(WORLD + text)
    assert main(["sim", "world.yaml", "bad.yaml", "--compare", *PAPER]) == 2
    assert cause in capsys.readouterr().err
    assert not (folder / "out").exists()


@pytest.mark.parametrize("out", ["run", "run/tables"])
def test_output_inside_the_new_bag_is_refused_before_either_is_made(folder, capsys, out):
    assert main(["sim", "world.yaml", "--bag", "run", "--out", out]) == 2
    assert "lies in the bag" in capsys.readouterr().err
    assert not (folder / "run").exists()


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_an_interrupted_run_leaves_a_whole_bag_and_the_earlier_table(folder, monkeypatch, number):
    def interrupted(*arguments):
        for count, step in enumerate(simulate(*arguments)):
            if count == 5:
                signal.raise_signal(number)
            yield step

    assert main(["sim", "world.yaml", *PAPER]) == 0
    earlier = (folder / "out/world.csv").read_bytes()
    monkeypatch.setattr(sim, "simulate", interrupted)
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        assert main(["sim", "world.yaml", "--bag", "run", *PAPER]) == 130
    finally:
        signal.signal(signal.SIGINT, previous)
    assert [file.read_bytes() for file in (folder / "out").iterdir()] == [earlier]
    replay = Replay(folder / "run")
    assert (len(list(replay.ticks())), replay.notes) == (5, [])
