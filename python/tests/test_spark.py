import itertools
import random
from collections import Counter
from datetime import UTC, datetime, timedelta
from decimal import Decimal
from fractions import Fraction

import pandas
import pyarrow
import pyarrow.parquet
import pytest

import tempograph
import tempograph.spark
from tempograph.spark import _executor, _log

pytestmark = pytest.mark.filterwarnings("ignore::tempograph.InputWarning")

# Between them, these depend on the log's start and end, on the order of ties, and on columns that most cases lack.
LOCAL = """
property response: forall new (a:Event {activity: "a"})-[:of]->(c) {
  exists new[0, 20] (:Event {activity: "b"})-[:of]->(c) }
property chain:    forall new (a:Event {activity: "a"})-[:next]->(b) { b.activity != "c" }
property early:    forall new[0, 30] (c:Case) { c.size > 3 }
property budget:   always[10, inf) forall (c:Case) { avg(e.cost for (e:Event)-[:of]->(c)) <= 6 }
property cheap:    forall new (e:Event) { not e.cost > 9 }
property rare:     forall new (e:Event)-[:of]->(c) { let v = e.note { not exists (f)-[:of]->(c) where f.note = v } }
property onset:    forall becomes (c:Case) where count((:Event)-[:of]->(c)) > 3 { eventually[0, 5] c.size > 2 }
property path:     forall new (e:Event {activity: "c"}) { exists (:Event {activity: "a"})-[:next*]->(e) }
"""
INDEXED = "property gap: forall new (a:Event)-[:next]->(b) { b.index - a.index <= 9 }"


def random_log(seed, has_dates=True, caseless=0.0):
    """Rows in no order of time, with many ties, one long case, and a case attribute whose rows disagree."""
    draw, rows = random.Random(seed), []
    for _ in range(150):
        case = draw.choice([0, draw.randrange(25), draw.randrange(25)])
        seconds = 4 * case + 5 * draw.randrange(12)
        rows.append(
            {
                "the.case": None if draw.random() < caseless else f"k{case}",
                "activity": draw.choice("abc"),
                "time": datetime(2025, 3, 1, tzinfo=UTC) + timedelta(seconds=seconds) if has_dates else seconds + 0.1,
                "cost": draw.choice([None, draw.randrange(11)]),
                "note": draw.choice("xy") if case % 8 == 0 else None,
                "case:size": draw.randrange(6),
            }
        )
    return pyarrow.Table.from_pylist(rows)


def rows_of(frame):
    """The rows of either kind of DataFrame, with numbers to as many places as Spark has."""

    def plain(value):
        is_number = isinstance(value, int | Decimal | Fraction)
        return None if pandas.isna(value) else round(Fraction(value), 12) if is_number else value

    if isinstance(frame, pandas.DataFrame):
        return Counter(tuple(map(plain, row)) for row in frame.astype(object).itertuples(index=False))
    return Counter(tuple(map(plain, row.values())) for row in frame.toArrow().to_pylist())


def assert_same(split, whole):
    assert split.violations.columns == list(whole.to_pandas().columns)
    assert rows_of(split.violations) == rows_of(whole.to_pandas())
    totals = {name: (it.verdict, it.checked, it.counts) for name, it in split.totals.items()}
    assert totals == {name: (it.verdict, it.checked, it.counts) for name, it in whole.items()}
    split.unpersist()


@pytest.mark.parametrize(
    ("partitions", "piece", "log", "rules", "options"),
    [
        (1, 1000, random_log(1), LOCAL, {}),
        (3, 1000, random_log(1), LOCAL, {"labels": ["index"]}),
        (2, 1, random_log(2), LOCAL + INDEXED, {"labels": "note"}),
        (7, 20, random_log(3, caseless=0.1), LOCAL, {"open": True}),
        (40, 1000, random_log(4, has_dates=False, caseless=0.1), LOCAL + INDEXED, {"at": 12}),
        (None, 30, random_log(5, has_dates=False), LOCAL, {"open": True, "end": 200, "all_instances": True}),
    ],
    ids=lambda value: str(value) if isinstance(value, int) else "",
)
def test_splitting_changes_no_row(spark, partitions, piece, log, rules, options):
    options = {**options, "encoding": "ground"}
    whole = tempograph.check(rules, log, case_column="the.case", **options)
    assert sum(outcome.counts["violated"] > 0 for outcome in whole.values()) >= 7
    split = {"case": "the.case", "partitions": partitions, "events_per_piece": piece}
    assert_same(tempograph.spark.check(rules, spark.createDataFrame(log), **split, **options), whole)


def test_a_column_can_order_the_ties_of_shuffled_rows(spark):
    log = random_log(6).append_column("line", [range(150)])
    shuffled = spark.createDataFrame(log).repartition(5)
    split = tempograph.spark.check(LOCAL + INDEXED, shuffled, case="the.case", order="line")
    assert_same(split, tempograph.check(LOCAL + INDEXED, log, case_column="the.case"))


