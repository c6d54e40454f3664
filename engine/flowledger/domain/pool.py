"""Finds the few of very many rows that a point overloads, without looking at most of them."""

from __future__ import annotations

import numpy as np

from flowledger.domain.atlas import Atlas, squares
from flowledger.domain.model import Flags, Floats, Indices

ROWS_A_TILE = 384
POINTS_A_TILE = 256
NONE = -1


class Pool:
    """Rows in the atlas's order, cut into tiles. Balls around a tile's leaves bound its loadings.

    The `fleeting` rows count only for later ones.
    """

    def __init__(self, atlas: Atlas, rows: Indices, fleeting: Flags) -> None:
        self._rows, self._atlas = rows, atlas
        self._place = np.full(len(fleeting), NONE)
        self._place[rows] = np.arange(len(rows))
        tiles = np.arange(0, len(rows), ROWS_A_TILE)
        starts = np.union1d(atlas.runs(rows)[0], tiles)
        sizes, places = np.diff(starts, append=len(rows)), atlas.places.take(rows, axis=0)
        centres = np.add.reduceat(places, starts) / sizes[:, None]
        apart = squares(places - np.repeat(centres, sizes, axis=0))
        radii = np.sqrt(np.maximum.reduceat(apart, starts))
        # Far more than single precision can lose.
        radii += 1e-5 * (radii + np.sqrt(squares(centres)))
        balls = np.column_stack([centres, radii]).astype(np.float32)
        self._balls = np.split(balls, starts.searchsorted(tiles[1:]))
        self._polar = [atlas.polar[part].T.copy() for part in np.split(rows, tiles[1:])]
        after = np.split(np.where(fleeting[rows], rows, NONE), tiles[1:])
        self._after = [part if part.max() > NONE else None for part in after]

    def overloaded(self, points: Floats, own: Indices, most: int) -> Indices:
        """For each point, up to `most` rows but its own that it overloads, and then NONE.

        They are the worst of their tiles, and come by their overload for their distance.
        """
        whose, rows, loading = self._worst_of_tiles(np.ascontiguousarray(points), own)
        places = self._atlas.places
        apart = squares(places.take(rows, axis=0) - places.take(own[whose], axis=0))
        order = np.lexsort([np.sqrt(apart) / (loading - 1), whose])
        whose, rows = whose[order], rows[order]
        rank = np.arange(len(whose)) - whose.searchsorted(whose)
        worst = np.full((len(own), most), NONE)
        worst[whose[rank < most], rank[rank < most]] = rows[rank < most]
        return worst

    def _worst_of_tiles(self, points: Floats, own: Indices) -> tuple[Indices, Indices, Floats]:
        seen = points @ self._atlas.inverse
        with np.errstate(over="ignore", invalid="ignore"):
            rough = np.vstack([seen.T, np.sqrt(squares(seen))]).astype(np.float32, order="C")
            reached = [np.nonzero(~((balls @ rough).max(axis=0) < 1))[0] for balls in self._balls]
        own_tile, own_place = np.divmod(self._place[own], ROWS_A_TILE)
        found = [(own[:0], own[:0], np.empty(0))]
        for tile, reaching in enumerate(reached):
            for start in range(0, len(reaching), POINTS_A_TILE):
                some = reaching[start : start + POINTS_A_TILE]
                loading = points.take(some, axis=0) @ self._polar[tile]
                if (after := self._after[tile]) is not None:
                    np.copyto(loading, 0, where=after >= own[some, None])
                if (itself := np.nonzero(own_tile[some] == tile)[0]).size:
                    loading[itself, own_place[some[itself]]] = 0
                worst = loading.argmax(axis=1)
                found.append(
                    (some, worst + tile * ROWS_A_TILE, loading[np.arange(len(some)), worst])
                )
        whose, places, most = map(np.concatenate, zip(*found, strict=True))
        over = ~(most <= 1)
        return whose[over], self._rows[places[over]], most[over]
