"""Tasks on this process, on the machine's cores, or on a Dask cluster. Which it is changes no result."""

import pickle
import sys
import threading
import time
import uuid
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import BrokenExecutor, CancelledError
from importlib.metadata import version
from itertools import islice
from typing import Any, Self, TypeVar

import cloudpickle
import joblib

from fleetwake.errors import InputError, missing_extra
from fleetwake.options import whole_number

Shared = TypeVar("Shared")
Item = TypeVar("Item")
Result = TypeVar("Result")

_SECONDS_WORTH_SHARING = 8.0
"""Starting workers takes a few seconds, so by default a shorter job stays in this process."""
_PATIENCE = 20
"""Seconds to wait for a cluster."""
_last = threading.local()


class Workers:
    """With a `count` of None, all cores once the job is long enough to gain. `most` is what memory allows."""

    def __init__(self, count: int | None, cluster: str | None = None) -> None:
        self._count = None if count is None else whole_number("workers", count, 1)
        if cluster is not None and (count is not None or not isinstance(cluster, str) or not cluster.strip()):
            raise InputError("cluster should be the address of a Dask scheduler, and goes without workers")
        self._cluster, self._client = cluster, None
        self.most, self.later = sys.maxsize, 0
        """`later` is how many tasks further calls will bring."""

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        if self._client is not None:
            self._client.close()

    def map(
        self, task: Callable[[Shared, Item], Result], shared: Shared, items: Sequence[Item]
    ) -> Iterator[tuple[int, Result]]:
        """Each item's place and result, as they finish. Only a few are ever under way."""
        waiting, left = enumerate(items), len(items)
        if self._cluster is not None:
            yield from self._on_cluster(task, cloudpickle.dumps(shared), waiting) if left else ()
            return
        if self._count is None and left:
            for place, item in islice(
                waiting, 2
            ):  # the first may compile the kernels, so the second is timed
                started, result = time.perf_counter(), task(shared, item)
                left -= 1
                seconds_left = (time.perf_counter() - started) * (left + self.later)
                yield place, result
            self._count = joblib.cpu_count() if seconds_left >= _SECONDS_WORTH_SHARING else 1
        if (count := min(self._count or 1, self.most, left)) < 2:
            yield from ((place, task(shared, item)) for place, item in waiting)
            return
        pool = joblib.Parallel(count, return_as="generator_unordered", max_nbytes=None, batch_size=1)
        parcel = uuid.uuid4().hex, cloudpickle.dumps(shared)
        try:
            yield from pool(joblib.delayed(_work)(task, parcel, *each) for each in waiting)
        except BrokenExecutor:
            raise InputError("a worker was killed, perhaps for want of memory; try fewer workers") from None

    def _on_cluster(
        self, task: Callable[..., Result], shared: bytes, waiting: Iterator[Any]
    ) -> Iterator[tuple[int, Result]]:
        """What is shared is a task of its own, so that the scheduler can make it again if its worker dies."""
        client = self._connected()
        from distributed import KilledWorker, as_completed

        parcel = client.submit(_parcel, uuid.uuid4().hex, shared, pure=False)
        under_way, count = as_completed(loop=client.loop), 0
        while True:
            room = 2 * max(sum(client.nthreads().values()), 1) - count
            for each in islice(waiting, max(room, 0)):
                under_way.add(client.submit(_work, task, parcel, *each, pure=False))
                count += 1
            if not count:
                return
            try:
                yield next(under_way).result()
            except KilledWorker:
                raise InputError(
                    f"{self._cluster}: one task killed several workers, perhaps for want of memory"
                ) from None
            except (OSError, CancelledError) as error:
                raise InputError(f"{self._cluster}: the cluster was lost: {error}") from None
            count -= 1

    def _connected(self) -> Any:
        if self._client is not None:
            return self._client
        try:
            from distributed import Client
        except ImportError:
            raise missing_extra("A cluster", "cluster") from None
        try:
            self._client = client = Client(self._cluster, timeout=_PATIENCE, set_as_default=False)
            client.wait_for_workers(1, timeout=_PATIENCE)
            versions = set(client.run(version, "fleetwake").values())
        except (OSError, ValueError, ImportError) as error:
            raise InputError(
                f"{self._cluster}: is no Dask cluster whose workers have Fleetwake: {error}"
            ) from None
        if versions != {own := version("fleetwake")}:
            raise InputError(
                f"{self._cluster}: its workers have Fleetwake {', '.join(versions)}, and this is {own}"
            )
        return client


def _parcel(name: str, content: bytes) -> tuple[str, bytes]:
    return name, content


def _work(
    task: Callable[[Any, Any], Result], parcel: tuple[str, bytes], place: int, item: Any
) -> tuple[int, Result]:
    """Each thread unpacks what is shared once, and has its own copy."""
    if getattr(_last, "name", None) != parcel[0]:
        _last.name, _last.shared = parcel[0], pickle.loads(parcel[1])
    return place, task(_last.shared, item)
