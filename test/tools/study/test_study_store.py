"""Resuming: nothing finished is lost, and nothing from other conditions is mixed in."""

import json
import shutil
import sys

import grimp
import pytest
from study_tools import stored_lines, study, without_times

from feas_select_ros.cli.main import main
from feas_select_ros.resources import release
from feas_select_ros.tools.study import design, report
from feas_select_ros.tools.study.store import open_store

TINY = ["--sizes", "4", "--worlds", "2", "--methods", "ica"]


@pytest.fixture(autouse=True)
def no_figures(monkeypatch):
    monkeypatch.setattr(report, "save_figures", lambda *_: [])


@pytest.fixture
def folder(tmp_path):
    assert study(tmp_path / "out", *TINY) == 0
    return tmp_path / "out"


def test_a_larger_study_does_only_the_new_runs(folder):
    before = stored_lines(folder)
    assert study(folder, *TINY, "exact", "--worlds", 3) == 0
    assert stored_lines(folder)[:2] == before and len(stored_lines(folder)) == 6


@pytest.mark.parametrize(("kept", "zeros"), [(3, 0), (40, 0), (-2, 0), (-1, 0), (40, 9), (0, 9)])
def test_a_last_line_that_was_cut_short_is_mended(folder, kept, zeros):
    expected, (first, last) = without_times(folder), stored_lines(folder)
    (folder / "runs.jsonl").write_bytes(first + b"\n" + (last + b"\n")[:kept] + bytes(zeros))
    for _ in range(2):
        assert study(folder, *TINY) == 0
        lines = stored_lines(folder)
        assert len(lines) == 2 and lines[0] == first and (lines[1] == last) == (kept == -1)
    assert without_times(folder) == expected


@pytest.mark.parametrize(
    ("flags", "cause"), [(["--seed", 1], "seed 0, and this has 1"), (["--set", "gain=1"], "gain")]
)
def test_other_settings_are_refused_and_change_no_file(folder, capsys, flags, cause):
    before = {path: path.read_bytes() for path in folder.iterdir()}
    assert study(folder, *TINY, *flags) == 2
    assert cause in capsys.readouterr().err
    assert {path: path.read_bytes() for path in folder.iterdir()} == before


def test_redo_reports_only_the_new_runs_and_keeps_the_old(folder, tmp_path):
    old = without_times(folder)
    assert study(folder, *TINY, "--seed", 1, "--redo") == 0
    assert study(tmp_path / "fresh", *TINY, "--seed", 1) == 0
    assert without_times(folder) == without_times(tmp_path / "fresh") != old
    assert study(folder, *TINY) == 0
    assert without_times(folder) == old and len(stored_lines(folder)) == 4


def test_a_change_to_the_control_law_is_refused(folder, tmp_path, monkeypatch, capsys):
    copy = tmp_path / "package"
    shutil.copytree(design._PACKAGE, copy, ignore=shutil.ignore_patterns("__pycache__"))
    monkeypatch.setattr(design, "_PACKAGE", copy)
    monkeypatch.setattr(design, "code_digest", design.code_digest.__wrapped__)
    assert study(folder, *TINY) == 0
    with open(copy / "selection" / "kernels" / "plane.py", "a") as file:
        file.write("CHANGED = True\n")
    assert study(folder, *TINY) == 2
    assert "feas_select_ros has changed" in capsys.readouterr().err


def test_changed_tracks_are_refused(tmp_path, capsys):
    crowd = tmp_path / "crowd.csv"
    for end, status in ((5, 0), (5, 0), (6, 2)):
        crowd.write_text(f"t,id,x,y\n0,a,0,0\n9,a,{end},9\n")
        assert study(tmp_path, "--crowd", crowd, "--worlds", 1, "--methods", "ica") == status
    assert "tracks have changed" in capsys.readouterr().err


