import subprocess
from datetime import UTC, datetime, timedelta
from fractions import Fraction

import pytest

import tempograph
from tempograph import Interval

RULES = """
param limit: real = 10
property quick: forall new (t:Task) { exists new[0, limit] (:Result) }
property done:  forall new (t:Task) { exists new[0, 20] (:Result) }
"""
TRACE = "@0 + (a:Task)\n@37/3 + (r:Result)\n"


def test_bound_gives_exact_intervals():
    quick = tempograph.bound(RULES, TRACE, param="limit")["quick"]
    assert quick.intervals == [Interval(Fraction(37, 3), None, True, False)]
    assert Fraction(37, 3) in quick and timedelta(minutes=1) in quick and 12.3 not in quick
    assert quick.details["tightest"][0]["value"] == Fraction(37, 3) and "tightest for 37/3" in str(quick)
    none = tempograph.bound(RULES, "@0 + (r:Result)\n@1 + (a:Task)\n", param="limit", properties="quick")["quick"]
    assert (none.intervals, bool(none)) == ([], False)
    unknown = tempograph.bound(RULES, TRACE, param="limit", timeout=1e-9)["quick"]
    with pytest.raises(ValueError, match="timeout"):
        assert 5 in unknown
    assert tempograph.bound(RULES, param="limit", prove="done")["done"].intervals == [Interval(None, 20, False, True)]
    with pytest.raises(TypeError, match="either"):
        tempograph.bound(RULES, param="limit")


def test_entails_gives_a_proof_or_a_trace():
    proof = tempograph.entails(RULES, "done")
    assert (bool(proof), proof.uses, proof.trace) == (True, ["quick"], None)
    refuted = tempograph.entails(RULES, "done", params={"limit": 21})
    verdicts = [it.verdict for it in tempograph.check(RULES, refuted.trace, params={"limit": 21}).values()]
    assert (refuted.verdict, verdicts) == ("violated", ["holds", "violated"])


def test_sat_gives_a_trace_or_a_conflict():
    assert tempograph.check(RULES, tempograph.sat(RULES).trace)
    conflict = tempograph.sat(RULES + "property never: always not exists (:Result)", properties=["done", "never"])
    assert (conflict.verdict, conflict.conflict) == ("violated", ["done", "never"])
    assert tempograph.sat(RULES, max_elements=1).verdict == "unknown"


@pytest.mark.parametrize(("name", "answer"), [("quick", "sat"), ("done", "unsat")])
def test_a_solver_decides_the_export(name, answer):
    script = tempograph.export(RULES, TRACE, properties=name, encoding="qf")
    assert subprocess.check_output(["z3", "-in", "-T:60"], input=script, text=True).split() == [answer]


def test_a_monitor_alerts_when_a_violation_is_certain():
    start, monitor = datetime(2025, 3, 1, tzinfo=UTC), tempograph.Monitor(RULES, params={"limit": 5})
    monitor.push({"time": start, "op": "add", "id": "a", "type": "Task"})
    monitor.advance(start + timedelta(seconds=4))
    assert monitor.take_alerts() == []
    for bad in ({"time": start}, "{", {"time": object()}):
        with pytest.raises(tempograph.InputError):
            monitor.push(bad)
    monitor.push("@2025-03-01T00:00:05Z - nobody")
    monitor.advance(start + timedelta(seconds=5))
    with pytest.warns(tempograph.InputWarning, match="not alive"):
        [alert] = monitor.take_alerts()
    assert (alert.property, alert.verdict, alert.time, alert.match) == ("quick", "violated", start, {"t": "a"})
    assert alert.details["deadline"] == start + timedelta(seconds=5) and "never came" in str(alert)
    assert monitor.take_alerts() == []