def test_files_and_pandas_go_to_the_session(spark, tmp_path):
    log = random_log(7).rename_columns({"the.case": "case:concept:name", "time": "time:timestamp"})
    pyarrow.parquet.write_table(log, tmp_path / "log.parquet")
    for given in (tmp_path / "log.parquet", log.to_pandas()):
        split = tempograph.spark.check(LOCAL, given, properties="response")
        assert not split
        assert_same(split, tempograph.check(LOCAL, log, properties="response"))


@pytest.mark.parametrize(
    ("formula", "named"),
    [
        ("forall new (e:Event) { exists past[0, 9] (:Event {note: e.note}) }", "`(:Event {note: e.note})` leaves"),
        ("forall new (e:Event) { count((:Case)) < 9 }", "`(:Case)` leaves"),
        ("forall new (e:Event), (c:Case) { e.cost < c.size }", "`(e:Event), (c:Case)` leaves"),
        ("forall new (c:Case) { exists (:Event)-[:of]->(c), (:Case) }", "`(:Event)-[:of]->(c), (:Case)` leaves"),
        ("forall new (c:Case) { forget c { exists (d:Case) where d = c or d.size = 1 } }", "`(d:Case)"),
        ("forall new (c:Case) { eventually[0, count((:Event))] c.size = 1 }", "`(:Event)` leaves"),
        ("forall new (c:Case) { sum(count((x:Case)) for (e)-[:of]->(c)) = 1 }", "`(x:Case)` leaves"),
        ("forall new (e:Event) { exists (e)-[:next* via (n where n.cost > count((:Case)))]->() }", "`(:Case)` leaves"),
        ("always[0, count((:Event))] forall (c:Case) { c.size = 1 }", "`(:Event)` leaves"),
        ("forall new (c:Case) { elsewhere() }", "`(:Event {cost: 1})` leaves"),
        ("eventually exists (c:Case {size: 1})", "one verdict for the whole log"),
        ("forall new (:Case {size: 1}) { false }", "names no element"),
        ("forall new (c:Case) { c.size < open }", "agree on this parameter"),
    ],
)
def test_a_rule_that_leaves_its_case_is_refused(spark, formula, named):
    rules = f"param open: int\ndefine elsewhere(): exists (:Event {{cost: 1}})\n{LOCAL}property far: {formula}"
    with pytest.raises(tempograph.InputError, match="`far` cannot be checked case by case") as raised:
        tempograph.spark.check(rules, spark.createDataFrame(random_log(8)), case="the.case")
    assert named in raised.value.message


def test_bad_logs_and_options_are_refused_on_the_driver(spark):
    log = spark.createDataFrame(random_log(9).rename_columns({"the.case": "case"}))
    for given, options, message in [
        (log.withColumn("time", log.time.cast("string")), {}, "to_timestamp"),
        (log.unionByName(log.limit(1).drop("time"), allowMissingColumns=True), {}, "has no `time`"),
        (log.limit(0), {}, "no rows"),
        (log.withColumn("cost", log.cost.cast("string")), {}, "string"),
        (log, {"case": "nobody"}, "no column `nobody`"),
        (log, {"order": "nothing"}, "no column `nothing`"),
    ]:
        with pytest.raises(tempograph.InputError, match=message):
            tempograph.spark.check(LOCAL, given, **options)
    with pytest.raises(TypeError, match="skew"):
        tempograph.spark.check(LOCAL, log, skew=1)


def test_only_warnings_about_the_whole_log_are_issued(spark):
    log = random_log(10, caseless=0.2).append_column("start", random_log(11)["time"])
    rules = LOCAL + 'property typo: forall new (e:Event {activity: "z"}) { false }'
    chosen = {"properties": ["rare", "typo"], "events_per_piece": 5}
    with pytest.warns(tempograph.InputWarning) as issued:
        tempograph.spark.check(rules, spark.createDataFrame(log), case="the.case", **chosen)
    messages = " ".join(it.message.message for it in issued if it.category is tempograph.InputWarning)
    assert f"no case ({log['the.case'].null_count} in all)" in messages
    assert messages.count("`typo` asks nothing") == 1 and "note" not in messages
    assert messages.count("the time is taken from `time`, and not from `start`") == 1


def test_pieces_have_whole_cases_and_stay_small():
    draw = random.Random(1)
    for _ in range(300):
        keys = [None] * draw.randrange(9) + sorted(bytes([draw.randrange(9)]) for _ in range(draw.randrange(40)))
        table, size = pyarrow.table({_log.CASE_KEY: pyarrow.array(keys, pyarrow.binary())}), draw.randrange(1, 12)
        pieces = [it[0].to_pylist() for it in _executor.pieces(table.to_batches(draw.randrange(1, 9)), size)]
        assert list(itertools.chain(*pieces)) == keys and all(pieces)
        assert all(one[-1] is None or one[-1] != other[0] for one, other in itertools.pairwise(pieces))
        assert all(set(piece[size:]) <= {piece[size - 1]} - {None} for piece in pieces if len(piece) > size)
