import contextlib
import os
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


@pytest.fixture(scope="session")
def spark(tmp_path_factory):
    from pyspark.sql import SparkSession

    os.environ["SPARK_LOCAL_IP"] = "127.0.0.1"
    settings = {
        "spark.ui.enabled": "false",
        "spark.sql.shuffle.partitions": 3,
        "spark.sql.session.timeZone": "America/New_York",
        "spark.sql.execution.arrow.maxRecordsPerBatch": 16,
        "spark.sql.warehouse.dir": str(tmp_path_factory.mktemp("warehouse")),
    }
    # Java stays in the folder in which it starts, and the manual's paths are relative to this one.
    with contextlib.chdir(ROOT):
        session = SparkSession.builder.master("local[2]").config(map=settings).getOrCreate()
    yield session
    session.stop()
