"""Work over the ranks of an mpi4py communicator, of which only allgather() is called."""

from __future__ import annotations

import os
from collections.abc import Callable
from typing import Any, TypeVar

from ._arguments import Array

T = TypeVar("T")


def threads_of_rank(comm: Any, wanted: int) -> int:
    """`wanted`, or for 0 this rank's part of the cores that it shares with others."""
    if comm is None or wanted:
        return wanted
    own = (os.uname().nodename, os.sched_getaffinity(0) if hasattr(os, "sched_getaffinity")
           else set(range(os.cpu_count() or 1)))
    sharers = sum(node == own[0] and bool(cores & own[1]) for node, cores in comm.allgather(own))
    return max(len(own[1]) // sharers, 1)


def map_over(comm: Any, work: Callable[[Array], list[T]], rows: Array) -> list[T]:
    """work(rows), of which each rank does its share. If it raises on one, this does on all."""
    if comm is None:
        return work(rows)
    size = comm.Get_size()
    own: list[T] | Exception
    try:
        own = work(rows[comm.Get_rank()::size])
    except Exception as error:
        own = error
    shares = comm.allgather((rows.tobytes(), own))
    for rank, (points, share) in enumerate(shares):
        if isinstance(share, Exception):
            raise own if isinstance(own, Exception) else share
        if points != shares[0][0]:
            raise ValueError(f"kinrom: rank {rank} has other points than rank 0, but they must "
                             "agree. Give the sampler a seed")
    return [shares[i % size][1][i // size] for i in range(len(rows))]
