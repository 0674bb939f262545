"""The `splitlab` command, run as a user would."""

import json
import subprocess
import sys

COMMAND = [sys.executable, "-m", "campaign"]


def splitlab(*arguments, expect=0, **options):
    done = subprocess.run([*COMMAND, *map(str, arguments)], capture_output=True, text=True, timeout=600, **options)
    assert done.returncode == expect, done.stdout + done.stderr
    return done


def query(folder, sql):
    return json.loads(splitlab("sql", folder, sql, "--format", "json").stdout)
