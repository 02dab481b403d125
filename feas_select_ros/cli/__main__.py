"""``python -m feas_select_ros.cli`` is ``feas-select``."""

import sys

from feas_select_ros.cli.main import main

sys.exit(main())
