"""The benchmark's lines for maps."""

from feas_select_ros.tools.bench.maps import map_comparisons


def test_ten_times_the_cells_take_at_most_twelve_times_the_memory():
    time, memory = map_comparisons(quick=True)
    assert (time.unit, len(time.ours), memory.unit) == ("s", 2, "B")
    assert 1 < memory.ratios["median"] <= 12
