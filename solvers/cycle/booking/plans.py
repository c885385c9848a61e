"""A diary's cycles as plan files, held against the checker."""

from solvers.core.errors import InvalidPlanError
from solvers.cycle.booking.diary import Diary
from solvers.cycle.check import check
from solvers.cycle.plan import Heat, Plan


def plan_of(diary: Diary, cycle: int) -> Plan:
    return Plan(
        heats=[
            Heat(furnace=furnace, alloy=load.alloy, items={job.item.id: count for job, count in load.pieces.items()})
            for furnace, row in diary.chain.sheet(cycle).rows.items()
            for load in row
        ]
    )


def verify(diary: Diary) -> None:
    """Check every cycle, each from the alloys that the one before leaves in the furnaces."""
    last_alloys = {furnace.id: furnace.last_alloy for furnace in diary.chain.first.furnaces}
    for cycle, sheet in enumerate(diary.chain.sheets):
        if not any(sheet.rows.values()):
            continue
        equipment, plan = sheet.capacity.equipment, plan_of(diary, cycle)
        furnaces = [f.model_copy(update={"last_alloy": last_alloys[f.id]}) for f in equipment.furnaces]
        problem = equipment.model_copy(update={"furnaces": furnaces, "items": [job.item for job in sheet.jobs()]})
        if broken := check(problem, plan).broken:
            raise InvalidPlanError(f"booked cycle {cycle}: " + "; ".join(map(str, broken[:5])))
        last_alloys |= {heat.furnace: heat.alloy for heat in plan.heats}
