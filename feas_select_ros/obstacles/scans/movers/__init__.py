"""What moves in scans and clouds.

`outlines` cuts a sweep into convex things. Each has a track, whether it moves or not: `shapes` says
where an outline puts its track's centre, `matching` pairs the two, and `tracks` filters them.
`evidence` finds proof of motion in the beams, at places that `occupancy` knows to be new, and only
a track with proof becomes a mover, or one that `recognition` knows again. `tracker` runs them in
that order, and gives the movers as zones, but for those that `reported` finds among the user's.
`bodies` says which of a mover's returns the memory may forget.
"""
