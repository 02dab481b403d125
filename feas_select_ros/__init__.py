"""Feasibility checks and constraint selection for rows ``A @ u <= B``."""

from feas_select_ros.selection import Selector, check, explain, margin, select, solve_qp, warm_up

__all__ = ["Selector", "check", "explain", "margin", "select", "solve_qp", "warm_up"]
