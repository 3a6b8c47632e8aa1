import io
import uuid
from datetime import UTC, date, datetime, time, timedelta
from decimal import Decimal

import pandas
import polars
import pyarrow
import pyarrow.parquet
import pytest

import tempograph

NOON = datetime(2025, 3, 1, 12, tzinfo=UTC)
FOLLOWED = """property p: forall new (a:Event {activity: "a"})-[:of]->(c) {
  exists new[0, 1h] (:Event {activity: "b"})-[:of]->(c) }"""

# A type, a value of it, and what a rule then sees of the column x.
VALUES = [
    *[(pyarrow.type_for_alias(f"int{bits}"), -7, "e.x = -7") for bits in (8, 16, 32, 64)],
    *[(pyarrow.type_for_alias(f"uint{bits}"), 2**bits - 1, f"e.x = {2**bits - 1}") for bits in (8, 16, 32, 64)],
    (pyarrow.float32(), 0.1, "e.x = 1/10"),
    (pyarrow.float64(), 0.1 + 0.2, "e.x = 0.30000000000000004"),
    (pyarrow.float64(), 1e300, "e.x = 1e300"),
    (pyarrow.bool_(), False, "e.x = false"),
    *[(kind, "007", 'e.x = "007"') for kind in (pyarrow.string(), pyarrow.large_string(), pyarrow.string_view())],
    (pyarrow.binary(), "é".encode(), 'e.x = "é"'),
    (pyarrow.dictionary(pyarrow.int8(), pyarrow.string()), "NA", 'e.x = "NA"'),
    (pyarrow.uuid(), uuid.UUID(int=10).bytes, f'e.x = "{uuid.UUID(int=10)}"'),
    (pyarrow.decimal128(30, 20), Decimal("-1.00000000000000000001"), "e.x = -1.00000000000000000001"),
    (pyarrow.decimal256(50, 2), Decimal("1e45"), "e.x = 1e45"),
    *[(kind, date(1969, 12, 31), "e.x = -1d") for kind in (pyarrow.date32(), pyarrow.date64())],
    *[(pyarrow.timestamp(unit, "Asia/Tokyo"), NOON, "e.x = 2025-03-01T12:00:00Z") for unit in ("s", "ms", "us", "ns")],
    (pyarrow.timestamp("ns"), 1, "e.x = 1e-9"),
    (pyarrow.time64("us"), time(9, 26, 30, 500_000), 'e.x = "09:26:30.5"'),
    (pyarrow.struct({"a": pyarrow.struct({"b": pyarrow.int8()})}), {"a": {"b": 5}}, "e.x.a.b = 5"),
    *[
        (kind, [None, 5], "e.`x.0` is null and e.`x.1` = 5")
        for kind in (
            pyarrow.list_(pyarrow.int8()),
            pyarrow.large_list(pyarrow.int8()),
            pyarrow.list_(pyarrow.int8(), 2),
        )
    ],
    (pyarrow.map_(pyarrow.string(), pyarrow.int8()), [("k", 5)], 'e.`x.0.key` = "k" and e.`x.0.value` = 5'),
]


def events(**columns):
    count = len(next(iter(columns.values())))
    return pyarrow.table({"case": range(count), "activity": ["a"] * count, "time": [NOON] * count, **columns})


def cases_where(condition, log):
    rule = f"property p: forall new (e:Event)-[:of]->(c) {{ not ({condition}) }}"
    return [it.match["c"] for it in tempograph.check(rule, log).violations]


@pytest.mark.filterwarnings("ignore::tempograph.InputWarning")
@pytest.mark.parametrize(("kind", "value", "condition"), VALUES, ids=str)
def test_each_type_means_what_it_does_in_parquet(kind, value, condition, tmp_path):
    whole = events(x=pyarrow.array([value, None, value, None, value], kind))
    # Slices start within their buffers.
    table = pyarrow.concat_tables([whole.slice(1, 2), whole.slice(3, 0), whole.slice(3, 2)])
    pyarrow.parquet.write_table(table, tmp_path / "log.parquet")
    assert cases_where(condition, table) == cases_where(condition, tmp_path / "log.parquet") == ["2", "4"]


def test_durations_are_seconds_and_what_has_no_number_is_missing():
    assert cases_where("e.x = 1min + 1ms", events(x=[None, timedelta(seconds=60, milliseconds=1)])) == ["1"]
    with pytest.warns(tempograph.InputWarning, match=r"missing \(2 in all\)"):
        assert cases_where("e.x is null", events(x=[float("nan"), 1.0, float("inf")])) == ["0", "2"]
    with pytest.warns(tempograph.InputWarning, match=r"cells of `x` that are binary.*\(1 in all\)"):
        assert cases_where("e.x is null", events(x=[b"ok", b"\xff"])) == ["1"]


