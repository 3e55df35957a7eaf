"""Runs the batches of a sweep on the workers of an executor."""

from __future__ import annotations

import concurrent.futures
import pickle
import subprocess
import sys
from collections.abc import Mapping
from typing import Any

from . import _native
from ._errors import Error, InputError, warn
from ._options import Options
from ._progress import Listener

#: The workers that an executor is taken to have if it does not tell.
USUAL_COUNT = 8
#: The seconds for which one call waits for tasks, before the native part looks whether it must stop.
WAIT = 0.2
LOST = "a worker was lost ({}). The members keep their checkpoints, so go on with resume=True and a new executor"


class _Collector(Listener):
    """Keeps the warnings of a task, for the process that has handed it out."""

    def __init__(self) -> None:
        super().__init__()
        self.warnings: list[str] = []

    def warning(self, text: str) -> None:
        self.warnings.append(text)


def work(task: str, keywords: Mapping[str, Any]) -> list[str]:
    """Runs one task in this process, and returns its warnings."""
    if _native.is_fork():
        return _work_in_new_process(task, keywords)
    options = Options(**keywords, quiet=True)
    options.listener = collector = _Collector()
    _native.work(task, options)
    return collector.warnings


def _work_in_new_process(task: str, keywords: Mapping[str, Any]) -> list[str]:
    """A fork cannot reach the device, but a process that it starts can."""
    command = [sys.executable, "-c", f"import {__name__} as workers; workers.serve_one_task()"]
    ended = subprocess.run(command, input=pickle.dumps((task, keywords)), stdout=subprocess.PIPE, check=False)
    if ended.returncode != 0:
        raise Error(LOST.format(f"exit code {ended.returncode}"))
    outcome: list[str] | Error = pickle.loads(ended.stdout)
    if isinstance(outcome, Error):
        raise outcome
    return outcome


def serve_one_task() -> None:
    outcome: list[str] | Error
    try:
        outcome = work(*pickle.load(sys.stdin.buffer))
    except Error as error:
        outcome = error
    pickle.dump(outcome, sys.stdout.buffer)


def _count(executor: Any) -> int:
    """How many workers it has, as Dask's client, mpi4py's pool or those of the standard library tell."""
    if hasattr(executor, "nthreads"):
        return len(executor.nthreads()) or USUAL_COUNT
    if hasattr(executor, "_client"):
        return _count(executor._client)
    count = getattr(executor, "num_workers", None) or getattr(executor, "_max_workers", None)
    return count if isinstance(count, int) else USUAL_COUNT


class Workers:
    """The native part calls `start` and `wait` on a thread of its own. `keywords` choose each worker's device."""

    def __init__(self, executor: Any, keywords: Mapping[str, Any]) -> None:
        if isinstance(executor, type) or not hasattr(executor, "submit"):
            raise InputError(f"`executor` is {executor!r:.60}. Give an instance from concurrent.futures, or Dask's")
        self.count = _count(executor)
        # Dask's client would take two equal tasks for one, and its own futures are not the standard ones.
        self._executor = executor.get_executor(pure=False) if hasattr(executor, "get_executor") else executor
        self._keywords = dict(keywords)
        self._pending: set[concurrent.futures.Future[list[str]]] = set()
        self._warnings: dict[str, None] = {}
        self._failure: BaseException | None = None
        # A pool forks on its first task. That must come before whorls holds a lock, which the fork would keep.
        try:
            self._executor.submit(int)
        except RuntimeError as cause:
            raise InputError(f"`executor` takes no tasks: {cause}. Make a new one") from cause

    def _fail(self, cause: BaseException) -> Error:
        self._failure = self._failure or cause
        return Error("a task has failed")

    def start(self, tasks: list[str]) -> None:
        try:
            for task in tasks:
                self._pending.add(self._executor.submit(work, task, self._keywords))
        except Exception as cause:
            raise self._fail(cause) from cause

    def wait(self) -> int:
        ended, _ = concurrent.futures.wait(self._pending, WAIT, concurrent.futures.FIRST_COMPLETED)
        for future in ended:
            self._pending.remove(future)
            try:
                self._warnings |= dict.fromkeys(future.result())
            except BaseException as cause:
                raise self._fail(cause) from cause
        return len(self._pending)

    def finish(self) -> None:
        """Gives the tasks' warnings, each once, and raises the first failure among them."""
        for text in self._warnings:
            warn(text)
        if isinstance(self._failure, Error | KeyboardInterrupt):
            raise self._failure
        if self._failure is not None:
            raise Error(LOST.format(f"{type(self._failure).__name__}: {self._failure}")) from self._failure
