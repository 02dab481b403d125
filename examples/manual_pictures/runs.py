"""Makes the manual's pictures of whole runs, by the commands that a user would give.

python examples/manual_pictures/runs.py                    # all
python examples/manual_pictures/runs.py --only demo.gif    # or some of them

demo.gif runs the real nodes, so it needs ROS 2. report.png needs playwright and chromium.
"""

import csv
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from drawing import arguments

# Each picture: the commands that make it, and the file that they leave.
PICTURES = {
    "demo.gif": (["demo building --animation"], "out/building-demo.gif"),
    "building.png": (["sim building --picture"], "out/building.png"),
    "run.gif": (["sim --preset paper --animation"], "out/paper_100.gif"),
    "presets.png": (["sim --compare"], "out/paper_100-presets.png"),
    "report.png": (["sim building --bag run", "report run"], "run.html"),
}


def photograph_report(page_file, picture):
    """Show the first tick at which a zone is disregarded, and click on that zone."""
    from playwright.sync_api import sync_playwright

    with (page_file.parent / "out" / "building.csv").open() as table:
        index = next(i for i, row in enumerate(csv.DictReader(table)) if int(row["disregarded"]))
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        page = browser.new_page(viewport={"width": 1360, "height": 900}, offline=True)
        page.goto(f"{page_file.as_uri()}#index={index}")
        page.locator("#rows tr", has_text="disregarded").click()
        page.wait_for_selector("#why", state="visible")
        page.screenshot(path=picture)
        browser.close()


def main():
    out, names = arguments(__doc__, PICTURES)
    for name in names:
        commands, left = PICTURES[name]
        with tempfile.TemporaryDirectory() as folder:
            for command in commands:
                words = [sys.executable, "-m", "feas_select_ros.cli", *command.split()]
                subprocess.run(words, cwd=folder, check=True)
            keep = photograph_report if left.endswith(".html") else shutil.copyfile
            keep(Path(folder, left), out / name)


if __name__ == "__main__":
    main()
