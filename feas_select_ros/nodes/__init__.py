"""One file for each executable: parameters and messages in, one stage, messages out."""

import os

from feas_select_ros.dependencies import exit_on_dependency_errors

# Here, since these must come before each executable's imports.
exit_on_dependency_errors()
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # for matrices this small, more only spin
