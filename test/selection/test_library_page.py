import re
from pathlib import Path

from feas_select_ros import selection

PAGE = (Path(__file__).parents[2] / "docs" / "library.md").read_text("utf-8")


def test_the_examples_print_what_their_comments_say(capsys):
    code = "\n".join(re.findall(r"```python\n(.*?)```", PAGE, re.S))
    exec(code, {})
    assert capsys.readouterr().out.splitlines() == re.findall(r"^print\(.*  # (.*)", code, re.M)


def test_every_method_status_and_field_is_described():
    words = [*selection.METHODS, *selection.SOLVERS]
    for status in (selection.Status, selection.CheckStatus, selection.QPStatus):
        words += map(str, status)
    for result in (
        selection.Feasibility,
        selection.Selection,
        selection.Solution,
        selection.QPSolution,
    ):
        words += result._fields
    assert [word for word in words if f"`{word}`" not in PAGE] == []
    assert f"{selection.MAX_ROWS:,} rows" in PAGE and f"{selection.MAX_INPUTS} inputs" in PAGE
