"""What an import really loads. import-linter checks the layers in the source."""

import subprocess
import sys
from pathlib import Path

SOURCES = Path(__file__).resolve().parents[2] / "feas_select_ros"
LIVE = ("constraint_aggregator", "selector", "qp_controller", "pipeline", "guide")
OFFLINE = ("feas_select_ros.sim", "feas_select_ros.bags", "feas_select_ros.tools")


def test_the_live_nodes_load_nothing_that_is_for_offline_use(ros):
    modules = ", ".join(f"feas_select_ros.nodes.{name}" for name in LIVE)
    code = f"import sys, feas_select_ros.msg, {modules}; print(*sys.modules)"
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    loaded = done.stdout.split()
    assert "rclpy" in loaded, done.stderr
    assert not [name for name in loaded if name.startswith((*OFFLINE, "rosbags", "matplotlib"))]


def test_the_solvers_are_imported_only_when_the_library_is_used():
    code = (
        "import sys, feas_select_ros as f; print('numba' in sys.modules, f.select.__name__, "
        "'numba' in sys.modules, 'cvxpy' in sys.modules)"
    )
    done = subprocess.run([sys.executable, "-c", code], cwd=SOURCES.parent, capture_output=True)
    assert done.stdout.split() == [b"False", b"select", b"True", b"False"], done.stderr


def test_the_marker_node_loads_no_solver_until_somebody_looks(ros):
    code = "import sys, feas_select_ros.nodes.markers; print('numba' in sys.modules)"
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert done.stdout.split() == ["False"], done.stderr
