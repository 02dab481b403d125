"""A run as one self-contained HTML page. See docs/report.md."""

from feas_select_ros.tools.report.page import is_report, write_report

__all__ = ["is_report", "write_report"]
