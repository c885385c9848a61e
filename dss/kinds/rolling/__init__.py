"""The code shared by the kinds that plan lots over a rolling horizon of periods, and release only its first cycle.

Such a kind fills in a `base.kind.RollingKind`, and `interface.implement` makes a `Kind` of it.
The solver's piece is a mould, which in die casting is a shot.
"""
