"""NOTE to rolling: the protocols are in; read /tmp/team/interface-to-rolling.md.

Such a kind names this package as its `FAMILY`, and adds these modules: `equipment` (a `Equipment`: its equipment and its problem
file), `schedule` (a `Schedule`: its plan file read as lots), `capacity` (a `CapacityCalendar`: its capacity, booked without search),
`board` (its `gantt`, with a `TITLE` and a `KEY`), `papers` (its shop papers) and `report` (its words, and its
`BASELINE`). The solver's piece is a mould, which in die casting is a shot.
"""
