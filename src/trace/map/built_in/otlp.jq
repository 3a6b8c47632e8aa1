# OpenTelemetry traces in OTLP's JSON encoding.
# Each span is a node `Span` from its start on, with an edge `child_of` to its parent.

# These two keep all digits of a number of nanoseconds, which a division would round.
def seconds: "\(.)e-9" | tonumber;
def date:
  (. % 1000000000) as $rest
  | ((. - $rest) / 1000000000 | floor | todate[:-1]) + "." + ($rest + 1000000000 | tostring[1:]) + "Z";

def plain:
  if .stringValue != null then .stringValue
  elif .intValue != null then .intValue | tonumber
  elif .boolValue != null then .boolValue
  elif .doubleValue != null then .doubleValue | if . == "NaN" or . == "Infinity" or . == "-Infinity" then nan else tonumber end
  elif .arrayValue then [(.arrayValue.values // [])[] | plain]
  elif .kvlistValue then reduce (.kvlistValue.values // [])[] as $it ({}; .[$it.key] = ($it.value | plain))
  else .bytesValue
  end;

def attributes: reduce (.attributes // [])[] as $it ({}; .[$it.key] = ($it.value | plain));

# A span's attributes between our fields and the record's. One that has the name of a field becomes `log:NAME`.
def between($ours; $record):
  reduce (($ours, $record) | keys_unsorted[]) as $name (.; if has($name) then .["log:" + $name] = .[$name] | del(.[$name]) else . end)
  | $ours + . + $record + $ours;

(.resourceSpans // .result.resourceSpans // .batches) as $all
| if $all == null then {warn: "records without spans, such as logs and metrics, are left out"}
  else
    $all[]
    | (.resource | attributes) as $resource
    | (.scopeSpans // .instrumentationLibrarySpans // [])[]
    | (.scope // .instrumentationLibrary // {} | .attributes = attributes) as $scope
    | (.spans // [])[]
    | if .traceId == null or .spanId == null or .startTimeUnixNano == null
      then error("a span lacks its traceId, spanId or startTimeUnixNano") else . end
    | (.traceId | ascii_downcase) as $trace
    | (.startTimeUnixNano | tonumber) as $from
    | ((.endTimeUnixNano // 0) | tonumber | if . == 0 then null else . end) as $until
    | {
        name, service: $resource["service.name"], trace: $trace,
        "end": ($until | if . then seconds else . end), duration: ($until | if . then . - $from | seconds else . end),
        error: (.status.code | . == 2 or . == "STATUS_CODE_ERROR")
      } as $ours
    | ( del(.attributes) + {resource: $resource, scope: $scope}
        | if .events then .events[] |= (.attributes = attributes) else . end
        | if .links then .links[] |= (.attributes = attributes) else . end
      ) as $record
    | {
        time: ($from | date), op: "put", id: "\($trace):\(.spanId | ascii_downcase)", type: "Span",
        attrs: (attributes | between($ours; $record)),
        edges: {child_of: [.parentSpanId | select(. != null and . != "" and . != "0000000000000000") | "\($trace):\(ascii_downcase)"]}
      }
  end
