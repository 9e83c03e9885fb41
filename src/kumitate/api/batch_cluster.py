"""Jobs on a Dask cluster: one that is there already, or processes on this machine."""

import contextlib
import logging
from collections.abc import Iterable, Iterator
from itertools import islice
from typing import Any, TypeVar

from kumitate.api.batch_job import Job, Row, carry_out
from kumitate.geometry.cores import core_count
from kumitate.model.errors import InputError, KumitateError

Tag = TypeVar("Tag")

LOOPBACK = "127.0.0.1"
CONNECT_SECONDS = 10
AHEAD = 2  # jobs sent for each worker thread, so that a catalogue is never all in memory
_SETTINGS = {"distributed.admin.large-graph-warning-threshold": "1 TB"}  # files travel in tasks


def results(
    jobs: Iterable[tuple[Tag, Job]], scheduler: str | None, workers: int | None, count: int
) -> Iterator[tuple[Tag, Row, dict[str, bytes]]]:
    """The outcomes of `count` jobs, as they come. Dask gives a lost worker's job to another."""
    with _client(scheduler, min(workers or core_count(), count)) as client:
        from distributed import as_completed

        tags: dict[str, Tag] = {}
        waiting, running = iter(jobs), as_completed(loop=client.loop)

        def fill() -> None:
            room = AHEAD * max(sum(client.nthreads().values()), 1) - len(tags)
            for tag, job in islice(waiting, max(room, 0)):
                future = client.submit(_on_worker, job, pure=False, retries=1)
                tags[future.key] = tag
                running.add(future)

        fill()
        for future in running:
            try:
                row, files = future.result()
            except Exception as error:  # whatever a worker raised, or that its workers kept dying
                _check_connected(client, scheduler)
                row, files = Row("crashed", message=" ".join(repr(error).split())[:300]), {}
            yield tags.pop(future.key), row, files
            future.release()
            _check_connected(client, scheduler)
            fill()


def _on_worker(job: Job) -> tuple[Row, dict[str, bytes]]:
    from distributed import get_worker

    return carry_out(job, get_worker().local_directory)


def _check_connected(client: Any, scheduler: str | None) -> None:
    if client.status != "running":
        raise KumitateError(f"{scheduler or 'the scheduler'} was lost; run this again to resume")


@contextlib.contextmanager
def _client(scheduler: str | None, workers: int) -> Iterator[Any]:
    try:
        import dask
        from distributed import Client, LocalCluster
    except ImportError:
        raise KumitateError('batch needs Dask: pip install "dask[distributed]"') from None
    with contextlib.ExitStack() as stack:
        stack.enter_context(dask.config.set(_SETTINGS))
        address = scheduler or stack.enter_context(
            LocalCluster(
                n_workers=workers,
                threads_per_worker=1,
                host=LOOPBACK,
                dashboard_address=None,
                scheduler_kwargs={"dashboard": False, "dashboard_address": f"{LOOPBACK}:0"},
                memory_limit=0,
                silence_logs=logging.CRITICAL,
            )
        )
        try:
            client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError) as error:
            raise InputError(f"no Dask scheduler answers at {address} ({error})") from None
        yield stack.enter_context(client)
