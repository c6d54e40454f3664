"""Synthetic publications: true values are drawn, worked out in full, and rounded one by one."""

import json
import math

import numpy as np
import pandas as pd

HUBS = ["ALBE", "ALDE", "BE", "DE", "FR", "NL"]
HOURS = ["2027-03-27T23:00:00Z", "2027-03-28T00:00:00Z"]
USED = {380: 400, 220: 225, 750: 750}
DAY_AHEAD_ONLY = ["minRamFactor", "frefInit", "fnrao", "amr", "ltaMargin", "ftotalLtn", "fltn"]


def cnec(intraday=False, *, imax=2000, u=380, used=None, frm_share=None, factor=70, **given):
    """One record. Without arguments, Fmax is 1385.64 MW."""
    f0, f0_all, ltn, iva, fref = (given.pop(k, 0) for k in ("f0", "f0_all", "ltn", "iva", "fref"))
    nrao = given.pop("nrao", 0)
    fmax = math.sqrt(3) * imax * (used or USED[u]) / 1000
    frm = fmax * (frm_share or (0.05 if intraday else 0.1))
    margin = fmax - frm - f0
    amr = max(0, factor / 100 * fmax - (f0 - f0_all) - margin, 0.2 * fmax - margin)
    terms = {
        "ram": fmax - frm - fref - iva if intraday else margin + amr - iva - ltn,
        "imax": imax,
        "u": u,
        "fmax": fmax,
        "frm": frm,
        "frefInit": fref + nrao,
        "fnrao": nrao,
        "fref": fref,
        "fcore": f0,
        "fall": f0_all,
        "fuaf": f0 - f0_all,
        "amr": amr,
        "ltaMargin": 0,
        "cva": 0,
        "iva": iva,
        "ftotalLtn": f0 + ltn,
        "fltn": ltn,
    }
    record = {
        "dateTimeUtc": HOURS[0],
        "tso": "NORTH",
        "cneName": "Synthetic line ",
        "direction": "DIRECT",
        "contName": "",
        **{name: round(value) for name, value in terms.items()},
        "minRamFactor": factor,
        **{f"ptdf_{hub}": at / 20 for at, hub in enumerate(HUBS)},
    }
    return {k: v for k, v in (record | given).items() if not (intraday and k in DAY_AHEAD_ONLY)}


def hub_row(name, ptdfs, mw=0, flow=0, intraday=False, **given):
    """A limit or a balance."""
    record = dict.fromkeys(cnec(intraday), 0) | {f"ptdf_{h}": v for h, v in ptdfs.items()}
    flows = {"fref": flow} if intraday else {"ftotalLtn": flow, "fltn": flow}
    names = {"dateTimeUtc": HOURS[0], "tso": "NA", "cneName": name, "direction": "NA"}
    return record | names | {"contName": "", "fmax": mw, "ram": mw - flow} | flows | given


def publication(intraday=False, size=40, seed=0):
    """In each hour: `size` CNECs, the link's four limits, and one on a zone."""
    random, records = np.random.default_rng(seed), []
    for hour in HOURS:
        for number in range(size):
            u = int(random.choice([380, 380, 220, 750]))
            imax = random.uniform(800, 4000)
            flows = random.uniform(-0.9, 0.9, 3) * imax * u / 600
            records.append(
                cnec(
                    intraday,
                    imax=imax,
                    u=u,
                    factor=[70, 41.5][number % 2],
                    f0=flows[0],
                    f0_all=flows[1],
                    fref=flows[2],
                    nrao=random.uniform(-30, 30),
                    ltn=random.uniform(-20, 20),
                    iva=int(random.integers(1, 60)) * (number % 5 == 0),
                    dateTimeUtc=hour,
                    tso=["NORTH", "SOUTH"][number % 2],
                    cneName=f"Synthetic {number // 2} ",
                    direction=["DIRECT", "OPPOSITE"][number // 2 % 2],
                    contName=f"Loss of {number}" if number % 3 else "",
                    **{f"ptdf_{hub}": round(random.uniform(-0.3, 0.3), 5) for hub in HUBS},
                )
            )
        for hub, sign, mw, flow in [
            ("ALBE", 1, 1000, 40),
            ("ALBE", -1, 1000, -40),
            ("ALDE", 1, 900, -40),
            ("ALDE", -1, 1000, 40),
            ("NL", -1, 3000, 10),
        ]:
            name = f"Limit {hub} {sign}"
            records.append(hub_row(name, {hub: sign}, mw, flow, intraday, dateTimeUtc=hour))
    return records


def save(path, records, **options):
    if path.suffix == ".json":
        path.write_text(json.dumps({"data": records}), encoding=options.get("encoding", "utf-8"))
    else:
        pd.DataFrame(records).to_csv(path, index=False, **options)
    return path


def read(path):
    return pd.read_csv(path, keep_default_na=False, na_values=[""])
