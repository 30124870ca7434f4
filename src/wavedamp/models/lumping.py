"""Placing loads and outputs on the nodes of a chain.

Node i takes the integral of the shape against its hat function, which is 1 at the node and falls
linearly to 0 at its neighbours. So a force between two nodes is shared by the lever rule, and a
point output interpolates linearly. A moving end pulls on its neighbour with the force k/h. The end
nodes themselves do not count towards an output, as in the paper.
"""

import math

from wavedamp.models.shapes import Piece, Point, Shape, density

# A position within this many intervals of a node is on it, but for rounding.
_ROUNDING = 1e-9


def lump(shape: Shape, length: float, intervals: int) -> Shape:
    """A scaled shape on the chain, with node numbers for positions.

    Its pieces run from node to node and stand for trapezoid sums, so its size does not grow with
    the number of intervals.
    """

    def index(x: float) -> float:
        exact = x / length * intervals
        return float(round(exact)) if abs(exact - round(exact)) < _ROUNDING else exact

    points = [(1.0, shape.left * intervals), (intervals - 1.0, shape.right * intervals)]
    pieces = []
    for x, weight in shape.points:
        points += _shared(index(x), weight)
    for start, stop, first, last in shape.pieces:
        piece = (index(start), index(stop), first, last)
        low, high = float(math.ceil(piece[0])), float(math.floor(piece[1]))
        if low > high or piece[0] == piece[1]:
            points += _cell(
                (start / length * intervals, stop / length * intervals, first, last), intervals
            )
            continue
        u, v = density(piece, low), density(piece, high)
        points += _cell((piece[0], low, first, u), intervals)
        points += _cell((high, piece[1], v, last), intervals)
        if low < high:
            # Half a hat sees the density a third of an interval inwards.
            tilt = (v - u) / (high - low) / (6 * intervals)
            points += [(low, tilt), (high, -tilt)]
            pieces.append((low, high, u, v))
    inner = tuple(point for point in points if 0 < point[0] < intervals)
    return Shape(pieces=tuple(pieces)) + Shape(points=inner)


def _shared(index: float, weight: float) -> list[Point]:
    node = float(math.floor(index))
    return [(node, weight * (node + 1 - index)), (node + 1, weight * (index - node))]


def _cell(piece: Piece, intervals: int) -> list[Point]:
    """A piece within one interval, by Simpson's rule, which is exact here."""
    start, stop, first, last = piece
    sixth = (stop - start) / (6 * intervals)
    return [
        *_shared(start, sixth * first),
        *_shared((start + stop) / 2, 2 * sixth * (first + last)),
        *_shared(stop, sixth * last),
    ]
