"""The iterations of Articles 23 to 25 as plain loops, written from the text alone."""

import math


def iterate(rows, borders, start=None, caps=None, pair=lambda border: border):
    """`rows` are (margin, {border: zone-to-zone PTDF}). Borders of one `pair` split a share."""
    atc = {border: (start or {}).get(border, 0.0) for border in borders}
    while True:
        additional = {border: [] for border in borders}
        for margin, ptdf in rows:
            positive = {b: ptdf[b] for b in borders if ptdf.get(b, 0) > 1e-9}
            flow = 0.0
            for border, factor in positive.items():
                flow += factor * atc[border]
            left = max(margin - flow, 0)
            pairs = [pair(border) for border in positive]
            for border, factor in positive.items():
                share = left / len(set(pairs)) / pairs.count(pair(border))
                additional[border].append(share / factor)
        before = dict(atc)
        for border in borders:
            atc[border] += min(additional[border], default=math.inf)
            atc[border] = min(atc[border], (caps or {}).get(border, math.inf))
        if sum(atc[b] - before[b] for b in borders if atc[b] < math.inf) < 0.001:
            return atc


def rows_of(frame, borders, links=None, margin="ram"):
    """From a result table. `links` gives an HVDC border's sending and receiving hub."""

    def zone_to_zone(row, border):
        sending, receiving = (links or {}).get(border, (border[0], border[0]))
        to_link = row[f"ptdf_{border[0]}"] - row[f"ptdf_{sending}"]
        return to_link + row[f"ptdf_{receiving}"] - row[f"ptdf_{border[1]}"]

    return [
        (row[margin], {border: zone_to_zone(row, border) for border in borders})
        for _, row in frame.iterrows()
    ]


def overload(rows, atc):
    """The most by which any row is exceeded when all ATCs are used."""
    return max(
        sum(max(ptdf[border], 0) * mw for border, mw in atc.items()) - margin
        for margin, ptdf in rows
    )
