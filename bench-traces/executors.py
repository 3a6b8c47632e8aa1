#!/usr/bin/env python3
"""Measures the time and the executors' memory of a check on Spark, as a log grows.

    executors.py RULES.mtgl LOG.csv COPIES...

The log has a column `case`. For each number of copies, it is repeated with new case ids and checked in a new local
session, always in two partitions. It needs tempograph[spark] and Linux, and fails unless each copy has the violations
that one machine finds.
"""

import os
import subprocess
import sys
import tempfile
import threading
import time
from pathlib import Path

from pyspark.sql import SparkSession
from pyspark.sql import functions as sql

import tempograph
import tempograph.spark

PARTITIONS = 2
HEAP = '1g'


def session() -> SparkSession:
    builder = SparkSession.builder.master(f'local[{PARTITIONS}]').config('spark.driver.memory', HEAP)
    return builder.config(map={'spark.ui.enabled': 'false', 'spark.ui.showConsoleProgress': 'false'}).getOrCreate()


def note_peaks(parent: int, peaks: dict[str, int]) -> None:
    """For each program among a process's descendants, the most MiB that one of them has had resident."""
    try:
        for task in Path(f'/proc/{parent}/task').iterdir():
            for child in (task / 'children').read_text().split():
                status = dict(line.split(':', 1) for line in Path(f'/proc/{child}/status').read_text().splitlines())
                program = status['Name'].strip()
                peaks[program] = max(peaks.get(program, 0), int(status.get('VmHWM', '0').split()[0]) >> 10)
                note_peaks(int(child), peaks)
    except OSError:
        # It has just ended.
        return


def measure(rules: str, log: str, expected: int) -> None:
    events = session().read.parquet(log)
    peaks: dict[str, int] = {}
    is_done = threading.Event()

    def watch() -> None:
        while not is_done.wait(0.25):
            note_peaks(os.getpid(), peaks)

    threading.Thread(target=watch, daemon=True).start()
    started = time.perf_counter()
    found = tempograph.spark.check(rules, events, case='case', partitions=PARTITIONS).violations.count()
    seconds = time.perf_counter() - started
    is_done.set()
    worker = max(peak for program, peak in peaks.items() if program.startswith('python'))
    print(f'{events.count()} events, {found} violations, {seconds:.0f} s, worker {worker} MiB, JVM {peaks["java"]} MiB')
    if found != expected:
        sys.exit(f'one machine finds {expected}')


def main(rules: str, log: str, *copies: str) -> None:
    each = len(tempograph.check(rules, log).violations)
    spark = session()
    once = spark.read.csv(log, header=True, inferSchema=True)
    for count in map(int, copies):
        with tempfile.TemporaryDirectory() as folder:
            repeated = once.crossJoin(spark.range(count).toDF('copy'))
            repeated.withColumn('case', sql.concat_ws('-', 'case', 'copy')).drop('copy').write.parquet(f'{folder}/log')
            subprocess.run([sys.executable, __file__, '--one', rules, f'{folder}/log', str(each * count)], check=True)


if __name__ == '__main__':
    if sys.argv[1:2] == ['--one']:
        measure(sys.argv[2], sys.argv[3], int(sys.argv[4]))
    elif len(sys.argv) >= 4:
        main(*sys.argv[1:])
    else:
        sys.exit(__doc__)
