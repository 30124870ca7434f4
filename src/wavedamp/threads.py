"""Sharing independent rows among threads. The kernels release the interpreter's lock."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor

from wavedamp.checks import count
from wavedamp.progress import counting

MAX_THREADS = 4096


def for_each(work: Callable[[int], None], rows: int, threads: int, what: str = "Positions") -> None:
    """Call `work` with each row's number, on no more than `threads` threads, and show progress."""
    workers = min(count(threads, "threads", 1, MAX_THREADS), rows)
    with counting(what, rows) as step:

        def counted(row: int) -> None:
            work(row)
            step()

        if workers <= 1:
            for row in range(rows):
                counted(row)
            return
        with ThreadPoolExecutor(workers) as pool:
            list(pool.map(counted, range(rows)))
