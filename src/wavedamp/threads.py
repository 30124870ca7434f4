"""Sharing independent rows among threads. The kernels release the interpreter's lock."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor

from wavedamp.checks import count

MAX_THREADS = 4096


def for_each(work: Callable[[int], None], rows: int, threads: int) -> None:
    """Call `work` with each row's number, on no more than `threads` threads."""
    if min(count(threads, "threads", 1, MAX_THREADS), rows) <= 1:
        for row in range(rows):
            work(row)
        return
    with ThreadPoolExecutor(int(threads)) as pool:
        list(pool.map(work, range(rows)))
