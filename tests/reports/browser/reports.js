// Writes the reports that the tests open. `TEMPOGRAPH` names the command.

import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { mkdtempSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { pathToFileURL } from "node:url";

export const folder = mkdtempSync(join(tmpdir(), "tempograph-"));

const example = (name) => resolve("examples/refunds", name);

function file(name, text) {
  writeFileSync(join(folder, name), text);
  return name;
}

function report(name, ...words) {
  const command = resolve(process.env.TEMPOGRAPH ?? "target/debug/tempograph");
  const outputs = ["--encoding", "ground", "--report", `${name}.html`, "--csv", `${name}.csv`];
  const run = spawnSync(command, ["check", ...words, ...outputs], { cwd: folder, encoding: "utf8" });
  assert.ok([0, 1, 3].includes(run.status), run.error ?? run.stderr);
  return pathToFileURL(join(folder, `${name}.html`)).href;
}

// Patient n waits n minutes too long for antibiotics if n is even, which is on the ward "north". Every tenth gets
// none. Every third is not seen by a doctor.
function ward(patients) {
  const rows = patients.flatMap((number) => {
    const name = { 2: "A", 6: "LA", 12: "AA" }[number] ?? `P${number}`;
    const at = (minutes) => new Date(Date.UTC(2025, 0, number, 8, minutes)).toISOString();
    const row = (activity, minutes) => `${name},${activity},${at(minutes)},${number % 2 ? "south" : "north"},${number}`;
    const antibiotics = row("Intravenous Antibiotics", number % 2 ? 30 : 60 + number);
    return [row("Emergency Room Sepsis Triage", 0), number % 10 ? antibiotics : [], number % 3 ? row("Seen", 5) : []];
  });
  return ["case,activity,timestamp,ward,age", ...rows.flat()].join("\n");
}

const triage = 'forall new (t:Event {activity: "Emergency Room Sepsis Triage"})-[:of]->(c:Case)';
const wardRules = file(
  "ward.mtgl",
  `property treated: ${triage} { exists new[0, 1h] (:Event {activity: "Intravenous Antibiotics"})-[:of]->(c) }
property seen: ${triage} { eventually[0, 1h] exists (:Event {activity: "Seen"})-[:of]->(c) }
property aged: ${triage} { t.age > 0 }`,
);
const patients = Array.from({ length: 130 }, (_, index) => index + 1);

// In round n, a pod of size 10 + n overfills the host for 20 s, during which the host is down.
const rounds = Array.from({ length: 60 }, (_, index) => index + 1).map(
  (n) =>
    `@${100 * n} + (big${n}:Pod {size: ${10 + n}})-[:on]->(H)\nset H {up: false}\n@${100 * n + 20} - big${n}\nset H {up: true}`,
);
const loads = ["@91 set H {load: 1}", "@92 set H {load: 9}", "@93 set H {load: 0}"];
const smallPods = [1, 2, 3, 4, 5, 6, 7].map((n) => `+ (small${n}:Pod {size: 1})-[:on]->(H)`);
const hostRules = file(
  "host.mtgl",
  `property fits: always forall (h:Host) { sum(p.size for (p:Pod)-[:on]->(h)) <= 10 }
property recovers: always forall (h:Host) { eventually[0, 5] h.up = true }
property climbs: always[90, 130] forall (h:Host) { count((:Pod)) + h.load <= 7 }
property few: always count((:Pod)) <= 7
property stays: forall ended (p:Pod) { p.size < 70 }`,
);
const host = file("host.trace", ["@0 + (H:Host {up: true, load: 0})", ...smallPods, ...loads, ...rounds].join("\n"));

export const hostile = "=</script><img src=x onerror=alert(1)><!--]]>&amp;\"',";
const hostileLine = { time: 0, op: "add", id: hostile, type: hostile, attrs: { k: hostile, [hostile]: 1 } };

export const reports = {
  ward: report("ward", wardRules, file("ward.log.csv", ward(patients))),
  // The same log later on: a patient has gone, and a worse case has come.
  newer: report("newer", wardRules, file("newer.log.csv", ward([...patients.filter((n) => n !== 4), 132]))),
  host: report("host", hostRules, host),
  refunds: report("refunds", example("rules.mtgl"), example("log.csv"), "--open"),
  skew: report("skew", example("rules.mtgl"), example("log.csv"), "--skew", "20h", "--property", "decided_in_time"),
  timeout: report("timeout", hostRules, host, "--timeout", "0.000000001"),
  unsure: report(
    "unsure",
    file("unsure.mtgl", "property done: forall new (j:Job) { exists new[0, 10] (:Result)-[:of]->(j) }"),
    file("unsure.trace", "unknown t: real\nassume t <= 12\n@1 + (a:Job)\n@t + (r:Result)-[:of]->(a), (b:Job)"),
  ),
  hostile: report(
    "hostile",
    file("hostile.mtgl", 'property `<b>"&]]>`: forall new (x) { x.k = "</script><b>" or eventually exists (`<i>`) }'),
    file("hostile.jsonl", JSON.stringify(hostileLine)),
  ),
};
