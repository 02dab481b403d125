"""The mathematics of constraint selection: arrays in, results out.

Rows are `A @ u <= B`, with A of shape (c, m). See docs/library.md and docs/method.md.
"""

from .feasibility import check, explain
from .margins import Margin, margin
from .methods import METHODS, check_method, select
from .plugins import import_object
from .qp import SOLVERS, solve_qp
from .results import CheckStatus, Explanation, Feasibility, QPSolution, QPStatus, Selection, Status
from .selector import Selector
from .tolerances import MAX_INPUTS, MAX_ROWS, TOLERANCE
from .warm import warm_up

__all__ = [
    "MAX_INPUTS",
    "MAX_ROWS",
    "METHODS",
    "SOLVERS",
    "TOLERANCE",
    "CheckStatus",
    "Explanation",
    "Feasibility",
    "Margin",
    "QPSolution",
    "QPStatus",
    "Selection",
    "Selector",
    "Status",
    "check",
    "check_method",
    "explain",
    "import_object",
    "margin",
    "select",
    "solve_qp",
    "warm_up",
]
