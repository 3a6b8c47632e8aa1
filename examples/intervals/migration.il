# Moving a database to a new server in one night. Times are minutes after 22:00.
const morning: 480

interval backup: lasts 90..120
interval provision: lasts 60
interval restore: lasts 150
interval freeze                      # no writes: this is the downtime
interval catch_up: lasts 20..40
interval verify: lasts 30
interval switch: lasts 10
interval billing: [240, 300]         # a batch job that needs to write
bool second_admin

group prepare: backup, provision
group cutover: catch_up, verify, switch

edge ready: prepare -> restore as precedes
edge fresh: restore -> catch_up as precedes(J <= 15)
edge checked: catch_up -> verify as precedes
edge approved: verify -> switch as precedes
constraint frozen: cutover within freeze
constraint writable: disjoint(freeze, billing)
constraint staffing: not second_admin implies disjoint(backup, provision)
constraint deadline: end(freeze) <= morning

minimize earliest_finish: end(freeze) given not second_admin
query latest_start: start(backup) <= ?latest
check billing_first: billing precedes freeze
relations restore_and_billing: restore, billing
possible done_by_three: end(switch) <= 300
