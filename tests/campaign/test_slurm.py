"""The Slurm script on one node, with stand-ins for Slurm's own commands."""

import os
import signal
import subprocess
import sys

import pytest

from tests.support.campaigns import REPOSITORY, Campaign, wait_until


@pytest.mark.parametrize(("warning", "requeued"), [(signal.SIGUSR1, "requeue 77\n"), (signal.SIGTERM, "")])
def test_the_job_stops_when_warned_and_resumes_when_it_runs_again(tmp_path, warning, requeued):
    campaign, calls = Campaign(tmp_path, "solver.fault=none,wait"), tmp_path / "calls"
    calls.touch()
    for name, body in {
        "splitlab": f'exec "{sys.executable}" -m tests.support.faulty "$@"',
        "scontrol": f'echo "$@" >> "{calls}"',
    }.items():
        (tmp_path / name).write_text(f"#!/bin/sh\n{body}\n")
        (tmp_path / name).chmod(0o755)
    slurm = {"SLURM_JOB_ID": "77", "SLURM_JOB_NUM_NODES": "1", "SLURM_CPUS_PER_TASK": "1"}
    environment = campaign.environment | slurm | {"PATH": f"{tmp_path}{os.pathsep}{os.environ['PATH']}"}
    command = ["bash", REPOSITORY / "slurm" / "campaign.sbatch", *campaign.command[4:]]

    job = subprocess.Popen(command, env=environment, stderr=subprocess.PIPE, text=True)
    wait_until(lambda: campaign.starts("wait") and campaign.select("FROM runs"), "one cell is stored and one waits")
    job.send_signal(warning)
    said = job.communicate(timeout=300)[1]
    assert ("on 1 worker " in said, "Interrupted" in said, calls.read_text()) == (True, True, requeued)

    campaign.mend()
    again = subprocess.run(command, env=environment, capture_output=True, text=True, check=True)
    assert "1 already stored, 1 to run" in again.stderr
