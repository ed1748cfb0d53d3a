"""The cheapest path over a grid on which each cell has a cost for each heading.

The minimal paths of scikit-image know no heading, so they cannot charge for a turn. Scipy's
could, but only after the whole graph is built, and they cannot stop at the goal. So the search is
an A* of our own, and scikit-image gives it the estimate of what is left to pay.
"""

import heapq
import math

import numpy as np
from numpy.typing import NDArray
from skimage.graph import MCP_Geometric

from napari_stroke.compiled import interpreted_until_compiled
from napari_stroke.ink.lines import STEPS
from napari_stroke.model import Floats

# A king's and a knight's moves as (rows, columns), in order of angle.
_HALF_TURN = np.array(STEPS) // np.gcd.reduce(STEPS, axis=1)[:, None]
MOVES = np.vstack([_HALF_TURN, -_HALF_TURN])
HEADINGS = MOVES / np.linalg.norm(MOVES, axis=1, keepdims=True)


def cheapest_path(
    costs: NDArray[np.float32], start: Floats, goal: Floats, turn_cost: float
) -> Floats:
    """The (row, column) cells from `start` to `goal`.

    Parameters
    ----------
    costs : (8, row, column) ndarray
        The positive cost of a unit of length, along and against the first eight `HEADINGS`.
    start, goal : (2,) ndarray
    turn_cost : float
        The cost of turning by one radian.
    """
    turns = turn_cost * np.arccos((HEADINGS * np.roll(HEADINGS, -1, axis=0)).sum(axis=1))
    ends = np.rint([start, goal]).astype(np.int64)
    cells = _search(costs, _cost_to_goal(costs, ends), ends, MOVES, turns)
    return np.column_stack(np.divmod(cells[::-1], costs.shape[2])).astype(float)


def _cost_to_goal(costs: NDArray[np.float32], ends: NDArray[np.int64]) -> Floats:
    """For each block of 2 by 2 cells, about the cost to the goal if turning were free."""
    least = np.pad(costs.min(axis=0), (0, 1), mode="edge")
    least = np.minimum(least[:-1:2], least[1::2])
    least = np.minimum(least[:, :-1:2], least[:, 1::2])
    start, goal = (tuple(end) for end in ends // 2)
    left, _ = MCP_Geometric(2.0 * least).find_costs([goal], [start])
    # It stops on reaching the start, so whatever it did not reach costs at least that.
    return np.ascontiguousarray(np.minimum(left, left[start]))


@interpreted_until_compiled
def _search(
    costs: NDArray[np.float32],
    left: Floats,
    ends: NDArray[np.int64],
    moves: NDArray[np.int64],
    turns: Floats,
) -> NDArray[np.int64]:
    """A* over (cell, heading). Returns the cells from the goal back to the start."""
    _, height, width = costs.shape
    spent = np.full(height * width * 16, np.inf, np.float32)
    previous = np.full(len(spent), -1, np.int32)
    done = np.zeros(len(spent), np.bool_)
    first, goal = ends[0, 0] * width + ends[0, 1], ends[1, 0] * width + ends[1, 1]
    spent[16 * first : 16 * first + 16] = 0
    queue = [(0.0, 16 * first + heading) for heading in range(16)]
    heapq.heapify(queue)
    state = 16 * first
    while queue:
        _, state = heapq.heappop(queue)
        if done[state]:
            continue
        done[state] = True
        cell, heading = state // 16, state % 16
        if cell == goal:
            break
        row, column = cell // width, cell % width
        for action in range(3):
            to_row, to_column, to_heading = row, column, heading
            if action == 0:
                down, across = moves[heading, 0], moves[heading, 1]
                to_row, to_column = row + down, column + across
                if not (0 <= to_row < height and 0 <= to_column < width):
                    continue
                both = costs[heading % 8, row, column] + costs[heading % 8, to_row, to_column]
                price = float(both) / 2 * math.sqrt(down * down + across * across)
            elif action == 1:
                to_heading, price = (heading + 1) % 16, turns[heading]
            else:
                to_heading, price = (heading + 15) % 16, turns[(heading + 15) % 16]
            target = 16 * (to_row * width + to_column) + to_heading
            total = float(spent[state]) + price
            if total < float(spent[target]) and not done[target]:
                spent[target], previous[target] = total, state
                heapq.heappush(queue, (total + left[to_row // 2, to_column // 2], target))
    cells = [goal]
    while state >= 0:
        if state // 16 != cells[-1]:
            cells.append(state // 16)
        state = previous[state]
    return np.array(cells)
