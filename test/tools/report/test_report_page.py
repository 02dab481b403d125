"""The page of a 100-zone run, in a real browser, against the ticks that it was made from."""

import numpy as np
import pytest
from report_runs import patrol

from feas_select_ros.core.settings import make_settings
from feas_select_ros.selection import explain
from feas_select_ros.tools.report import write_report

PAPER = make_settings({"preset": "paper"})


@pytest.fixture(scope="module")
def ticks():
    return [step.tick for step in patrol(PAPER, 300)]


@pytest.fixture(scope="module")
def path(ticks, tmp_path_factory):
    path = tmp_path_factory.mktemp("report") / "patrol.html"
    write_report(ticks, path, PAPER, "patrol")
    return path


@pytest.fixture
def report(reader, path):
    return reader.open(path)


def number(text):
    return float(text.replace("−", "-"))


def dropped(tick):
    return np.flatnonzero(~tick.selection.P).tolist()


def test_the_page_decodes_what_the_ticks_held_on_both_sides_of_a_chunk_s_end(report, ticks):
    for index in (0, 127, 128, 200, 299):
        tick = ticks[index]
        rows = report.page.evaluate(
            """async index => (await player.run.tick(index)).rows.map(
                 r => [r.b, ...r.a, r.nu, +r.enforced, +r.inside, ...(r.center ?? [0, 0])])""",
            index,
        )
        B, A, nu, P, inside, center = np.split(np.array(rows), [1, 3, 4, 5, 6], axis=1)
        np.testing.assert_allclose(A, tick.rows.A, rtol=1e-5)
        np.testing.assert_allclose(B[:, 0], tick.rows.B, rtol=1e-5)
        np.testing.assert_allclose(nu[:, 0], tick.selection.nu, rtol=1e-3, atol=1e-2)
        np.testing.assert_allclose(center[:100], tick.scene.zones.center, atol=1e-5)
        assert P[:, 0].tolist() == tick.selection.P.tolist()
        assert tick.rows.id[inside[:, 0] == 1].tolist() == tick.command.inside.tolist()

    series = report.page.evaluate("[player.run.series.margin, player.run.series.solveTime]")
    expected = [(float(tick.selection.margin), tick.selection.solve_time) for tick in ticks]
    np.testing.assert_allclose(np.transpose(series), expected, rtol=1e-5)
    readings = report.page.locator("#readings b").all_text_contents()
    assert number(readings[1]) == pytest.approx(ticks[0].selection.nu.min(), rel=1e-3, abs=1e-9)
    assert number(readings[2]) == pytest.approx(float(ticks[0].selection.margin), rel=1e-3)


def test_clicking_a_dropped_zone_shows_its_conflict_with_the_multipliers(report, ticks):
    index = max(range(len(ticks)), key=lambda i: len(dropped(ticks[i])))
    tick = ticks[index]
    why = explain(tick.rows.A, tick.rows.B, tick.selection.P)[0]
    report.seek(index)
    report.click("map", tick.scene.zones.center[why.row])

    assert report.text("#why-title") == f"zone {why.row}"
    names = [f"zone {i}" for i in range(100)] + ["goal"]
    names += [f"{side} limit of u{k}" for side in ("upper", "lower") for k in (1, 2)]
    shown = {name: number(multiplier) for name, multiplier, *_ in report.table("conflict")}
    assert shown == pytest.approx({names[r]: m for r, m in zip(why.rows, why.multipliers)}, 1e-3)
    # What the page shows is a proof by itself.
    weights = np.array([shown.get(name, 0.0) for name in names])
    assert np.abs(weights @ tick.rows.A).max() < 1e-2
    total = number(report.text("#why-proof").split("≤")[1].strip("\xa0."))
    assert total == pytest.approx(weights @ tick.rows.B, abs=1e-2) and total < 0

    report.page.keyboard.press("Escape")
    report.page.wait_for_selector("#why", state="hidden")


def test_the_timeline_holds_every_spell_and_a_click_jumps_into_one(report, ticks):
    lanes = report.page.evaluate("player.run.lanes")
    drawn = {
        (lane["slot"], index)
        for lane in lanes
        for spell in lane["disregarded"]
        for index in range(spell["first"], spell["last"] + 1)
    }
    assert drawn == {(row, index) for index, tick in enumerate(ticks) for row in dropped(tick)}

    slot, spell = lanes[2]["slot"], lanes[2]["disregarded"][-1]
    x = report.page.evaluate("t => player.timeline.toPixel(t)", (spell["last"] + 0.5) * PAPER.dt)
    report.page.locator("#lanes").click(position={"x": x, "y": 2.5 * 14})
    report.wait_for(spell["last"])
    assert report.text("#why-title") == f"zone {slot}"
    assert report.text("#why-text").startswith("Disregarded")


