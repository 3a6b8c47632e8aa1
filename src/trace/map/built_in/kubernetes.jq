# Kubernetes: watch events with a time added to each, and audit logs.
# Each object is a node of its kind, with an edge `ownedBy` to each of its owners.

def put($time):
  (reduce (.status.conditions? // [])[] as $it ({}; .[$it.type] = ($it.status == "True"))) as $conditions
  | {
      time: $time, op: "put", id: .metadata.uid, type: .kind, replace: true,
      attrs: ({name: .metadata.name, namespace: .metadata.namespace, conditions: $conditions} + .),
      edges: {ownedBy: [(.metadata.ownerReferences // [])[].uid]}
    };

def drop($time): {time: $time, op: "drop", id: (.metadata.uid // .details.uid)};

# Seconds since 1970, as jq's `now` gives them, become a date with the same digits.
def readable:
  if type == "number" and . > 1e9 and . < 1e10
  then tostring | split(".") | (.[0] | tonumber | todate[:-1]) + "." + (.[1] // "0") + "Z"
  else . end;

def watch_event:
  (.time // .ts // .timestamp
   // error("a watch event has no time; `tempograph monitor RULES --record FILE` gives each that of its arrival, and so does: jq -c --unbuffered '.time = now'")
   | readable) as $time
  | if .type == "BOOKMARK" then {time: $time}
    elif .type == "ERROR" then {warn: "the watch reported errors, and may have missed changes"}
    elif .type == "DELETED" then .object | drop($time)
    else .object | if .items then .items[] else . end | put($time)
    end;

# An object that is marked for deletion stays until its grace period and its finalizers are over.
def is_gone($verb):
  .metadata
  | (.deletionTimestamp != null or $verb == "delete" or $verb == "deletecollection")
    and (.deletionGracePeriodSeconds // 0) == 0 and (.finalizers // []) == [];

# Whether a request changed the object that it names, and was answered with that object.
def is_write:
  (.verb | . == "create" or . == "update" or . == "patch" or . == "delete" or . == "deletecollection")
  and (.responseStatus.code // 200) < 300
  and ((.requestURI // "") | contains("dryRun=") | not) and .requestObject.dryRun == null
  and ((.objectRef.subresource // "status")
       | . == "status" or . == "approval" or . == "finalize" or . == "resize" or . == "ephemeralcontainers");

def audit_event:
  (.stageTimestamp // .requestReceivedTimestamp) as $time
  | .verb as $verb
  | if .stage == "RequestReceived" then {warn: "audit events of the stage RequestReceived are left out, as a later stage repeats them"}
    else
      ( select(is_write) | .responseObject
        | if . == null then {warn: "writes that were logged below the level RequestResponse change no object"}
          else
            (.kind // "" | rtrimstr("List")) as $kind
            | if $verb == "deletecollection" then (.items // [])[] | .kind = $kind else . end
            | select((.metadata.uid // .details.uid) != null)
            | if .kind == "Status" or is_gone($verb) then drop($time) else put($time) end
          end
      ),
      {time: $time, op: "put", id: .auditID, type: "Request", attrs: del(.requestObject, .responseObject)}
    end;

if .object then watch_event
elif .auditID then audit_event
elif .kind == "EventList" and (.apiVersion | startswith("audit")) then .items[] | audit_event
else error("this is no watch event and no audit event; record with: kubectl get KIND --watch --output-watch-events -o json")
end
