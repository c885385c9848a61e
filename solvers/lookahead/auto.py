from solvers.lookahead.due_date import solve  # noqa
