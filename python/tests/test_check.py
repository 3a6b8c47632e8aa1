import csv
import html
import json
import pickle
import re
from datetime import UTC, date, datetime, timedelta, timezone
from decimal import Decimal
from fractions import Fraction

import numpy
import pandas
import pytest

import tempograph

JOBS = """
property done:  forall new (j:Job) { eventually[0, 10] j.done = true }
property light: always forall (j:Job) { j.load <= 5 }
property busy:  eventually count((:Job)) >= 3
property some:  exists (:Job)
"""
TRACE = "@0 + (a:Job {load: 1})\n@4 set a {done: true}\n@5 + (b:Job {load: 9})\n@17.5 set b {done: true}\n"
DONE = "param d: real = 10\nproperty done: forall new (j:Job) { eventually[0, d] j.done = true }"


def job(time, id="a", **attributes):
    return {"time": time, "op": "add", "id": id, "type": "Job", "attrs": attributes}


def done(time, id="a"):
    return {"time": time, "op": "set", "id": id, "attrs": {"done": True}}


def test_each_rule_has_its_verdict_counts_and_violations():
    result = tempograph.check(JOBS, TRACE)
    verdicts = {name: (it.verdict, it.checked, it.counts["violated"]) for name, it in result.items()}
    assert verdicts == {
        "done": ("violated", 2, 1),
        "light": ("violated", 2, 1),
        "busy": ("violated", None, 0),
        "some": ("holds", None, 0),
    }
    late, heavy, whole = result.violations
    assert (late.time, late.match, late.breach, late.deadline) == (5, {"j": "b"}, "late", 15)
    assert (late.late_by, heavy.value, heavy.bound, whole.match) == (Decimal("2.5"), 9, 5, {})
    assert "next holds at 17.5" in str(late.explanation) and late.explanation.tree["time"] == 5
    assert whole.explanation == result["busy"].explanation is not None
    assert (result.verdict, bool(result), bool(result["some"])) == ("violated", False, True)


def test_text_rows_and_every_explanation_are_those_of_the_command(refunds, command, tmp_path):
    result = tempograph.check(*refunds, encoding="ground")
    assert f"{result}\n" == command("check", *refunds, "--encoding", "ground", "--csv", tmp_path / "a.csv").stdout
    result.write_csv(tmp_path / "b.csv")
    assert (tmp_path / "a.csv").read_bytes() == (tmp_path / "b.csv").read_bytes()

    header, *rows = csv.reader((tmp_path / "a.csv").read_text("utf-8-sig").splitlines())
    frame = result.to_pandas()
    assert list(frame.columns) == header and len(rows) > 200
    for column, name in enumerate(header):
        spell = (lambda it: it.strftime("%F %T")) if frame[name].dtype.kind == "M" else str
        assert ["" if pandas.isna(it) else spell(it) for it in frame[name]] == [row[column] for row in rows], name

    for printed in json.loads(command("check", *refunds, "--json").stdout)["results"]:
        listed = printed.get("instances", printed.get("matches"))
        expected = {tuple(it["match"].values()): it["explanation"]["text"] for it in listed}
        for step in (1, -1):
            again = tempograph.check(*refunds, properties=printed["name"]).violations[::step]
            assert {tuple(it.match.values()): it.explanation.tree["text"] for it in again} == expected


@pytest.mark.parametrize(
    ("end", "late_by"),
    [(13, 3), (13.0, 3), (10.1, Decimal("0.1")), (Decimal("10.000000000000000000001"), Decimal("1e-21"))]
    + [(Fraction(31, 3), Fraction(1, 3)), (10**45, 10**45 - 10), (numpy.float32(10.1), Decimal("0.1"))],
)
def test_numbers_stay_exact(end, late_by):
    result = tempograph.check(DONE, iter([job(0), done(end)]))
    found = result.violations[0].late_by
    assert (found, type(found)) == (late_by, type(late_by))
    assert result.to_pandas()["late_by"][0] == late_by


