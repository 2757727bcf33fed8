"""Running code in a Python of its own."""

import os
import subprocess
import sys


def run(code, **environment):
    """Return what the code prints. It must succeed."""
    command = [sys.executable, "-W", "ignore", "-c", code]
    done = subprocess.run(command, env=os.environ | environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout
