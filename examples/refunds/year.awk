# Makes up a year of refunds for rules.mtgl: `awk -f year.awk > year.csv`.
# Large amounts take longer, and so does everything in August.

# A number in [0, 1). Unlike `rand`, it is the same in every awk.
function random() {
  seed = seed * 16807 % 2147483647
  return seed / 2147483647
}

# The date of a minute of 2025, or of early 2026.
function date(minute,    day, month, lengths) {
  split("31 28 31 30 31 30 31 31 30 31 30 31 31 28", lengths)
  day = int(minute / 1440)
  for (month = 0; day >= lengths[month + 1]; month++) day -= lengths[month + 1]
  return sprintf("%d-%02d-%02d %02d:%02d", 2025 + month / 12, month % 12 + 1, day + 1, minute % 1440 / 60, minute % 60)
}

BEGIN {
  seed = 20250303
  split("ana ben cleo dev", clerks)
  print "case,activity,timestamp,resource,amount,outcome"
  for (minute = 0; minute < 360 * 1440; minute += int(random() * 900)) {
    refund = "R" ++count
    amount = 10 + int(990 * random() ^ 2)
    isAugust = minute > 212 * 1440 && minute < 243 * 1440
    wait = 120 + int((2400 + 7 * amount) * (isAugust ? 2 : 1) * random() ^ 1.5)
    checker = int(4 * random())
    decider = random() < 0.02 ? checker : (checker + 1) % 4
    print refund ",Request," date(minute) ",web," amount ","
    print refund ",Check," date(minute + int(wait / 2)) "," clerks[checker + 1] ",,"
    if (random() < 0.02) continue
    print refund ",Decide," date(minute + wait) "," clerks[decider + 1] ",,yes"
    print refund ",Pay," date(minute + wait + 400) ",bank," amount ","
  }
}
