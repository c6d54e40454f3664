"""Each command on a study, and on one with ten times its scenarios or its rows.

The peer is the command itself on the smaller study. Each is a new process, from start to exit.
"""

import shutil
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace

from benchmarks.harness import Finished, Row, figure, flowledger
from benchmarks.sized import VERSIONS, write_study

TIMES = 10
NOISE = 0.5  # s


@dataclass(frozen=True)
class Work:
    timeframe: str
    scenarios: int
    rows: int  # of one scenario
    zones: int = 12

    def grown(self, part: str) -> "Work":
        return replace(self, **{part: TIMES * getattr(self, part)})

    def least(self) -> "Work":
        """Next to no work, to show what starting a command costs."""
        return replace(self, scenarios=1, rows=48, zones=3)


GROWN = ("scenarios", "rows")
USUAL = [Work("yearly", 24, 2_000), Work("day-ahead", 24, 400)]
QUICK = USUAL[1].least()


def commands(setting, work: Work) -> dict[str, Finished]:
    """Each must succeed: so the run verifies, and the audit of its export finds nothing."""
    folder = setting.scratch / "-".join(map(str, vars(work).values()))
    study = write_study(folder / "study", **vars(work))
    run, other, published = (folder / name for name in ("run", "other", "published"))

    def command(*arguments, out=None):
        return flowledger(*arguments, *(("--out", folder / out) if out else ()), cache=folder)

    done = {"run": command("run", study, "--jobs", 1, out=run), "verify": command("verify", run)}
    command("run", study, "--jobs", 1, "--methodology", VERSIONS[work.timeframe][1], out=other)
    done["compare"] = command("compare", run, other, out="comparison")
    if work.timeframe == "day-ahead":  # no long-term publication has the terms of its RAM
        command("export", run, out=published)
        done["audit"] = command("audit", next(published.glob("*.csv")), out="audit")
    done["report"] = command("report", run, "--kind", "publication", out="report")
    shutil.rmtree(folder)
    return done


def row(name: str, usual: Work, part: str, least: Finished, small: Finished, large: Finished):
    said = f"Memory {figure(large.megabytes / small.megabytes)} times: "
    said += f"{figure(large.megabytes)} MB against {figure(small.megabytes)}"
    if (own := small.seconds - least.seconds) > NOISE:
        net = figure((large.seconds - least.seconds) / own)
        said += f". Without {figure(least.seconds)} s to start, {net} times as long"
    work = f"`{name}`, {usual.timeframe}, {TIMES} times the {part}"
    peer = f"{usual.scenarios} × {usual.rows:,} rows"
    return Row(work, peer, large.seconds, small.seconds, at_most=TIMES, answers=said)


def measure(setting):
    sizes, parts = ([QUICK], GROWN[:1]) if setting.quick else (USUAL, GROWN)
    large = [usual.grown(part) for part in parts for usual in sizes]  # the longest first
    works = dict.fromkeys([*large, *sizes, *(usual.least() for usual in sizes)])
    with ThreadPoolExecutor(2) as pool:
        done = dict(zip(works, pool.map(lambda work: commands(setting, work), works), strict=True))
    for usual in sizes:
        for part in parts:
            three = [done[work] for work in (usual.least(), usual, usual.grown(part))]
            for name in done[usual]:
                yield row(name, usual, part, *(each[name] for each in three))
