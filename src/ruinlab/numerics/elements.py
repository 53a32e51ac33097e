"""Piecewise polynomials on a mesh, held as Legendre coefficients, element after element."""

from __future__ import annotations

from functools import cache

import numpy as np
from numpy.polynomial import legendre

from ruinlab.numerics.estimate import Array


@cache
def gauss(points: int) -> tuple[Array, Array]:
    """Gauss's nodes and weights on [−1, 1]."""
    return legendre.leggauss(points)


@cache
def fitting(points: int) -> Array:
    """The matrix that takes values at Gauss's nodes (last axis) to Legendre coefficients."""
    nodes, weights = gauss(points)
    return weights[:, None] * legendre.legvander(nodes, points - 1) * (np.arange(points) + 0.5)


def spread(low: Array, high: Array, nodes: Array) -> Array:
    """``nodes`` of [−1, 1] moved to each interval, along a new last axis."""
    return low[..., None] + (high - low)[..., None] * ((nodes + 1) / 2)


def basis(x: Array, low: Array, high: Array, degree: int) -> Array:
    """The Legendre polynomials of the interval [low, high] at x, along a new last axis."""
    local = np.clip(2 * (x - low) / (high - low) - 1, -1.0, 1.0)
    return legendre.legvander(local, degree)


def at_lower_edge(degree: int) -> Array:
    """The Legendre polynomials at an element's lower edge. At its upper edge they are all 1."""
    return (-1.0) ** np.arange(degree + 1)


def restriction(start: Array, share: Array, degree: int) -> Array:
    """Matrices that take coefficients on [0, 1] to those on [start, start + share]."""
    x = spread(start, start + share, gauss(degree + 1)[0])
    values = legendre.legvander(2 * x - 1, degree)
    return np.tensordot(values, fitting(degree + 1), (-2, 0)).swapaxes(-1, -2)


def evaluation(edges: Array, degree: int, x: Array) -> Array:
    """The matrix that takes coefficients to values at x. An edge counts to the element above it."""
    count = edges.size - 1
    element = np.clip(np.searchsorted(edges, x, side="right") - 1, 0, count - 1)
    rows = np.zeros((x.size, count, degree + 1))
    rows[np.arange(x.size), element] = basis(x, edges[element], edges[element + 1], degree)
    return rows.reshape(x.size, -1)


def projection(onto: Array, source: Array, degree: int) -> Array:
    """The least-squares map of coefficients from the mesh ``source`` to the mesh ``onto``."""
    shared = np.union1d(onto, source)
    nodes, weights = gauss(degree + 1)
    x = spread(shared[:-1], shared[1:], nodes).ravel()
    weighted = np.outer(np.diff(shared), weights).reshape(-1, 1) * evaluation(source, degree, x)
    norms = np.outer(1 / np.diff(onto), np.arange(degree + 1) + 0.5).reshape(-1, 1)
    return norms * (evaluation(onto, degree, x).T @ weighted)
