"""Turns equations, each written once as a small function, into numbers and explanations.

`terms` holds the symbolic values and `primitives` the operations on them. `methodology` is what a methodology
declares. `graph` picks the equations for a CPA's features, `sides` gives each doubtful reading the side that is
against the claim, and `evaluation` runs them on month x CPA grids.
"""