def test_dates_are_datetimes_while_those_are_exact():
    start = datetime(2025, 3, 1, 9, tzinfo=timezone(timedelta(hours=1)))
    [late] = tempograph.check(DONE, [job(start), done(datetime.fromisoformat("2025-03-01T08:01:00.000005"))]).violations
    assert (late.time, late.time.tzinfo, late.late_by) == (start, UTC, Decimal("50.000005"))
    assert late.explanation.tree["time"] == start
    end = pandas.Timestamp("2025-03-01T08:01:00.000000007Z")
    result = tempograph.check(DONE, [job(start), done(end)])
    assert (result.violations[0].met_at, result.to_pandas()["met_at"][0]) == (Decimal("1740816060.000000007"), end)


def test_values_of_changes_keep_their_meaning():
    rule = """property p: forall new (j:Job) {
      j.third = 1/3 and j.due = 2025-03-01 and j.wait = 90.5 and j.n = 7 and j.`list.1` = 0.1 and j.flag = true
      and j.none is null and j.nan is null and j.na is null and j.text = "a\\"\\né" }"""
    values = {"third": Fraction(1, 3), "due": date(2025, 3, 1), "wait": timedelta(seconds=90.5), "n": numpy.int64(7)}
    values |= {"list": (0, Decimal("0.1")), "flag": numpy.True_, "none": None, "nan": float("nan"), "na": pandas.NA}
    outcome = tempograph.check(rule, [job(0, **values, text='a"\né')])["p"]
    assert (outcome.verdict, outcome.checked) == ("holds", 1)


def test_options_take_effect(tmp_path):
    def outcome(log=None, **options):
        return tempograph.check(DONE, log or [job(0, name="first"), done(12)], **options)["done"]

    assert outcome().verdict == "violated"
    assert outcome(params={"d": timedelta(minutes=1)}, timeout=timedelta(minutes=1), threads=1, audit=True)
    assert outcome(params={"d": Fraction(35, 3)}).violations[0].late_by == Fraction(1, 3)
    assert outcome(time_unit="ms") and outcome([done(2), job(0)], sort=True)
    assert outcome(labels="name").violations[0].labels == {"j": "first"}
    assert outcome([job(0, done=False)], open=True, end=9).counts["pending"] == 1
    assert outcome([job(0, done=False)], open=True, end=10).verdict == "violated"
    [unsure] = outcome(skew=2).instances
    assert (unsure.verdict, unsure.witnesses[0]["margin"]) == ("depends", 2)
    assert outcome(solver="cvc5", encoding="qf").verdict == "violated"
    assert outcome(timeout=1e-9).reason == "timeout"
    assert outcome(time_unit="ms", all_instances=True, explain=True).instances[0].explanation.tree["truth"] == "holds"
    with pytest.warns(tempograph.InputWarning, match="nothing matches"):
        assert outcome(at=1).checked == 0
    (tmp_path / "map.jq").write_text('{time: .at, op: "add", id: .n, type: "Job", attrs: {done: .ok}}')
    records = [{"at": datetime(2025, 1, 1, tzinfo=UTC), "n": 1, "ok": False}]
    assert outcome(records, map=tmp_path / "map.jq").violations[0].time == records[0]["at"]


def test_rules_and_logs_come_in_every_form(tmp_path):
    rules, log, first, second = (tmp_path / name for name in ("r: s.mtgl", "log.trace", "a.jsonl", "b.jsonl"))
    rules.write_text(DONE, "utf-16")
    log.write_text(TRACE)
    first.write_text(json.dumps(job(5, "b")))
    second.write_text(json.dumps(done(17.5, "b")))
    with log.open() as lines:
        logs = [log, str(log), TRACE, TRACE.splitlines(), lines, tempograph.read(log), [first, second]]
        logs.append([str(second), str(first)])
        for each in logs:
            assert [it.late_by for it in tempograph.check(DONE, each).violations] == [2.5], each
    for each in (rules, str(rules), "\ufeff" + DONE.replace("\n", "\r\n")):
        assert tempograph.check(each, log).verdict == "violated"


