#!/usr/bin/env python3
"""Measures `tempograph monitor` on the tasks family: speed against MonPoly, memory, and the delay of alerts.

    monitor.py TEMPOGRAPH [MONPOLY]

It needs GNU time as /usr/bin/time, and about 1 GB in the temporary folder. It fails if an alert is wrong or missing.
"""
import bisect
import json
import statistics
import subprocess
import sys
import tempfile
import threading
import time
from pathlib import Path
from typing import NamedTuple

REPETITIONS = 5
CHANGES_A_SECOND = 1_000
PACED_SECONDS = 60


class Cost(NamedTuple):
    wall: float
    cpu: float
    mebibytes: float

    def __str__(self) -> str:
        return f'{self.wall:.2f} s, {self.cpu:.2f} s of CPU, {self.mebibytes:.0f} MiB'


def generate(binary: str, folder: Path, tasks: int, faults: int) -> Path:
    arguments = ['generate', 'tasks', '--size', str(tasks), '--violations', str(faults), '--output', str(folder)]
    subprocess.run([binary, *arguments], check=True, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    return folder


def measure(command: list[str], folder: Path, source: str) -> tuple[Cost, list[str]]:
    """The cost of a command that has a file on its standard input, and the lines that it prints."""
    with (folder / source).open() as lines:
        timed = ['/usr/bin/time', '-f', '%e %U %S %M', *command]
        run = subprocess.run(timed, cwd=folder, stdin=lines, capture_output=True, text=True, check=False)
    wall, user, system, kibibytes = map(float, run.stderr.splitlines()[-1].split())
    return Cost(wall, user + system, kibibytes / 1024), run.stdout.splitlines()


def planted(folder: Path) -> list[int]:
    """The times of the violations."""
    return [int(line.split()[0][1:]) for line in (folder / 'monpoly.expected').read_text().splitlines()]


def monitor(binary: str, folder: Path) -> Cost:
    cost, alerts = measure([binary, 'monitor', 'properties.mtgl', '--json'], folder, 'trace.jsonl')
    assert sorted(json.loads(alert)['time'] for alert in alerts) == planted(folder)
    return cost


def monpoly(binary: str, folder: Path) -> Cost:
    command = [binary, '-sig', 'monpoly.sig', '-formula', 'monpoly.mfotl', '-nofilteremptytp']
    cost, reports = measure(command, folder, 'monpoly.log')
    assert len(reports) == len(planted(folder))
    return cost


def median(costs: list[Cost]) -> Cost:
    return Cost(*map(statistics.median, zip(*costs, strict=True)))


def delays(binary: str, folder: Path) -> list[float]:
    """The milliseconds from the line that settles each violation to its alert, while lines come at a steady pace.

    A task fails when its handler gets a rival, when it is deleted, or at its deadline, whichever comes first.
    The first line with a later time settles that.
    """
    lines = (folder / 'trace.jsonl').read_bytes().splitlines(keepends=True)
    changes = [json.loads(line) for line in lines]
    times = [change['time'] for change in changes]
    failures: dict[str, float] = {}
    for change in changes:
        task = change.get('id', '')
        if change.get('type') == 'Handler' and task[1:] != str(change['attrs']['t_id']):
            failures.setdefault(f"T{change['attrs']['t_id']}", change['time'])
        elif change.get('op') == 'delete' and task.startswith('T'):
            failures.setdefault(task, change['time'])
    command = [binary, 'monitor', 'properties.mtgl', '--json']
    child = subprocess.Popen(
        command, cwd=folder, stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL
    )
    assert child.stdin and child.stdout
    source, alerts = child.stdin, child.stdout
    written: list[float] = []

    def write() -> None:
        start = time.monotonic()
        for number, line in enumerate(lines):
            time.sleep(max(0, start + number / CHANGES_A_SECOND - time.monotonic()))
            written.append(time.monotonic())
            source.write(line)
            source.flush()
        written.append(time.monotonic())
        source.close()

    threading.Thread(target=write).start()
    heard = [(time.monotonic(), json.loads(line)) for line in alerts]
    child.wait()
    assert sorted(alert['time'] for _, alert in heard) == planted(folder)
    failed = [(when, min(alert['time'] + 120, failures[alert['match']['t']])) for when, alert in heard]
    return sorted(1000 * (when - written[bisect.bisect_right(times, failure)]) for when, failure in failed)


def main(binary: str, peer: str | None = None) -> None:
    with tempfile.TemporaryDirectory() as scratch:
        small = generate(binary, Path(scratch, 'small'), 100_000, 1_000)
        runs = [(monitor(binary, small), monpoly(peer, small) if peer else None) for _ in range(REPETITIONS)]
        own = median([own for own, _ in runs])
        print(f'a million changes: {own}', flush=True)
        if peer:
            other = median([other for _, other in runs if other])
            print(f'MonPoly: {other}; {other.wall / own.wall:.1f} times as long, or {other.cpu / own.cpu:.1f} by CPU')
        large = monitor(binary, generate(binary, Path(scratch, 'large'), 1_000_000, 10_000))
        print(f'ten million changes: {large}; {large.mebibytes / own.mebibytes:.2f} times the memory', flush=True)
        tasks = CHANGES_A_SECOND * PACED_SECONDS // 10
        found = delays(binary, generate(binary, Path(scratch, 'paced'), tasks, tasks // 10))
        middle, high = (found[len(found) * percent // 100] for percent in (50, 99))
        print(f'{len(found)} alerts: median {middle:.1f} ms, 99% within {high:.1f} ms, slowest {found[-1]:.1f} ms')


if __name__ == '__main__':
    main(*(str(Path(path).resolve()) for path in sys.argv[1:]))
