"""Benchmarks: our public functions against their peers, in one run."""

from feas_select_ros.tools.bench.comparison import Comparison, table
from feas_select_ros.tools.bench.library import library_comparisons
from feas_select_ros.tools.bench.problems import wide_world

__all__ = ["Comparison", "library_comparisons", "table", "wide_world"]