def test_all_libraries_give_the_rows_of_the_file(refunds):
    rules, path = refunds
    expected = tempograph.check(rules, path).to_pandas()
    frame = pandas.read_csv(path)
    case, activity, when = frame.columns[:3]
    dated = frame.assign(**{when: pandas.to_datetime(frame[when], utc=True).dt.tz_convert("America/New_York")})
    pm4py = dated.rename(columns={case: "case:concept:name", activity: "concept:name", when: "time:timestamp"})
    lazy = polars.scan_csv(path, try_parse_dates=True)
    batches = pyarrow.table(lazy.collect()).to_reader(max_chunksize=100)
    categories = lazy.with_columns(polars.col(activity).cast(polars.Categorical)).collect()
    for log in [frame, pm4py, dated.set_index(when), dated.astype({activity: "category"}), lazy, categories, batches]:
        pandas.testing.assert_frame_equal(tempograph.check(rules, log).to_pandas(), expected)
    assert len(expected) > 200


def test_many_different_numbers_are_told_apart_as_cases():
    cases = [*range(70_000), *range(69_999)]
    times = [0] * 70_000 + [5] * 69_999
    log = pyarrow.table({"case": cases, "activity": ["b" if time else "a" for time in times], "time": times})
    outcome = tempograph.check(FOLLOWED, log)["p"]
    assert (outcome.checked, [it.match["c"] for it in outcome.violations]) == (70_000, ["69999"])


def test_columns_are_chosen_and_joined_as_in_files():
    log = pandas.DataFrame({"order": [7, 7, None], "step": ["a", "b", "b"], "date": [date(2025, 3, 1)] * 3})
    log["time"] = [time(9), time(10, 0, 1), time(9, 30)]
    with pytest.warns(tempograph.InputWarning, match="without a case id"):
        [late] = tempograph.check(FOLLOWED, log, case_column="order", activity_column="step").violations
    assert (late.match["c"], late.time, late.late_by) == ("7", NOON - timedelta(hours=3), 1)
    edges = polars.DataFrame({"source": [1, 2], "target": [2, 1], "time": [0, 5]})
    rule = "property p: forall new (a)-[e]->(b) { not exists (b)-[]->(a) }"
    assert not tempograph.check(rule, edges) and tempograph.check(rule, edges, duration=2)
    changes = pandas.read_csv(io.StringIO("time,op,id,type,load\n0,add,7,Job,1\n3,set,7,,9\n4,,,,"))
    [heavy] = tempograph.check("property p: always forall (j:Job) { j.load < 5 }", changes).violations
    assert (heavy.match, heavy.failed_at) == ({"j": "7"}, 3)


def test_bad_tables_are_refused_with_their_row():
    def broken():
        yield from events(x=[1]).to_batches()
        raise OSError("the disk is gone")

    frame = events(x=[1, 2]).to_pandas()
    for log, message in [
        (frame.assign(time=[NOON, pandas.NaT]), "this row has no `time`\n--> <table>:2"),
        (frame.assign(x=[1, "a"]), "the column `x` has no single type"),
        (frame.drop(columns="case"), "which column has the case"),
        (frame.iloc[:0], "no rows"),
        (pandas.concat([frame, frame["x"]], axis=1), "two columns are called `x`"),
        (events(x=[{"a.b": 1, "a": {"b": "text"}}]), "two columns are called `x.a.b`"),
        (pyarrow.RecordBatchReader.from_batches(events(x=[1]).schema, broken()), "the disk is gone"),
        (polars.Series([1]), "cannot read the table"),
    ]:
        with pytest.raises(tempograph.InputError, match=message):
            tempograph.check(FOLLOWED, log)


@pytest.mark.filterwarnings("ignore::tempograph.InputWarning")
def test_a_public_log_gives_the_counts_of_its_file(sepsis):
    rule = FOLLOWED.replace('"a"', '"ER Sepsis Triage"').replace('"b"', '"IV Antibiotics"')
    # One case is called NA.
    frames = [polars.read_csv(sepsis, separator=";"), pandas.read_csv(sepsis, sep=";", na_filter=False)]
    for log in [sepsis, *frames]:
        outcome = tempograph.check(rule, log)["p"]
        assert (outcome.checked, outcome.counts["violated"]) == (1049, 707)
