# AWS CloudTrail: log files, single records, the output of `lookup-events`, and events of EventBridge.
# Each record is a node `Event`, with an edge `by` to its `Identity` and an edge `on` to each `Resource`.

if .Records then .Records[]
elif .Events then .Events[].CloudTrailEvent | fromjson
else .detail // .
end
| if .eventID == null or .eventTime == null then error("a record lacks its eventID or eventTime") else . end
| .eventTime as $time
# Services, and callers that failed to sign in, have no ARN.
| (.userIdentity
   | [.arn, .invokedBy, .principalId, .onBehalfOf.userId, .userName, .accountId, .type | select(. != null and . != "")][0]
  ) as $identity
| [(.resources // [])[] | .ARN //= .ARNPrefix] as $resources
| ( select($identity) | .userIdentity
    | {time: $time, op: "put", id: $identity, type: "Identity", attrs: {arn, type, accountId, userName, name: $identity}}
  ),
  # A user or a role can be an identity and a resource, so the two need different ids.
  ( $resources[] | select(.ARN)
    | {time: $time, op: "put", id: "resource:\(.ARN)", type: "Resource", attrs: {arn: .ARN, type, accountId}}
  ),
  {
    time: $time, op: "put", id: .eventID, type: "Event", attrs: .,
    edges: {by: [$identity // empty], on: [$resources[].ARN // empty | "resource:\(.)"]}
  }
