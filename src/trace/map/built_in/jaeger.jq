# Jaeger's JSON, as its user interface and its HTTP API give it.
# Each span is a node `Span` from its start on, with edges `child_of` and `follows_from`.

# These two keep all digits of a number of microseconds, which a division would round.
def seconds: "\(.)e-6" | tonumber;
def date:
  (. % 1000000) as $rest
  | ((. - $rest) / 1000000 | floor | todate[:-1]) + "." + ($rest + 1000000 | tostring[1:] | rtrimstr(".0")) + "Z";

def plain: if .type == "int64" or .type == "float64" then .value | tonumber? // . else .value end;
def tags: reduce (. // [])[] as $it ({}; .[$it.key] = ($it | plain));

# A span's tags between our fields and the record's. One that has the name of a field becomes `log:NAME`.
def between($ours; $record):
  reduce (($ours, $record) | keys_unsorted[]) as $name (.; if has($name) then .["log:" + $name] = .[$name] | del(.[$name]) else . end)
  | $ours + . + $record + $ours;

def targets($kind): [(.references // [])[] | select(.refType == $kind) | "\(.traceID):\(.spanID)"];
def parent: select(.parentSpanID // "0" | ltrimstr("000000000000000") | . != "0" and . != "") | "\(.traceID):\(.parentSpanID)";

((.errors // [])[] | {warn: "Jaeger reported errors, so traces may be missing"}),
( if has("data") then .data // [] else . end
  | if type == "array" then .[] else . end
  | (.processes // {} | map_values(.tags |= tags)) as $processes
  | .spans[]
  | if .traceID == null or .spanID == null or .startTime == null
    then error("a span lacks its traceID, spanID or startTime") else . end
  | (if .process then .process | .tags |= tags else $processes[.processID // ""] end) as $process
  | (.tags | tags) as $tags
  | {
      name: .operationName, service: $process.serviceName, trace: .traceID,
      "end": (.startTime + .duration | seconds), duration: (.duration // 0 | seconds),
      error: ($tags.error == true or $tags.error == "true" or $tags["otel.status_code"] == "ERROR")
    } as $ours
  | (del(.tags, .references) + {process: $process, logs: [(.logs // [])[] | .fields |= tags]}) as $record
  | {
      time: (.startTime | date), op: "put", id: "\(.traceID):\(.spanID)", type: "Span",
      attrs: ($tags | del(.error) | between($ours; $record)),
      edges: {
        child_of: (targets("CHILD_OF") + [parent]),
        follows_from: targets("FOLLOWS_FROM")
      }
    }
)
