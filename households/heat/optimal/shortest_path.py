"""Kernels for the shortest path through hours, modes and storage levels.

The modes form a ring: on for 1, 2, ... `up_h` hours, then off for 1, 2, ... `down_h` hours. Each
hour leads to the next mode, and only the last of either kind may repeat. That is Eq. 8 of
Facci et al. `edges[hour, on, column]` is the cost of the move `lowest_move + column`, and is
infinite where there is no such edge. `costs[hour, mode, level]` is the least cost of arriving.
"""

import numpy as np

from gridspiral.core.arrays import Floats, Ints
from households.compiled import cached_njit


@cached_njit(nogil=True)
def advance(costs: Floats, edges: Floats, lowest_move: int, up_h: int, start_cost: float) -> None:
    """Fill `costs[1:]` from `costs[0]`, an hour for each row of `edges`."""
    _, modes, levels = costs.shape
    moves = edges.shape[2]
    # Infinite margins stand for the levels that do not exist, so the inner loop has no branch.
    margin = moves + 3
    padded = np.full(levels + 2 * margin, np.inf)
    for hour in range(len(edges)):
        for mode in range(modes):
            before, same = costs[hour, mode - 1], costs[hour, mode]
            entry = start_cost if mode == 0 else 0.0
            stay = 0.0 if mode == up_h - 1 or mode == modes - 1 else np.inf
            for level in range(levels):
                padded[margin + level] = min(before[level] + entry, same[level] + stay)
            row = edges[hour, 1 if mode < up_h else 0]
            _relax(costs[hour + 1, mode], padded, margin - lowest_move, row)


@cached_njit(nogil=True)
def _relax(arrival: Floats, departure: Floats, offset: int, row: Floats) -> None:
    """Set `arrival[level]` to the least `departure[offset + level - column] + row[column]`."""
    for level in range(len(arrival)):
        arrival[level] = np.inf
    column, last = 0, len(row) - 1
    while column <= last:
        if row[column] == np.inf:
            column += 1
            continue
        # Four moves at a time: the loop is bound by its reads and writes of `arrival`.
        first, second = row[column], row[column + 1] if column + 1 <= last else np.inf
        third = row[column + 2] if column + 2 <= last else np.inf
        fourth = row[column + 3] if column + 3 <= last else np.inf
        source = departure[offset - column - 3 :]
        for level in range(len(arrival)):
            near = min(source[level + 3] + first, source[level + 2] + second)
            far = min(source[level + 1] + third, source[level] + fourth)
            arrival[level] = min(arrival[level], min(near, far))
        column += 4


@cached_njit(nogil=True)
def retrace(
    costs: Floats, edges: Floats, lowest_move: int, up_h: int, start_cost: float, path: Ints
) -> None:
    """Fill `path[:-1]` with the mode and level of each hour, back from those in `path[-1]`."""
    _, modes, levels = costs.shape
    for hour in range(len(edges) - 1, -1, -1):
        mode, level = path[hour + 1, 0], path[hour + 1, 1]
        row = edges[hour, 1 if mode < up_h else 0]
        may_stay = mode == up_h - 1 or mode == modes - 1
        least = np.inf
        for column in range(len(row)):
            origin = level - lowest_move - column
            if not 0 <= origin < levels:
                continue
            for back in range(0 if may_stay else 1, 2):
                entry = start_cost if mode == 0 and back == 1 else 0.0
                cost = costs[hour, mode - back, origin] + entry + row[column]
                if cost < least:
                    least = cost
                    path[hour, 0], path[hour, 1] = (mode - back) % modes, origin
