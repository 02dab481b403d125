"""Maps and concave polygons in the report, in a real browser."""

from map_makers import crossing, run_among_pieces
from report_runs import hue
from route_makers import routed_scenario

from feas_select_ros.sim.loop import simulate


def test_a_region_is_drawn_listed_and_explained_as_one_zone(read, tmp_path):
    settings, ticks = run_among_pieces(tmp_path)
    report = read(ticks, settings)
    expected = {
        (9.7, 3.3): "grey",  # a wall that is too far away to have a row
        (6.3, 4.3): "blue",
        (5.7, 4.8): "blank",  # the ring's hole
        (1.3, 4.7): "blue",
        (2.7, 4.7): "blank",  # the notch of the concave polygon
        (1.17, 1.37): "grey",  # a corner of the footprint
        (1.4, 1.85): "blank",
    }
    assert {at: hue(report.colour("map", at)) for at in expected} == expected

    report.seek(crossing(ticks))
    states = [(name, state) for name, state, _ in report.table("rows") if name.startswith("mask")]
    assert states == [("mask at (5.25, 1.75)", "disregarded, inside")]
    report.click("map", (6.3, 5.3))
    assert report.text("#why-title") == "mask at (5.25, 1.75)"
    assert report.text("#why-text").startswith("Disregarded, and the robot is inside it")
    assert not any(name.startswith("row ") for name, *_ in report.table("conflict"))
    assert report.page.locator("script.shapes").count() == 3  # each once, though one moves


def test_a_route_is_drawn_and_its_place_is_told(read, tmp_path):
    scenario = routed_scenario(tmp_path)
    ticks = [step.tick for step in simulate(scenario, scenario.settings())]
    report = read(ticks, scenario.settings())
    assert dict(report.table("tick"))["route"] == "active, at point 0 of 0 to 3"
    before = report.colour("map", (1.5, 1.5))
    report.seek(len(ticks) - 1)
    assert dict(report.table("tick"))["route"] == "arrived, at point 3 of 0 to 3; missed 1"
    assert report.colour("map", (1.5, 1.5)) != before
