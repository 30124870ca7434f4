"""`make benchmark`: print the tables of docs/performance.md."""

from tabulate import tabulate
from threadpoolctl import threadpool_limits

from benchmarks.bridges import bridges
from benchmarks.joint import joint_optima
from benchmarks.norms import against_peers, scaling
from benchmarks.vectors import vectorised
from benchmarks.workflow import starts, whole_runs


def show(header, *parts):
    rows = [row for part in parts for row in part]
    print(tabulate(rows, header, "github", disable_numparse=True), end="\n\n", flush=True)


with threadpool_limits(1):
    show(["Loop", "Count"], vectorised())
    show(
        ["Job", "Peer", "wavedamp", "Peer's time", "Ratio", "Our error", "Peer's error"],
        against_peers(),
    )
    show(["Measure", "Result"], scaling(), joint_optima(), whole_runs(), starts())
    show(["Bridge", "Time", "CPU time", "In quad points", "Largest job", "Page"], bridges())
