"""What a plan pays, dearest first. A new cost is a file beside these, and its line in `TERMS`."""

from importlib import import_module

from feas_select_ros.core.compiled import weighted_sum

TERMS = {
    "punctuality": 60_000.0,  # so that a thirtieth of a second late is as bad as being in a zone
    "standing_zones": 2000.0,  # so that half an hour's detour is worth a second inside
    "moving_zones": 2000.0,
    "rolling": 10.0,  # so that a loop pays, though a turn on the spot would be quicker
    "going_forward": 3.0,  # so that turning round pays, even where the way is narrow
    "promptness": 1.0,  # the unit
    "smoothness": 0.1,  # it only breaks ties
}

total_cost = weighted_sum([import_module(f"{__name__}.{name}").cost for name in TERMS])
