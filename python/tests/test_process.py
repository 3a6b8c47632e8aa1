"""The GIL, signals, memory, the command and the end of the interpreter."""

import os
import signal
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

import tempograph

# The patterns are not tied together, so this has 3,000 to the fourth matches.
ENDLESS = "property p: forall new (a:A), (b:A), (c:A), (d:A) { a.x + b.x + c.x + d.x != -1 }"
CROWD = [f"@{n} + (:A {{x: {n}}})" for n in range(3000)]
QUICK = "property p: forall new (a:A) { a.x < 5 }"


def interrupted(call):
    """Sends Ctrl-C from a thread of Python, which can run only if the call has released the GIL."""
    timer = threading.Timer(0.5, os.kill, (os.getpid(), signal.SIGINT))
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            timer.start()
            call()
    finally:
        timer.cancel()
        signal.signal(signal.SIGINT, previous)


@pytest.mark.parametrize("encoding", ["auto", "uf-plain"])
def test_ctrl_c_stops_a_check_and_the_next_one_works(encoding):
    trace = tempograph.read(CROWD)
    interrupted(lambda: tempograph.check(ENDLESS, trace, timeout=300, encoding=encoding, memory="2G"))
    assert tempograph.check(QUICK, trace)["p"].counts["violated"] == 2995


def test_ctrl_c_stops_the_reading(tmp_path):
    os.mkfifo(tmp_path / "log")

    def write_for_ever():
        with open(tmp_path / "log", "w", buffering=1) as pipe:
            while True:
                pipe.write('{"time": 0}\n' * 100)

    with ThreadPoolExecutor() as pool:
        writer = pool.submit(write_for_ever)
        interrupted(lambda: tempograph.read(tmp_path / "log"))
        assert isinstance(writer.exception(timeout=120), BrokenPipeError)


def test_ctrl_c_loses_no_alert():
    monitor = tempograph.Monitor("property p: forall new (a:A) { eventually[0, 1] a.x < 0 }")
    for number in range(5000):
        monitor.push(f"@{number} + (:A {{x: {number}}})")
    monitor.advance(6000)
    alerts = []

    def take_for_ever():
        while True:
            alerts.extend(monitor.take_alerts())

    interrupted(take_for_ever)
    assert len(alerts + monitor.take_alerts()) == 5000


def test_threads_share_a_trace():
    trace = tempograph.read(CROWD[:50])

    def count(bound):
        return len(tempograph.check(QUICK.replace("5", str(bound)), trace).violations)

    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(count, range(12))) == [50 - bound for bound in range(12)]


def test_the_memory_limit_counts_only_what_the_call_adds():
    ballast = b"x" * (400 << 20)
    assert tempograph.check(QUICK, CROWD[:5], memory="300M") and len(ballast)
    assert tempograph.check(ENDLESS, CROWD, memory="20M", encoding="uf-plain")["p"].reason == "memory limit"


def test_python_ends_with_its_own_status_while_the_solver_is_busy():
    script = f"""
import sys, tempograph
print(tempograph.check({ENDLESS!r}, {CROWD[:400]!r}, encoding="uf-guards", timeout=2, memory="2G").verdict)
sys.exit(7)"""
    ended = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=False)
    assert (ended.returncode, ended.stdout, ended.stderr) == (7, "unknown\n", "")


def test_the_command_is_installed_with_its_exit_codes(command, tmp_path):
    assert command("--version").stdout == f"tempograph {tempograph.__version__}\n"
    (tmp_path / "p.mtgl").write_text(QUICK)
    # With only the system's programs on the PATH, it must find itself to run a solver under.
    for solver, lines, code in [("z3", 6, 1), ("z3-cli", 5, 0)]:
        given = {"input": "\n".join(CROWD[:lines]), "env": {"PATH": os.defpath}}
        assert command("check", tmp_path / "p.mtgl", "-", "--solver", solver, **given).returncode == code
    assert command("check", "--nonsense").returncode == 2


@pytest.mark.skipif(sys.platform != "linux", reason="it reads /proc")
def test_the_wheel_uses_its_own_z3():
    [library] = {line.split()[-1] for line in Path("/proc/self/maps").read_text().splitlines() if "libz3" in line}
    assert Path(library).parent.name == "tempograph.libs"
