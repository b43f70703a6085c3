"""A folder for each question, and a file for each benchmark. `python -m benchmarks` runs them."""

import os
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]

sys.path.insert(0, str(ROOT / "tests"))  # for `support`, which has the real servers
os.environ["MLFLOW_DISABLE_TELEMETRY"] = "true"
