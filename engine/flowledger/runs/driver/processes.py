"""Processes on this machine that carry out tasks, and that never outlive the run.

Each has a pipe of its own. The standard pools share one, on which they wait for ever if a process
is killed while it sends; and they cannot be stopped in the middle of a scenario.
"""

from __future__ import annotations

import multiprocessing
import os
import signal
import threading
import traceback
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import ExitStack, contextmanager, suppress
from functools import cache
from queue import SimpleQueue
from typing import Any

from flowledger.errors import InterruptedRunError
from flowledger.runs.tasks import Outcome, Task

# Is sent to each process once, and there gives what carries out a task.
Setup = Callable[[], Callable[[Task], Outcome]]


@contextmanager
def processes(count: int, setup: Setup) -> Iterator[Callable[[Task], Future[Outcome]]]:
    # Not forked: pypowsybl's runtime does not survive a fork.
    context = multiprocessing.get_context("spawn")
    idle: SimpleQueue[tuple[Any, Setup | None]] = SimpleQueue()

    def ask(task: Task) -> Outcome:
        pipe, unsent = idle.get()
        try:
            if unsent:
                pipe.send(unsent)
            pipe.send(task)
            answer: Outcome | Exception = pipe.recv()
        except (EOFError, OSError) as error:
            cause = "a process ended before its scenario was done, perhaps for want of memory."
            remedy = 'Run it again, with fewer jobs. A script needs `if __name__ == "__main__":`.'
            raise InterruptedRunError("--jobs", cause, remedy) from error
        finally:
            idle.put((pipe, None))
        if isinstance(answer, Exception):
            raise answer
        return answer

    with ExitStack() as pipes, ExitStack() as running:
        threads = ThreadPoolExecutor(count)
        running.callback(threads.shutdown, cancel_futures=True)
        for _ in range(count):
            ours, theirs = context.Pipe()
            pipes.callback(ours.close)
            process = context.Process(target=_serve, args=(theirs,))
            with theirs, _deaf_to_interrupts():
                process.start()
                running.callback(process.join)
                running.callback(process.kill)
            idle.put((ours, setup))
        yield lambda task: threads.submit(ask, task)


@contextmanager
def _deaf_to_interrupts() -> Iterator[None]:
    """A new process inherits this. Ctrl-C reaches them all, and is for the run to act on."""
    with ExitStack() as stack:
        if threading.current_thread() is threading.main_thread():
            usual = signal.signal(signal.SIGINT, signal.SIG_IGN)
            stack.callback(signal.signal, signal.SIGINT, usual or signal.SIG_DFL)
        yield


def _serve(pipe: Any) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=_end_with_parent, daemon=True).start()
    with suppress(EOFError, OSError):
        worker = cache(pipe.recv())  # set up within a task, from where errors get home
        while True:
            task = pipe.recv()
            try:
                answer = worker()(task)
            except Exception as error:
                error.add_note(traceback.format_exc())
                answer = error
            pipe.send(answer)
            del answer


def _end_with_parent() -> None:
    parent = multiprocessing.parent_process()
    assert parent is not None
    parent.join()
    os._exit(1)
