"""Runs the scripts beside this file, which need `npm install` in their folder."""

import json
import shutil
import subprocess
from pathlib import Path

import pytest

HERE = Path(__file__).parent


def require_packages(folder):
    if not (shutil.which("node") and (folder / "node_modules").is_dir()):
        pytest.skip(f"needs node, and `npm install` in {folder.name}/")


def node(script, given, *arguments):
    require_packages(HERE)
    command = ["node", HERE / script, *arguments]
    done = subprocess.run(command, input=json.dumps(given), capture_output=True, encoding="utf-8")
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)
