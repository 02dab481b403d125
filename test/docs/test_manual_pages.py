"""The manual is true: its examples run, its table is current, and its links lead somewhere."""

import re
from pathlib import Path

import pytest

from feas_select_ros.cli.settings_table import settings_table
from feas_select_ros.scenarios.scenario import load_scenario
from feas_select_ros.sim.loop import simulate
from feas_select_ros.sim.summary import Summary

ROOT = Path(__file__).resolve().parents[2]
PAGES = [ROOT / "README.md", ROOT / "CHANGELOG.md", *sorted((ROOT / "docs").glob("*.md"))]


def block(page, language):
    return re.search(rf"```{language}\n(.*?)```", (ROOT / page).read_text("utf-8"), re.S)[1]


def test_the_table_of_settings_is_that_of_the_declarations():
    assert settings_table() in (ROOT / "docs/interfaces.md").read_text("utf-8")


@pytest.mark.parametrize(
    "code",
    [
        *re.findall(r"```python\n(.*?)```", PAGES[0].read_text("utf-8"), re.S),
        block("docs/given-up.md", "python"),
        block("docs/routes.md", "python"),
    ],
    ids=lambda code: code.split()[3],
)
def test_a_readme_example_prints_what_its_comments_say(capsys, code):
    exec(code, {})
    assert capsys.readouterr().out.splitlines() == re.findall(r"^ *print\(.*  # (.*)", code, re.M)


@pytest.mark.parametrize("model", ["holonomic", "my_robot:Omni"])
def test_the_example_scenario_is_driven_also_by_the_model_with_three_inputs(
    tmp_path, monkeypatch, model
):
    (tmp_path / "my_robot.py").write_text(block("docs/robot.md", "python"))
    (tmp_path / "world.yaml").write_text(block("docs/scenarios.md", "yaml"))
    (tmp_path / "crowd.csv").write_text("t,id,x,y\n0,1,9,9\n1,1,9,8\n")
    monkeypatch.syspath_prepend(tmp_path)
    scenario, summary = load_scenario(tmp_path / "world.yaml"), Summary()
    for step in simulate(scenario, scenario.settings({"model": model})):
        summary.add(step.tick)
    assert step.tick.rows.A.shape[1] == (2 if model == "holonomic" else 3)
    assert summary.on_time and not summary.hard_rows_broken and not summary.stopped_ticks
    assert summary.as_dict()["zones_entered"] == 0


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_to_files_and_headings(page):
    text = re.sub(r"```.*?```", "", page.read_text("utf-8"), flags=re.S)
    for link in re.findall(r"\]\((?!https?:)([^)]+)\)", text):
        file, _, anchor = link.partition("#")
        target = page.parent / file if file else page
        assert target.exists(), link
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text("utf-8"), re.M)
            slugs = [re.sub(r"[^\w\- ]", "", h.lower()).replace(" ", "-") for h in headings]
            assert anchor in slugs, link
