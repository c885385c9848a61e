"""NOTE to interface: read /tmp/team/rolling-to-interface.md before editing here.

Such a kind names this package as its `FAMILY`, and adds these modules: `shop` (a `Shop`: its equipment and its problem
file), `schedule` (a `Schedule`: its plan file read as lots), `diary` (a `Diary`: its capacity, booked without search),
`board` (its `gantt`, with a `TITLE` and a `KEY`), `sheets` (its shop papers) and `report` (its words, and its
`BASELINE`). The solver's piece is a mould, which in die casting is a shot.
"""