def test_after_a_change_to_a_users_selector_only_its_runs_are_redone(tmp_path, monkeypatch, capsys):
    module = tmp_path / "changing_selector.py"
    module.write_text("def pick(A, B, hard):\n    return hard\n")
    monkeypatch.setattr(sys, "path", [str(tmp_path), *sys.path])
    flags = [*TINY, "changing_selector:pick"]
    assert study(tmp_path, *flags) == 0
    module.write_text("def pick(A, B, hard):\n    return hard.copy()\n")
    assert study(tmp_path, *flags) == 2
    assert "your selector" in capsys.readouterr().err
    assert study(tmp_path, *flags, "--redo") == 0
    assert len(stored_lines(tmp_path)) == 6


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b'{"version": 2}\n', "version is 2"),
        (b'{"version": 1, "ru\n', "not a run"),
        (b"my notes", "not a run"),
        (b'{"mine": 1}', "not a run"),
    ],
)
def test_a_file_that_is_not_our_store_is_refused_and_left_alone(tmp_path, capsys, content, cause):
    (tmp_path / "runs.jsonl").write_bytes(content)
    assert study(tmp_path, *TINY) == 2
    error = capsys.readouterr().err
    assert cause in error and "runs.jsonl" in error
    assert (tmp_path / "runs.jsonl").read_bytes() == content


@pytest.mark.parametrize("newline", [b"\r\n", b"\r"])
def test_a_store_with_other_line_ends_loses_no_run(folder, capsys, newline):
    (folder / "runs.jsonl").write_bytes(newline.join([*stored_lines(folder), b""]))
    assert study(folder, *TINY) == 0
    assert "2 of 2 runs are already" in capsys.readouterr().err


def test_two_studies_cannot_share_a_folder(tmp_path, capsys):
    with open_store(tmp_path):
        assert study(tmp_path, *TINY) == 2
    assert "another study" in capsys.readouterr().err


def test_the_digest_covers_all_code_that_a_run_imports():
    graph = grimp.build_graph("feas_select_ros", cache_dir=None)
    used = graph.find_upstream_modules("feas_select_ros.tools.study.measure")
    covered = {
        ".".join(path.relative_to(design._PACKAGE.parent).with_suffix("").parts)
        for path in design.deciding_sources()
    }
    assert "feas_select_ros.control.aggregator" in used
    assert used - {name.removesuffix(".__init__") for name in covered} <= {
        "feas_select_ros.resources"
    }


def show(folder, capsys, *flags):
    capsys.readouterr()
    assert main(["study", "--show", str(folder), *map(str, flags)]) == 0
    return capsys.readouterr().out


def test_show_rebuilds_every_table_from_the_store_alone(tmp_path, capsys):
    crowd, out, copy = tmp_path / "a, world 1.csv", tmp_path / "out", tmp_path / "copy"
    crowd.write_text("t,id,x,y\n0,a,0,0\n9,a,5,9\n")
    flags = ["--sizes", 4, 10, "--worlds", 2, "--crowd", crowd, "--methods", "lcs", "exact"]
    assert study(out, *flags, "--depths", 2, 1, "--set", "deadline=12", "--json") == 0
    printed = json.loads(capsys.readouterr().out)
    crowd.unlink()
    copy.mkdir()
    stored = b"\n".join(reversed(stored_lines(out))) + b'\n{"version": 1, "rel'
    (copy / "runs.jsonl").write_bytes(stored)  # runs end in any order, and one is being written
    assert json.loads(show(copy, capsys, "--json")) == printed
    for name in ("summary.md", "summary.csv", "runs.csv"):
        assert (copy / name).read_bytes() == (out / name).read_bytes()
    assert (copy / "runs.jsonl").read_bytes() == stored
    assert f"feas_select_ros {release()}" in (copy / "report.html").read_text(encoding="utf-8")


def test_show_takes_repeated_runs_once_and_mixes_no_conditions(folder, capsys):
    assert study(folder, *TINY, "--worlds", 1, "--set", "gain=1", "--redo") == 0
    shown = json.loads(show(folder, capsys, "--json"))
    places = [(row["place"], row["worlds"]) for row in shown["summary"]]
    assert (shown["runs"], places) == (2, [("4 zones, gain=1.0", 1), ("4 zones", 1)])


def test_show_says_when_a_study_was_left_unfinished(folder, tmp_path, capsys):
    assert study(folder, *TINY, "exact", "--worlds", 1) == 0
    assert "Not every method has run" in show(folder, capsys, "--out", tmp_path / "elsewhere")
    assert (tmp_path / "elsewhere" / "report.html").exists()


def test_show_refuses_a_folder_with_no_store_and_flags_for_running(folder, capsys):
    assert main(["study", "--show", str(folder.parent)]) == 2
    assert "holds no runs.jsonl" in capsys.readouterr().err
    assert main(["study", "--show", str(folder), "--worlds", "9"]) == 2
    assert "no --worlds" in capsys.readouterr().err
