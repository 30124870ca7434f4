"""A private one-node Slurm cluster on loopback, with its own key, ports and state."""

import os
import secrets
import shlex
import socket
import subprocess
from contextlib import ExitStack, contextmanager

from runs import wait_for

CLIENTS = ("sacct", "sacctmgr", "sbatch", "scancel", "scontrol", "sinfo", "squeue", "srun")


def _free_port():
    with socket.socket() as listener:
        listener.bind(("127.0.0.1", 0))
        return listener.getsockname()[1]


def _configuration(folder):
    host = socket.gethostname().partition(".")[0]
    settings = {
        "ClusterName": "wavedamp",
        "SlurmUser": "root",
        "SlurmctldHost": f"{host}(127.0.0.1)",
        "CommunicationParameters": "NoCtldInAddrAny,NoInAddrAny",
        "AuthInfo": f"socket={folder}/munge",
        "StateSaveLocation": folder / "state",
        "SlurmdSpoolDir": folder / "spool",
        "ProctrackType": "proctrack/linuxproc",
        "SelectType": "select/cons_tres",
        "SelectTypeParameters": "CR_CPU",
        "SlurmdParameters": "config_overrides",
        "NodeName": f"node NodeHostname={host} NodeAddr=127.0.0.1 CPUs=2 RealMemory=8000",
    }
    for daemon in ("Slurmctld", "Slurmd"):
        settings |= {f"{daemon}Port": _free_port(), f"{daemon}PidFile": folder / f"{daemon}.pid"}
    lines = [f"{key}={value}" for key, value in settings.items()]
    return "\n".join(
        [
            *lines,
            "PartitionName=usual Nodes=node Default=YES",
            "PartitionName=chosen Nodes=node",
            "PartitionName=brief Nodes=node MaxTime=5",
            "PartitionName=closed Nodes=node State=DOWN",
            "",
        ]
    )


@contextmanager
def cluster(folder, tool):
    """Yields the environment in which Slurm's commands reach this cluster and no other."""
    for name in ("state", "spool", "bin"):
        (folder / name).mkdir()
    (folder / "slurm.conf").write_text(_configuration(folder))
    (folder / "key").write_bytes(secrets.token_bytes(256))
    (folder / "key").chmod(0o600)
    # Snakemake clears Slurm's variables inside a job, so each command names the cluster itself.
    for name in CLIENTS:
        call = shlex.join(["env", f"SLURM_CONF={folder}/slurm.conf", tool(name)])
        (folder / "bin" / name).write_text(f'#!/bin/sh\nexec {call} "$@"\n')
        (folder / "bin" / name).chmod(0o755)
    env = {"PATH": f"{folder}/bin:{os.environ['PATH']}", "SLURM_CONF": f"{folder}/slurm.conf"}
    munge = {"socket": "munge", "key-file": "key", "pid-file": "munge.pid", "seed-file": "seed"}

    with ExitStack() as stack:

        def serve(name, *arguments):
            log = stack.enter_context((folder / f"{name}.log").open("w"))
            daemon = subprocess.Popen(
                [tool(name), *arguments], env=os.environ | env, stdout=log, stderr=log
            )
            stack.callback(daemon.wait, 60)
            stack.callback(daemon.terminate)

        serve(
            "munged", "--foreground", "--force", *(f"--{k}={folder / v}" for k, v in munge.items())
        )
        wait_for((folder / "munge").exists, 30)
        serve("slurmctld", "-D")
        serve("slurmd", "-D", "-N", "node")
        wait_for(
            lambda: (
                "idle"
                in subprocess.run([folder / "bin/sinfo"], capture_output=True, text=True).stdout
            ),
            60,
        )
        stack.callback(subprocess.run, [folder / "bin/scancel", "--user=root"])
        yield env
