"""How to get an optional package."""

import os
import shlex
import subprocess
import sys


def install_command(package: str) -> str:
    """It names this Python, since a bare pip may belong to another environment."""
    join = subprocess.list2cmdline if os.name == "nt" else shlex.join
    return join([sys.executable, "-m", "pip", "install", package])
