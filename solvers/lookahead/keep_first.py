from solvers.lookahead.due_date import planned_around


def solve(problem, search):
    search.offer(planned_around(problem, search.warm_start.heats_of(problem.cycles[0].id), None))
