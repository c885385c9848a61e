"""Books work into many cycles at once, quickly and without search, so that a date can be given while a customer waits.

A `CapacityCalendar` holds one `CycleBookings` for each cycle, from 0, the next to plan. `commitments` books what the
plant owes, `quoting` fits new work around it, and `reserving` finds what the next cycle must take.
Equipment with forbidden pairs must list a wash alloy: one that every furnace melts, and that is in no such pair.
"""
