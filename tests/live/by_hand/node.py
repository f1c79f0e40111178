import json
import shutil
import subprocess
from pathlib import Path

import pytest


def answers(cases):
    if not shutil.which("node"):
        pytest.skip("Node is not installed")
    command = ["node", str(Path(__file__).with_name("answers.js"))]
    done = subprocess.run(command, input=json.dumps(cases), capture_output=True, encoding="utf-8")
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)
