"""The jobs of every kind that plans lots over a rolling horizon of periods, and releases only its first cycle.

Such a kind names this package as its `FAMILY`, and adds three modules: `shop` (a `Shop`: its equipment and its problem
file), `schedule` (a `Schedule`: its plan file read as lots) and `diary` (a `Diary`: its capacity, booked without
search). The solver's piece is a mould, which in die casting is a shot.
"""
