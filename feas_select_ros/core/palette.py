"""The colours of every picture, from Okabe and Ito's palette for colour-blind readers."""

ENFORCED = "#0072B2"  # blue
DISREGARDED = "#E69F00"  # orange
HARD = "#555555"  # grey
INSIDE = "#D55E00"  # vermilion
ROBOT = "#000000"
GOAL = "#009E73"  # bluish green
PLAN = "#CC79A7"  # reddish purple
REFERENCE = "#56B4E9"  # sky blue
SLOW = GOAL  # as a pale area, where the goal is a mark

# RViz draws on a dark ground, where grey and black would be the faintest things.
HARD_ON_DARK = "#FFFFFF"
ROBOT_ON_DARK = "#F0E442"  # yellow


def rgb(colour: str) -> tuple[float, float, float]:
    """Red, green and blue from 0 to 1."""
    red, green, blue = bytes.fromhex(colour[1:])
    return red / 255, green / 255, blue / 255


def zone_colour(hard: bool, enforced: bool, inside: bool = False) -> str:
    if inside:
        return INSIDE
    return HARD if hard else ENFORCED if enforced else DISREGARDED
