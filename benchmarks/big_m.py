"""The baseline for our PESP program: the big-M model of Liebchen (2023), for uniform junctions.

His equations are rebuilt from the paper's prose. Greens must exceed half the cycle, as his do.
"""

from itertools import count, pairwise

import pulp


def big_m_program(drives, cycle, green, left, priority, weights):
    problem, numbers, objective = pulp.LpProblem("big_m"), count(), []

    def variable(low, high, kind="Continuous"):
        return problem.add_variable(f"v{next(numbers)}", low, high, kind)

    def piecewise(x, corners):
        """One binary for each corner says whether x lies beyond it; the cycle is the big M."""
        z, beyond = variable(0, green), [1]
        for at, _ in corners[1:-1]:
            beyond.append(variable(0, 1, "Integer"))
            problem.addConstraint(x <= at + cycle * beyond[-1])
            problem.addConstraint(x >= at - cycle * (1 - beyond[-1]))
        for ((x0, y0), (x1, y1)), (past, past_next) in zip(
            pairwise(corners), pairwise([*beyond, 0]), strict=True
        ):
            problem.addConstraint(
                z <= y0 + (y1 - y0) / (x1 - x0) * (x - x0) + cycle * (1 - past + past_next)
            )
        return z

    events = [(variable(0, cycle - 1), variable(0, cycle - 1)) for _ in range(len(drives) + 1)]
    for east, west in events:
        shift = left * variable(-1, 1, "Integer")
        problem += west - east + cycle * variable(-1, 1, "Integer") == shift
    red = cycle - green
    whole = [(0, green), (red, green - red), (green, green - red), (cycle, green)]
    first = [(0, priority), (priority, 0), (red, 0), (red + priority, priority), (cycle, priority)]
    for (before, after), drive in zip(pairwise(events), drives, strict=True):
        for leaves, begins in ((before[0], after[0]), (after[1], before[1])):
            wait = variable(0, cycle - 1)
            problem += wait == begins - leaves - drive + cycle * variable(0, 2, "Integer")
            objective += [weights[0] * piecewise(wait, whole), weights[1] * piecewise(wait, first)]
    return problem, pulp.lpSum(objective)
