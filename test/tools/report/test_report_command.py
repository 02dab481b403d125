"""`feas-select report`, from a bag to a page."""

import re
import shlex
import shutil
from pathlib import Path

import pytest
from report_runs import patrol

from feas_select_ros.cli.main import main
from feas_select_ros.core.settings import make_settings
from feas_select_ros.tools.report import is_report, write_report

DOCS = Path(__file__).resolve().parents[3] / "docs" / "report.md"


@pytest.fixture(scope="module")
def recorded(tmp_path_factory):
    folder = tmp_path_factory.mktemp("recorded")
    scenario = folder / "one.yaml"
    scenario.write_text("start: [0, 0]\ngoal: [2, 0]\nzones: [{center: [1, 0.1], radius: 0.4}]\n")
    assert main(["sim", str(scenario), "--bag", str(folder / "run.1"), "--out", str(folder)]) == 0
    return folder / "run.1"


@pytest.fixture
def bag(recorded, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return Path(shutil.copytree(recorded, "run.1"))


def contents(folder):
    return {path: path.read_bytes() for path in Path(folder).rglob("*") if path.is_file()}


def test_a_recorded_run_is_shown_as_it_was_with_the_guide_s_path(bag, reader):
    assert main(["report", str(bag)]) == 0
    reader.open(Path("run.1.html").resolve())
    assert reader.text("#title") == "run.1"
    assert reader.text("#summary").startswith("arrived after")
    assert reader.page.locator("#what-if").is_hidden()
    plan = reader.page.evaluate("player.map.tick.plan")
    assert plan[0] == pytest.approx([0, 0], abs=0.2) and plan[-1] == pytest.approx([2, 0], abs=0.2)


def test_a_what_if_report_says_that_it_is_open_loop(bag, reader, capsys):
    assert main(["report", str(bag), "--method", "ica", "--set", "depth=2"]) == 0
    assert "open loop" in capsys.readouterr().out
    reader.open(Path("run.1.html").resolve())
    assert re.match("Open loop: .* method=ica, depth=2", reader.text("#what-if"))
    assert reader.page.locator("#settings .changed td").all_text_contents()[::3] == [
        "method",
        "depth",
    ]


def test_a_turtlebot_s_bag_with_no_zones_and_no_goal_gets_a_page(shared_data, tmp_path, reader):
    assert main(["report", str(shared_data / "turtlebot3_bag"), "--out", str(tmp_path)]) == 0
    reader.open(tmp_path / "turtlebot3_bag.html").seek(975)
    assert reader.text("#state").startswith("idle")
    assert "no zones" in reader.text("#notes") and "no goal" in reader.text("#notes")
    assert reader.text("#what-if").startswith("Open loop")


@pytest.mark.parametrize(
    ("out", "page"),
    [("a/b.HTML", "a/b.HTML"), ("pages", "pages/run.1.html"), ("v1.2/", "v1.2/run.1.html")],
)
def test_out_is_a_file_or_a_folder_and_an_earlier_report_is_replaced(bag, out, page):
    for _ in range(2):
        assert main(["report", str(bag), "--out", out]) == 0
    assert is_report(Path(page))
    assert list(Path(page).parent.iterdir()) == [Path(page)]


def test_no_bag_and_no_unnamed_file_is_ever_overwritten(bag, capsys):
    storage = next(bag.glob("*.mcap"))
    shutil.copy(storage, "bare.html")
    Path("run.1.html").write_text("my own page")
    Path("notes").write_text("my own notes")
    before = contents(".")
    refusals = {
        f"{bag} --out {storage}": "ends in .html",
        f"{bag} --out {bag}/metadata.yaml": "ends in .html",
        f"{bag} --out notes": "does not end in .html",
        "bare.html --out ./bare.html": "the bag itself",
        f"{bag}": "is not a report",
        "missing": "no bag at missing",
    }
    for words, cause in refusals.items():
        assert main(["report", *words.split()]) == 2
        assert cause in capsys.readouterr().err
    assert contents(".") == before


def test_an_interrupted_or_empty_report_leaves_the_earlier_one(tmp_path):
    settings, page = make_settings({"preset": "paper"}), tmp_path / "run.html"
    page.write_text("earlier")

    def interrupted():
        yield from (step.tick for step in patrol(settings, 3))
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        write_report(interrupted(), page, settings, "run")
    with pytest.raises(ValueError, match="run has no ticks"):
        write_report([], page, settings, "run")
    assert contents(tmp_path) == {page: b"earlier"}


def test_the_commands_in_the_docs_run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    commands = re.findall(r"^    feas-select (.*)$", DOCS.read_text("utf-8"), re.MULTILINE)
    assert [main(shlex.split(command, comments=True)) for command in commands] == [0, 0, 0]
    assert sorted(page.name for page in tmp_path.glob("*.html")) == ["ica.html", "run.html"]
