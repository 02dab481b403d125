"""What a study writes, and the examples on its page."""

import argparse
import json
import os
import re
import shlex
import subprocess
from html.parser import HTMLParser

import pytest
from study_tools import COMMAND, ROOT, environment, read_csv, study

from feas_select_ros.cli import study as command
from feas_select_ros.scenarios.scenario import load_scenario
from feas_select_ros.tools.study.best_path import best_zone_seconds

PAGE = (ROOT / "docs" / "study.md").read_text(encoding="utf-8")
AHEAD = "start: [0, 0]\ngoal: [6, 0]\nzones: [{center: [3, 0], radius: 1}]\n"


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.addresses, self.texts = set(), [], []
        self.feed(path.read_text(encoding="utf-8"))

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        self.addresses += [value for name, value in attributes if name in ("src", "href")]

    def handle_data(self, data):
        self.texts.append(data)


def markdown_rows(text):
    """The rows of all tables, merged by their first cell."""
    rows = {}
    for table in re.findall(r"(?:^\|.*\n)+", text, re.MULTILINE):
        header, _, *body = ([c.strip() for c in x.split("|")[1:-1]] for x in table.splitlines())
        for cells in body:
            rows.setdefault(cells[0], {}).update(zip(header, cells, strict=True))
    return rows


def page_commands():
    blocks = "".join(re.findall(r"```bash\n(.*?)```", PAGE, re.DOTALL)).replace("\\\n", " ")
    found = re.findall(r"feas-select study(.*)", blocks)
    return [shlex.split(line, comments=True) for line in found]


def test_the_papers_table_stands_beside_ours_in_every_form(tmp_path, capsys):
    assert study(tmp_path, "--sizes", 10, 100, "--worlds", 2, "--methods", "ica", "exact") == 0
    markdown = (tmp_path / "summary.md").read_text(encoding="utf-8")
    assert capsys.readouterr().out == markdown
    rows, ours = markdown_rows(markdown), read_csv(tmp_path / "summary.csv")[2]
    assert (ours["zones"], ours["method"]) == ("100", "ica")
    numbers = (float(ours[f"mean_drop_percent{end}"]) for end in ("", "_low", "_high"))
    assert rows["ica"]["Mean drop %"] == "{:.2f} [{:.2f}, {:.2f}]".format(*numbers)
    assert [rows[name]["Paper's mean drop %"] for name in rows] == ["2.144", "-"]
    assert rows["exact"]["Ticks worse than exact %"] == "0.0 [0.0, 0.0]"
    assert all(words in markdown for words in ("fitted", "our readings", "another machine"))
    assert len(read_csv(tmp_path / "runs.csv")) == 8
    page = Page(tmp_path / "report.html")
    assert set(rows["ica"].values()) <= set(page.texts)
    assert [address[:22] for address in page.addresses] == ["data:image/png;base64,"] * 3


def test_presets_stand_side_by_side_with_the_best_path(tmp_path, capsys):
    file = tmp_path / "ahead.yaml"
    file.write_text(AHEAD.replace("[6, 0]", "[3.5, 0]"))  # the goal is inside the zone
    assert study(tmp_path, "--scenario", file, "--preset", "paper", "lookahead", "--best-path") == 0
    rows = markdown_rows(capsys.readouterr().out)
    assert list(rows) == ["paper+ica", "paper+lcs", "lookahead+exact", "best path"]
    scenario = load_scenario(file)
    limit = best_zone_seconds(scenario, scenario.settings())
    assert rows["best path"]["Zone-seconds"] == f"{limit:.2f}"
    assert 0 < limit < float(rows["paper+ica"]["Zone-seconds"])


def test_a_goal_in_a_hard_zone_has_no_best_path_and_no_arrival(tmp_path, capsys):
    file = tmp_path / "shut.yaml"
    file.write_text(AHEAD.replace("[6, 0]", "[3, 0]").replace("}", ", hard: true}"))
    assert study(tmp_path, "--scenario", file, "--methods", "ica", "--best-path", "--json") == 0
    driven, limit = json.loads(capsys.readouterr().out)["summary"]
    assert (driven["arrived"], driven["zone_seconds"], limit["zone_seconds"]) == (0, 0, None)
    assert "no path" in Page(tmp_path / "report.html").texts


def test_a_files_name_stays_text_everywhere(tmp_path):
    name = r"=1+1 <i>a|b & $\frac$"
    (tmp_path / f"{name}.yaml").write_text(AHEAD)
    assert study(tmp_path, "--scenario", tmp_path / f"{name}.yaml", "--methods", "ica") == 0
    for file in ("runs.csv", "summary.csv"):
        assert read_csv(tmp_path / file)[0]["place"] == f"'{name}"
    page = Page(tmp_path / "report.html")
    assert "i" not in page.tags and f"Outcome: {name}" in page.texts
    markdown = (tmp_path / "summary.md").read_text(encoding="utf-8")
    assert r"=1+1 \<i\>a\|b \& \$\\frac\$" in markdown


def test_recorded_crowds_are_crossed(shared_data, tmp_path):
    crowd = shared_data / "ucy_zara02_obsmat.txt"
    assert study(tmp_path, "--crowd", crowd, "--worlds", 2, "--methods", "ica") == 0
    rows = read_csv(tmp_path / "runs.csv")
    assert [(row["world"], row["arrived"]) for row in rows] == [("0.0", "1"), ("390.4", "1")]


def test_the_pages_own_selector_joins_the_comparison(tmp_path):
    (tmp_path / "greedy.py").write_text(re.search(r"```python\n(.*?)```", PAGE, re.DOTALL)[1])
    (flags,) = (words for words in page_commands() if "greedy:roomiest_first" in words)
    env = environment(os.curdir)
    done = subprocess.run([*COMMAND, *flags], cwd=tmp_path, env=env, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    mine = markdown_rows(done.stdout)["greedy:roomiest_first"]
    assert mine["Arrived"] == "2 of 2" and float(mine["Max drop %"]) > 0
    assert "stopped" not in done.stdout


def test_the_page_uses_only_real_flags_and_lists_them_all():
    parser = argparse.ArgumentParser(add_help=False)
    command.configure(parser)
    assert len([parser.parse_args(words) for words in page_commands()]) >= 6
    listed = PAGE.partition("## Flags")[2].partition("\n## ")[0]
    assert set(re.findall(r"--\w[\w-]*", listed)) == set(
        re.findall(r"--\w[\w-]*", parser.format_usage())
    )


@pytest.fixture
def faulty(tmp_path, monkeypatch):
    (tmp_path / "faulty_selectors.py").write_text(
        "def always(A, B, hard):\n    raise KeyError('oops')\n"
        "def keeps_all(A, B, hard):\n    return hard | True\n"
    )
    (tmp_path / "ahead.yaml").write_text(AHEAD)
    monkeypatch.syspath_prepend(tmp_path)
    return ["--scenario", tmp_path / "ahead.yaml", "--methods"]


def test_a_selector_that_always_fails_ends_the_study_with_its_error(tmp_path, faulty, capsys):
    assert study(tmp_path, *faulty, "faulty_selectors:always") == 2
    assert "KeyError: 'oops'" in capsys.readouterr().err


def test_a_selector_that_sometimes_fails_is_not_flattered(tmp_path, faulty, capsys):
    assert study(tmp_path, *faulty, "faulty_selectors:keeps_all") == 0
    assert "enforced rows that conflict" in capsys.readouterr().out
    (row,) = read_csv(tmp_path / "runs.csv")
    assert row["arrived"] == "0"
    assert int(row["selected_ticks"]) == int(row["ticks"]) - int(row["stopped_ticks"])
