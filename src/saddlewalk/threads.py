"""Keeping the numerical libraries' thread pools out of each other's way."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from threadpoolctl import ThreadpoolController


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