def test_keys_step_through_the_run_and_play_goes_on_to_its_end(report, ticks):
    change = next(i for i in range(11, 300) if dropped(ticks[i]) != dropped(ticks[i - 1]))
    keys = {"ArrowRight": 1, "Shift+ArrowRight": 11, "ArrowLeft": 10, "n": change, "End": 299}
    for key, index in {**keys, "Home": 0}.items():
        report.page.keyboard.press(key)
        report.wait_for(index)
    report.seek(295)
    report.page.click("#play")
    report.wait_for(299)
    assert report.text("#play") == "Play"
    assert report.text("#clock") == "29.90 s / 29.9 s"


def test_the_map_zooms_about_the_pointer_pans_and_fits_again(report):
    at = np.add(report.page.evaluate("player.map.center"), (2, 1))
    home, box = report.pixel("map", at), report.page.locator("#map").bounding_box()
    x, y = round(box["x"] + home[0]), round(box["y"] + home[1])
    metre = report.pixel("map", at + (1, 0))[0] - home[0]
    mouse = report.page.mouse
    mouse.move(x, y)
    mouse.wheel(0, -200)
    mouse.down()
    mouse.move(x + 30, y - 20)
    mouse.up()
    moved = report.pixel("map", at)
    assert moved == pytest.approx([home[0] + 30, home[1] - 20], abs=1.5)
    assert report.pixel("map", at + (1, 0))[0] - moved[0] > 1.5 * metre
    assert report.page.locator("#why").is_hidden()  # a drag is not a click
    report.page.get_by_label("Fit the map").click()
    assert report.pixel("map", at) == home


def test_the_address_leads_back_to_a_tick_and_a_row(reader, path):
    reader.open(path, "#index=150&row=7").wait_for(150)
    assert reader.text("#why-title") == "zone 7"
    reader.page.keyboard.press("ArrowRight")
    reader.page.wait_for_url("**#index=151&row=7")


def test_nothing_spills_sideways_on_a_phone(report):
    report.page.set_viewport_size({"width": 360, "height": 700})
    report.page.click("#rows tbody tr")
    report.page.click("summary")
    assert report.page.evaluate("document.documentElement.scrollWidth") == 360


def test_the_policy_lets_no_other_script_run(reader, path, tmp_path):
    extra = "<script>document.body.dataset.ran = 'yes'</script></body>"
    (tmp_path / "edited.html").write_text(
        path.read_text("utf-8").replace("</body>", extra), "utf-8"
    )
    reader.open(tmp_path / "edited.html")
    assert reader.page.get_attribute("body", "data-ran") is None
    assert "Content Security Policy" in reader.complaints.pop()


def test_ten_minutes_of_100_zones_are_small_and_decoded_only_where_looked_at(read, ticks, tmp_path):
    # The run is repeated to save time. Chunks are compressed apart, so that makes them no smaller.
    report = read(ticks * 20, PAPER)
    assert (tmp_path / "run.html").stat().st_size < 7e6
    assert report.page.evaluate("player.run.chunkStarts.length") == 47
    assert report.page.evaluate("player.run.chunks.size") == 2  # the first and the last
    for index in range(300, 6000, 500):
        report.seek(index)
    assert report.page.evaluate("player.run.chunks.size") == 8
    assert dict(report.table("tick"))["tick"] == str(ticks[index % 300].rows.tick)


def test_a_zoomed_timeline_and_a_following_map_keep_up_with_the_tick(report, ticks):
    for _ in range(3):
        report.page.get_by_label("Zoom the timeline in").click()
    report.page.keyboard.press("f")
    report.seek(250)
    start, span = report.page.evaluate("[player.timeline.start, player.timeline.span]")
    assert span == pytest.approx(30 / 1.5**3) and start < 25 < start + span
    assert report.page.evaluate("player.map.center") == list(ticks[250].scene.pose[:2])
    report.page.check("#all-rows")
    assert len(report.table("rows")) == 105
