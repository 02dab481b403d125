"""Pictures and animations of runs. They need no display, and leave pyplot alone."""

from feas_select_ros.tools.plots.canvas import check_picture_path
from feas_select_ros.tools.plots.film import check_film_path
from feas_select_ros.tools.plots.filtering import save_filter_picture
from feas_select_ros.tools.plots.runs import save_animation, save_comparison, save_picture

__all__ = [
    "check_film_path",
    "check_picture_path",
    "save_animation",
    "save_comparison",
    "save_filter_picture",
    "save_picture",
]
