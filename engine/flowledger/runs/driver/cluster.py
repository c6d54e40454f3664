"""Evaluates the scenarios on a dask.distributed cluster."""

from __future__ import annotations

import threading
import uuid
import warnings
from collections.abc import Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager, suppress
from typing import Any

from flowledger.errors import InputError, InterruptedRunError
from flowledger.runs.driver.parcel import Contents, Parcel, Unpacked, content_of, parcel_of
from flowledger.runs.driver.schedule import Workers
from flowledger.runs.driver.workers import in_order
from flowledger.runs.results.about import software
from flowledger.runs.scenario import Calculation
from flowledger.runs.tasks import Outcome, Progress, Task

_OPTION = "--scheduler"
_AGAIN = "Run the same command again; it goes on where it stopped."


@contextmanager
def cluster_workers(
    calculation: Calculation, address: str, progress: Progress
) -> Iterator[Workers]:
    try:
        from distributed import KilledWorker
    except ImportError as error:
        remedy = "Install it with `pip install 'flowledger[cluster]'`, on the workers too."
        raise InputError(_OPTION, "dask.distributed is not installed.", remedy) from error
    scenarios, files = calculation.plan.study.scenarios, calculation.grids.files
    with _connected(address, progress) as client:
        parcel, key = parcel_of(calculation), f"flowledger-{uuid.uuid4().hex}"

        def submit(task: Task) -> Any:
            label = scenarios[task.position].grid
            grids = (
                {label: content_of(files[label])} if label in files.keys() - parcel.files else {}
            )
            return _submitted(client, _work, key, software(), shipped, task, grids)

        try:
            # As a task, so that the scheduler can hand it out again when a worker is lost.
            shipped = _submitted(client, _same, parcel)
            yield in_order(submit, lambda: len(client.nthreads()), scenarios, progress)
        except (KilledWorker, CancelledError, OSError) as error:
            if isinstance(error, OSError) and client.status == "running":
                raise
            cause = f"the cluster at {address} did not finish: {type(error).__name__}."
            raise InterruptedRunError(_OPTION, cause, _AGAIN) from error
        finally:
            with suppress(Exception):  # a worker that is gone has nothing to tidy
                client.run(_forget, key, on_error="ignore")


@contextmanager
def _connected(address: str, progress: Progress) -> Iterator[Any]:
    from distributed import Client

    try:
        client = Client(address, set_as_default=False)
    except (OSError, ValueError, TypeError) as error:
        cause = f"no scheduler answers at `{address}`."
        remedy = "Start `dask scheduler`, and give the address that it prints, as tcp://HOST:PORT."
        raise InterruptedRunError(_OPTION, cause, remedy) from error
    with client:
        if not client.nthreads():
            progress(f"Waiting for a worker at {address}", 0)
        yield client


def _submitted(client: Any, *call: Any) -> Any:
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Sending large graph")
        return client.submit(*call, pure=False)


def _same(parcel: Parcel) -> Parcel:
    return parcel


# On a worker. A calculation is not made for threads, so they take turns.
_turn = threading.Lock()
_unpacked: dict[str, Unpacked] = {}
_timers: dict[str, threading.Timer] = {}
_IDLE_SECONDS = 600  # a client that was killed cannot say that its run is over


def _work(key: str, expected: str, parcel: Parcel, task: Task, grids: Contents) -> Outcome:
    if software() != expected:
        cause = "a worker has another flowledger, or other libraries, and might give other numbers."
        raise InterruptedRunError(_OPTION, cause, "Install the same versions on every machine.")
    with _turn:
        if key not in _unpacked:
            _unpacked[key] = Unpacked(parcel)
        else:
            _timers[key].cancel()
        try:
            return _unpacked[key].carry_out(task, grids)
        finally:
            _timers[key] = threading.Timer(_IDLE_SECONDS, _close, [key])
            _timers[key].daemon = True
            _timers[key].start()


def _forget(key: str) -> None:
    """It runs in the worker's event loop, which must not wait for a scenario to end."""
    threading.Thread(target=_close, args=[key]).start()


def _close(key: str) -> None:
    with _turn:
        if unpacked := _unpacked.pop(key, None):
            _timers.pop(key).cancel()
            unpacked.close()
