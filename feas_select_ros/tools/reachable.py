"""The poses on a map that a body can drive between. It shares no code with the guide.

They lie on the map's cells, in 16 headings. From each, the body may drive along its heading to
the next cell that lies exactly that way, or turn on the spot to the next heading.
"""

from __future__ import annotations

import math
from functools import cache

import numpy as np
from scipy import signal, sparse

from feas_select_ros.core.zones import Array

_QUARTER = np.array([[1, 0], [2, 1], [1, 1], [1, 2]])  # steps in x and y, in cells
_STEPS = np.vstack([_QUARTER @ np.linalg.matrix_power([[0, 1], [-1, 0]], k) for k in range(4)])
HEADINGS = np.unwrap(np.arctan2(_STEPS[:, 1], _STEPS[:, 0]))
_SAMPLES = 12  # of each turn
_CORNERS = np.array([-1 - 1j, -1 + 1j, 1 + 1j, 1 - 1j]) / 2


def reachable_poses(blocked: Array, outline: Array, gap: float) -> Array:
    """The largest set (k, 3) of poses that are joined, each as its row, column and heading.

    The body is a point or an anticlockwise polygon `outline` (n, 2), in cells, and keeps `gap`
    cells from those that are `blocked` and from the map's edge.
    """
    corners, ends = tuple(outline @ [1, 1j]), np.append(HEADINGS, math.tau)
    fits = np.array([_fits(blocked, _covered(corners, (heading,), gap)) for heading in HEADINGS])
    index, links = np.arange(fits.size, dtype=np.int32).reshape(fits.shape), []
    for k, (dx, dy) in enumerate(_STEPS.tolist()):
        turns = _fits(
            blocked, _covered(corners, tuple(np.linspace(ends[k], ends[k + 1], _SAMPLES)), gap)
        )
        links.append((index[k][turns], index[(k + 1) % len(fits)][turns]))
        ahead = np.roll(index[k], (-dy, -dx), (0, 1))
        drives = fits[k] & fits.flat[ahead]
        links.append((index[k][drives], ahead[drives]))
    first, second = np.hstack(links)
    graph = sparse.coo_matrix((np.ones(len(first), bool), (first, second)), (fits.size,) * 2)
    parts = sparse.csgraph.connected_components(graph, directed=False)[1].reshape(fits.shape)
    heading, row, column = np.nonzero(fits & (parts == np.bincount(parts.ravel()).argmax()))
    return np.column_stack([row, column, HEADINGS[heading]])


def _fits(blocked: Array, covered: Array) -> Array:
    """The cells about which none of those that are `covered` is blocked."""
    padded = np.pad(blocked, len(covered) // 2, constant_values=True).astype(np.float32)
    overlaps = signal.fftconvolve(padded, covered[::-1, ::-1].astype(np.float32), "valid")
    return np.asarray(overlaps < 0.5)


@cache
def _covered(corners: tuple[complex, ...], headings: tuple[float, ...], gap: float) -> Array:
    """The cells about the origin that come within `gap` of the body, in any of these headings."""
    half = math.ceil(max(map(abs, corners)) + gap + 1)
    y, x = np.mgrid[-half : half + 1, -half : half + 1]
    cells = (x + 1j * y)[..., None] + _CORNERS[::-1]
    covered = np.zeros(x.shape, bool)
    for heading in headings:
        body = np.array(corners) * np.exp(1j * heading)
        from_cells = _distances(cells[..., None], body).min(axis=-1)
        from_body = _distances(body[:, None], cells[..., None, :]).min(axis=-1)
        covered |= np.minimum(from_cells, from_body) < gap
    return covered


def _distances(points: Array, polygon: Array) -> Array:
    """From complex points (..., 1) to anticlockwise polygons (..., n), or 0 inside."""
    edges, offsets = np.roll(polygon, -1, axis=-1) - polygon, points - polygon
    products = offsets * edges.conj()
    shares = np.clip(products.real / np.maximum(np.abs(edges) ** 2, 1e-12), 0, 1)
    inside = (products.imag > 0).all(axis=-1)
    return np.where(inside, 0.0, np.abs(offsets - shares * edges).min(axis=-1))
