"""Start a job: `start.py NAME ARGUMENTS...` runs NAME.py, which lies beside this file.

Where the run has a fork server (wavedamp.pipeline.forks), that runs the script and this process
only stands in for it. So this file imports next to nothing.
"""

import json
import os
import signal
import socket
import sys


def forked() -> int | None:
    """The exit status of the job in a fork of the server; None if no server takes it."""
    if not (address := os.environ.get("WAVEDAMP_SERVER")):
        return None
    with socket.socket(socket.AF_UNIX) as server:
        try:
            server.connect(address)
            socket.send_fds(server, [b"\0"], [1, 2])
            server.sendall(json.dumps([sys.argv, os.getcwd(), dict(os.environ)]).encode() + b"\n")
            if not server.recv(1):
                return None
        except OSError:
            return None
        if status := server.recv(1):
            return status[0]
    print("wavedamp: the job was killed, perhaps for want of memory", file=sys.stderr)
    return 1


signal.signal(signal.SIGINT, signal.SIG_DFL)
sys.argv[:2] = [os.path.join(os.path.dirname(__file__), f"{sys.argv[1]}.py")]
if (ended := forked()) is not None:
    sys.exit(ended)

import runpy  # noqa: E402

runpy.run_path(sys.argv[0], run_name="__main__")
