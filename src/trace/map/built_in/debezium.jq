# Debezium's change events, with or without their schemas.
# Each row is a node whose type is its table. `$key` is what `--key` says, or `id`.

# This keeps all digits of a number of milliseconds.
def date:
  (. % 1000) as $rest
  | ((. - $rest) / 1000 | floor | todate[:-1]) + "." + ($rest + 1000 | tostring[1:] | rtrimstr(".0")) + "Z";

# `$key` lists columns with commas between them. Those written `TABLE.COLUMN` are for that table alone.
def key_columns($table):
  ($key | split(",")) as $all
  | [$all[] | select(startswith($table + ".")) | ltrimstr($table + ".")]
  | if . == [] then [$all[] | select(contains(".") | not)] else . end
  | if . == [] then ["id"] else . end;

def id($source; $table):
  ([$source.db, $source.schema, $table | select(. != null and . != "")] | join(".")) + ":" + (
    [ key_columns($table)[] as $column
      | .[$column]
      | if . == null then error("a row of `\($table)` has no `\($column)`; name its key with --key \($table).COLUMN")
        elif type == "number" then tostring | rtrimstr(".0")
        else tostring end
    ] | join(","));

# MongoDB's documents come as strings.
def row: if type == "string" then fromjson else . end;

if type == "object" and has("payload") then .payload else . end
# A null follows each deletion, so that Kafka can forget the row.
| select(. != null)
| .source as $source
| ($source.table // $source.collection) as $table
| if .op == null and (has("ddl") or has("status") or keys == ["ts_ms"]) or .op == "m" then
    {warn: "records that change no row, such as heartbeats and changes of the schema, are left out"}
  elif .op == null or $table == null then error("this is no change event: it lacks `op` or `source.table`")
  elif .op == "t" then error("`\($table)` is truncated, and the record does not tell which rows it had")
  else
    # Some snapshots have no time at their source.
    (if ($source.ts_ms // 0) > 0 then $source.ts_ms else .ts_ms end | date) as $time
    | if .op == "d" then {time: $time, op: "drop", id: (.before | row | id($source; $table))}
      else
        .after | row
        | {
            time: $time, op: "put", id: id($source; $table), type: $table,
            # PostgreSQL does not repeat a long value that is unchanged.
            attrs: del(.[] | select(. == "__debezium_unavailable_value")),
            replace: ($source.collection != null)
          }
      end
  end
