"""Measures the report of a ten-minute bag of 100 zones: python test/report/measure_report.py HZ."""

import statistics
import sys
import tempfile
import time
from pathlib import Path

from report_runs import launched_browser, patrol

from feas_select_ros.bags.recording import SimRecording
from feas_select_ros.cli.main import main
from feas_select_ros.core.settings import make_settings

# Reading a pixel back makes the browser finish the drawing inside the timed span.
TIME_FRAMES = """async (indices) => {
  const times = [];
  for (const index of indices) {
    await new Promise(requestAnimationFrame);
    const start = performance.now();
    await player.seek(index);
    for (const id of ["map", "plane"]) byId(id).getContext("2d").getImageData(0, 0, 1, 1);
    document.body.getBoundingClientRect();
    times.push(performance.now() - start);
  }
  return times;
}"""


def write_page(folder, rate):
    settings = make_settings({"dt": 1 / rate, "guide": False})
    with SimRecording(folder / "bag", settings) as recording:
        for step in patrol(settings, 600 * rate):
            recording.add(step)
    start = time.process_time()
    main(["report", str(folder / "bag"), "--out", str(folder)])
    print(f"replayed and written in {time.process_time() - start:.1f} s of CPU time")
    return folder / "bag.html"


def time_page(path, ticks):
    with launched_browser() as browser:
        page = browser.new_page(viewport={"width": 1440, "height": 900})
        start = time.perf_counter()
        page.goto(path.as_uri())
        page.wait_for_selector("body[data-index]")
        print(f"first frame after {time.perf_counter() - start:.2f} s")
        moves = {"next tick": range(ticks - 300, ticks), "far jump": range(0, ticks, ticks // 40)}
        for name, indices in moves.items():
            times = page.evaluate(TIME_FRAMES, list(indices))
            print(f"{name}: median {statistics.median(times):.1f} ms, most {max(times):.1f} ms")


if __name__ == "__main__":
    hertz = int(sys.argv[1])
    with tempfile.TemporaryDirectory() as scratch:
        time_page(write_page(Path(scratch), hertz), 600 * hertz)
