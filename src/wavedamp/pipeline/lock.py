"""One run at a time in a folder.

Snakemake's lock is a set of files, which outlive a killed run. The kernel's lock dies with its
process, so it tells a dead run from a live one.
"""

import atexit
import fcntl
import os
import shutil
import socket
from pathlib import Path

STATE = Path(".snakemake")
LOCK = STATE / "wavedamp.lock"
_SNAKEMAKE_LOCKS = STATE / "locks"


def lock_folder() -> str | None:
    """Hold the current folder until this process ends, and return any note for the user.

    Raises:
        ValueError: Another run is, or may be, alive here.
    """
    STATE.mkdir(exist_ok=True)
    descriptor = os.open(LOCK, os.O_RDWR | os.O_CREAT, 0o666)
    try:
        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
        locked = True
    except BlockingIOError:
        raise ValueError("another run is going on in this folder; wait for it or stop it") from None
    except OSError:  # Some cluster file systems have no locks.
        locked = False

    # The record is emptied on a clean exit.
    host, _, process = LOCK.read_text(errors="replace").rpartition(" ")
    note = None
    if host and any(_SNAKEMAKE_LOCKS.glob("*")):
        # A lock need not reach from one host to another.
        if host != socket.gethostname() or (not locked and _is_alive(process)):
            raise ValueError(
                f"this folder is locked by another run (process {process} on {host}); "
                f"if that has ended, delete {LOCK} and {_SNAKEMAKE_LOCKS}, and run again"
            )
        shutil.rmtree(_SNAKEMAKE_LOCKS)
        note = "Cleared the lock of a run that was killed."
    if host:
        # Snakemake distrusts the outputs of jobs that it did not see end. Ours are whole or absent.
        for marker in STATE.glob("incomplete/**/*"):
            if marker.is_file():
                marker.unlink()
    os.ftruncate(descriptor, 0)
    os.write(descriptor, f"{socket.gethostname()} {os.getpid()}".encode())
    atexit.register(os.ftruncate, descriptor, 0)
    return note


def _is_alive(process: str) -> bool:
    try:
        os.kill(int(process), 0)
    except PermissionError:
        return True
    except (ProcessLookupError, ValueError):
        return False
    return True