def test_bad_input_raises_the_commands_message(tmp_path, command):
    (tmp_path / "bad.mtgl").write_text("property p:\n  forall new (j:Job) { j.load < }")
    (tmp_path / "good.mtgl").write_text(DONE)
    (tmp_path / "bad.trace").write_text("@5 + (a:Job)\n@3 - a")
    for rules, log in [("bad.mtgl", "bad.trace"), ("good.mtgl", "bad.trace"), ("good.mtgl", "no"), ("no", "no")]:
        with pytest.raises(tempograph.InputError) as raised:
            tempograph.check(str(tmp_path / rules), tmp_path / log)
        assert f"{raised.value}\n" == command("check", tmp_path / rules, tmp_path / log).stderr
    with pytest.raises(ValueError, match="not alive") as raised:
        tempograph.check(DONE, [job(0), done(1, "b")])
    error = pickle.loads(pickle.dumps(raised.value))
    assert (error.file, error.line, error.help) == ("<changes>", 2, "add it first")


@pytest.mark.parametrize(
    ("log", "options", "kind", "message"),
    [
        (TRACE, {"time_units": "s"}, TypeError, "did you mean 'time_unit'"),
        (TRACE, {"time_unit": "years"}, tempograph.InputError, "possible values"),
        (TRACE, {"open": "no"}, TypeError, "True or False"),
        (TRACE, {"threads": 0}, tempograph.InputError, "'0' for 'threads'"),
        (TRACE, {"skew": -1}, tempograph.InputError, "'-1' for 'skew'"),
        (TRACE, {"properties": []}, ValueError, "is empty"),
        (TRACE, {"properties": ["dome"]}, tempograph.InputError, "did you mean `done`"),
        (TRACE, {"solver": "no-such-solver"}, tempograph.InputError, "no-such-solver"),
        (tempograph.read(TRACE), {"end": 0}, TypeError, "read already"),
        ([], {}, tempograph.InputError, "empty"),
        ([job(0), 5], {}, tempograph.InputError, "not int\n--> <changes>:2"),
        ([job(0, x=object())], {}, tempograph.InputError, "<changes>:1"),
        ([job(0, x="\ud800")], {}, ValueError, "surrogate"),
        (job(0), {}, TypeError, "not dict"),
        (None, {}, TypeError, "not NoneType"),
    ],
)
def test_bad_arguments_are_named(log, options, kind, message):
    with pytest.raises(kind, match=message):
        tempograph.check(DONE, log, **options)


def test_assert_holds_tells_why_not():
    tempograph.check(DONE, [job(0), done(10)]).assert_holds()
    with pytest.raises(AssertionError, match=r"(?s)^done: violated.*j = b.*late by 2.5 s.*trace line 3") as raised:
        tempograph.check(JOBS, TRACE).assert_holds()
    assert "some" not in str(raised.value).split()
    with pytest.raises(AssertionError, match="timeout"):
        tempograph.check(DONE, TRACE, timeout=1e-9).assert_holds()
    pending = tempograph.check(DONE, [job(0, done=False)], open=True)
    pending.assert_holds(allow_pending=True)
    with pytest.raises(AssertionError, match="pending"):
        pending["done"].assert_holds()
    with pytest.warns(tempograph.InputWarning) as issued:
        vacuous = tempograph.check(DONE.replace("Job", "Jobs"), TRACE)
    assert issued[0].filename == __file__ and vacuous
    with pytest.raises(AssertionError, match="did you mean `Job`"):
        vacuous.assert_holds(deny_warnings=True)


def test_a_notebook_shows_the_report(refunds, command, tmp_path):
    result = tempograph.check(*refunds, encoding="ground")
    result.write_report(tmp_path / "own.html")
    page = (tmp_path / "own.html").read_text()
    printed = command("check", *refunds, "--encoding", "ground", "--report", "-").stdout
    assert re.sub(r"· [\d.]+ s", "", page) == re.sub(r"· [\d.]+ s", "", printed)
    framed = re.fullmatch(r'<iframe [^<>]* srcdoc="([^"<>]*)"></iframe>', result._repr_html_())
    assert html.unescape(framed[1]) == page
