import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]


@pytest.fixture(scope="session")
def root():
    return ROOT


@pytest.fixture(scope="session")
def command():
    """Runs the command that the wheel has installed."""

    def run(*arguments, **options):
        program = Path(sys.executable).with_name("tempograph")
        return subprocess.run([program, *map(str, arguments)], capture_output=True, text=True, check=False, **options)

    return run


@pytest.fixture(scope="session")
def refunds(tmp_path_factory):
    """The rules of the example, and a year of its log."""
    log = tmp_path_factory.mktemp("refunds") / "year.csv"
    log.write_bytes(subprocess.check_output(["awk", "-f", ROOT / "examples/refunds/year.awk"]))
    return ROOT / "examples/refunds/rules.mtgl", log


@pytest.fixture(scope="session")
def sepsis():
    path = ROOT.parent / "shared/data/sepsis.csv"
    if not path.exists():
        pytest.skip(f"{path} is absent")
    return path
