"""The knapsack as a linear program, for CBC."""

import pulp


def knapsack_by_cbc(weights, least, most, rings, cycle):
    problem = pulp.LpProblem("splits", pulp.LpMaximize)
    splits = [
        problem.add_variable(f"w{p}", *ends) for p, ends in enumerate(zip(least, most, strict=True))
    ]
    lengths = [problem.add_variable(f"b{number}", 0) for number in range(len(rings))]
    problem += pulp.lpDot(weights, splits)
    problem += pulp.lpSum(lengths) == cycle
    for barrier, length in zip(rings, lengths, strict=True):
        for ring in barrier:
            problem += pulp.lpSum(splits[place] for place in ring) == length
    problem.solve(pulp.PULP_CBC_CMD(msg=False))
    return [split.value() for split in splits]
