"""A base's limits and delay, from a bag of its commands and odometry.

`signals` reads the bag, `fit` fits one part of the twist, and `findings` makes settings of that.
"""
