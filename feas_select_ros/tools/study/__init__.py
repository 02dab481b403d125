"""The paper's simulations, and comparisons of methods and presets on the same worlds.

`contenders` and `places` say what meets where, `design` makes runs of that, `measure` does one
run, `runner` does many into a `store`, `results` sorts its `records`, and `report` writes what
they come to.
"""
