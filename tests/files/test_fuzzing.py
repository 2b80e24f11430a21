import json
import os
import subprocess
import sys


def test_damaged_files_give_results_or_refusals_and_nothing_else():
    run = subprocess.run(
        [sys.executable, "-m", "tests.files.fuzzing", "--cases", "300"],
        env=os.environ | {"PYTHONPATH": os.pathsep.join(sys.path), "OPENBLAS_NUM_THREADS": "1"},
        capture_output=True,
        text=True,
        check=False,
    )
    assert run.returncode == 0, run.stdout + run.stderr
    outcomes = json.loads(run.stdout)
    assert min(outcomes["read"], outcomes["refused"]) > 50
