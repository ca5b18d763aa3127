"""The numerical libraries' thread pools, and work that is better split than threaded."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

from threadpoolctl import ThreadpoolController

T = TypeVar("T")


@contextmanager
def one_thread_pool() -> Iterator[None]:
    """Leave the threads to NumPy, which does most of our work.

    The wheels of PySCF and SciPy bring pools of their own. Idle pools spin, so with all three a
    second core makes a walk slower instead of faster.
    """
    controller = ThreadpoolController()
    paths = [library["filepath"] for library in controller.info()]
    others = [path for path in paths if {"pyscf", "scipy.libs"} & set(Path(path).parts[-3:])]
    with controller.select(filepath=others).limit(limits=1):
        yield


@cache
def _pools() -> Any:
    """Finding the loaded libraries takes milliseconds, so it is done once."""
    return ThreadpoolController()


def in_shares(work: Callable[[list[T]], Any], items: list[T]) -> list[Any]:
    """Deal out the items to as many threads as BLAS may use, and return each thread's result.

    A pass over integrals alternates copies with small matrix products. BLAS would thread only
    the products, and badly.
    """
    if len(items) <= 1:
        return [work(items)]
    blas = _pools().select(user_api="blas")
    count = min(
        len(items), max((pool.num_threads or 1 for pool in blas.lib_controllers), default=1)
    )
    if count <= 1:
        return [work(items)]

    def alone(share: list[T]) -> Any:
        with _pools().limit(limits=1, user_api="openmp"):  # OpenMP's limit holds for one thread
            return work(share)

    with blas.limit(limits=1), ThreadPoolExecutor(count) as executor:
        return list(executor.map(alone, [items[k::count] for k in range(count)]))
