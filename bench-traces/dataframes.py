#!/usr/bin/env python3
"""Measures one response rule on an event log: from DataFrames, from the command, and with pm4py.

    dataframes.py LOG.csv FIRST THEN

The log has the columns case, activity and time. The rule is that each FIRST is followed by a THEN in its case, and
FIRST must not come twice in a case, so that all ways count the same. It needs tempograph, pandas, polars and pm4py,
and fails if the counts differ.
"""

import json
import re
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import pandas
import pm4py
import polars

import tempograph

REPETITIONS = 5
PM4PY_NAMES = {'case': 'case:concept:name', 'activity': 'concept:name', 'time': 'time:timestamp'}


def main(path: str, first: str, then: str) -> None:
    rule = f"""property response: forall new (:Event {{activity: {json.dumps(first)}}})-[:of]->(c) {{
      exists new (:Event {{activity: {json.dumps(then)}}})-[:of]->(c) }}"""
    frame = pandas.read_csv(path, parse_dates=['time']).rename(columns=PM4PY_NAMES)
    polars_frame = polars.read_csv(path, try_parse_dates=True)
    case, activity = PM4PY_NAMES['case'], PM4PY_NAMES['activity']
    # pm4py needs the rows of each case together. That is not timed.
    grouped = frame.sort_values(case, kind='stable')

    def by_command() -> int:
        with tempfile.TemporaryDirectory() as folder:
            (rules := Path(folder, 'rule.mtgl')).write_text(rule)
            program = Path(sys.executable).with_name('tempograph')
            text = subprocess.run([program, 'check', rules, path], capture_output=True, text=True, check=False).stdout
        return sum(map(int, re.findall(r'(\d+) instances? violated', text)))

    def by_declare() -> int:
        model = {'response': {(first, then): {'support': 1, 'confidence': 1}}}
        return sum(not result['is_fit'] for result in pm4py.conformance_declare(grouped, model))

    def by_filter() -> int:
        followed = pm4py.filter_eventually_follows_relation(grouped, [(first, then)])
        return int(frame[frame[activity] == first][case].nunique() - followed[case].nunique())

    ways: dict[str, Callable[[], int]] = {
        'the command, on the file': by_command,
        'check, on pandas': lambda: tempograph.check(rule, frame)['response'].counts['violated'],
        'check, on Polars': lambda: tempograph.check(rule, polars_frame)['response'].counts['violated'],
        'pm4py.conformance_declare': by_declare,
        'pm4py.filter_eventually_follows_relation': by_filter,
    }
    trace = tempograph.read(frame)
    ways['check, on what read gave'] = lambda: tempograph.check(rule, trace)['response'].counts['violated']
    seconds: dict[str, list[float]] = {name: [] for name in ways}
    counts = {}
    for _ in range(REPETITIONS):
        for name, way in ways.items():
            started = time.perf_counter()
            counts[name] = way()
            seconds[name].append(time.perf_counter() - started)
    print(f'{len(frame)} events; pm4py {pm4py.__version__}; medians of {REPETITIONS}')
    for name in ways:
        print(f'{name:42} {statistics.median(seconds[name]):6.2f} s {counts[name]:8} violations')
    if len(set(counts.values())) > 1:
        sys.exit('the counts differ')


if __name__ == '__main__':
    if len(sys.argv) != 4:
        sys.exit(__doc__)
    main(*sys.argv[1:])
