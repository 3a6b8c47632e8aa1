// Choosing a property and a finding. The address ends in `#PROPERTY-FINDING`, both counted from 1.

const PAGE_SIZE = 50;
const LEGEND =
  "Times are in order, but not to scale. Grey: nearby, but no part of the explanation. Dashed: not alive at this time.";
const sourceLines = data.source.split("\n");
const chosen = { property: 0, finding: 0, page: 0 };

const badge = (verdict) => html("span", { class: `badge ${verdict}` }, verdict);

function showList() {
  const words = byId("filter").value.toLowerCase().split(/\s+/);
  const { findings } = data.properties[chosen.property];
  const fits = ({ title, verdict }) => words.every((word) => `${title} ${verdict}`.toLowerCase().includes(word));
  const fitting = [...findings.keys()].filter((index) => fits(findings[index]));
  chosen.page ??= Math.floor(Math.max(0, fitting.indexOf(chosen.finding)) / PAGE_SIZE);
  const first = chosen.page * PAGE_SIZE;
  const entries = fitting.slice(first, first + PAGE_SIZE).map((index) => {
    const { title, verdict } = findings[index];
    const [, time, ids] = title.match(/^([^,]*), (.*)$/s) ?? [title, "", title];
    const detail = html("small", {}, time ? `${verdict} · ${time}` : verdict);
    const entry = html("button", { class: verdict, "data-finding": index }, ids, detail);
    entry.onclick = () => choose(chosen.property, index);
    return entry;
  });
  byId("findings").replaceChildren(...entries);
  const total = fitting.length.toLocaleString("en");
  byId("range").textContent = entries.length ? `${first + 1}–${first + entries.length} of ${total}` : "none";
  byId("earlier").disabled = first === 0;
  byId("later").disabled = first + PAGE_SIZE >= fitting.length;
  markChosen();
  byId("findings").scrollTop = byId("findings").querySelector('[aria-current="true"]')?.offsetTop ?? 0;
}

function markChosen() {
  for (const kind of ["property", "finding"]) {
    for (const button of document.querySelectorAll(`[data-${kind}]`)) {
      button.setAttribute("aria-current", Number(button.dataset[kind]) === chosen[kind]);
    }
  }
}

// The property's lines, and those of definitions that the claims cite.
function showSource([first, last], claims) {
  const cited = new Set(claims.map((claim) => claim.line));
  const own = Array.from({ length: last - first + 1 }, (_, index) => first + index);
  const line = (number) =>
    html("div", { class: cited.has(number) ? "cited" : "" }, html("span", {}, `${number}`), sourceLines[number - 1]);
  byId("source").replaceChildren(...[...new Set([...own, ...cited])].sort((a, b) => a - b).map(line));
}

function showFinding() {
  const property = data.properties[chosen.property];
  const finding = property.findings[chosen.finding];
  const title = html("span", {}, finding?.title ?? "");
  byId("heading").replaceChildren(badge((finding ?? property).verdict), html("strong", {}, property.name), title);
  showSource(property.lines, finding?.claims ?? []);
  byId("drawings").hidden = !finding;
  if (!finding) {
    const text = property.verdict === "holds" ? "Nothing violates it." : "No single match is to blame; see the summary.";
    byId("claims").replaceChildren(html("p", {}, text));
    return;
  }
  const [scene, slider] = [sceneOf(finding), byId("slider")];
  const stops = stopsOf(scene);
  const [moveCursor, redrawGraph] = [drawTimeline(scene, stops, setTime), drawGraph(scene)];
  function setTime(time) {
    slider.value = stops.indexOf(time);
    slider.setAttribute("aria-valuetext", timeText(time));
    byId("now").textContent = `at ${timeText(time)}`;
    moveCursor(time);
    redrawGraph(time);
  }
  const claimLine = (claim) => {
    const attributes = { class: claim.truth, style: `margin-left: ${Math.min(claim.depth, 12) * 14}px` };
    const line = html("button", attributes, html("small", {}, `line ${claim.line}`), withCode(claim.text));
    line.onclick = () => setTime(claim.event ?? claim.time);
    return line;
  };
  byId("claims").replaceChildren(...finding.notes.map((note) => html("p", {}, note)), ...scene.claims.map(claimLine));
  slider.max = stops.length - 1;
  slider.oninput = () => setTime(stops[slider.value]);
  setTime(scene.decisive);
}

// Sets what stands between backticks as code, unless the code has backticks of its own.
function withCode(text) {
  const parts = text.split("`");
  if (parts.length % 2 === 0 || /``|\w\.`\S|[:{(]`\w/.test(text)) return withDates(text);
  return parts.flatMap((part, index) => (index % 2 ? html("code", {}, part) : withDates(part)));
}

// Keeps each date on one line.
function withDates(text) {
  return text.split(/(\d{4}-\d\d-\d\dT[\d:.]+Z)/).map((part, index) => (index % 2 ? html("time", {}, part) : part));
}

function choose(property, finding) {
  const isOther = property !== chosen.property;
  Object.assign(chosen, { property, finding });
  try {
    history.replaceState(null, "", `#${property + 1}-${finding + 1}`);
  } catch {
    // A page that is shown inside another, as CI systems do, may have no address to change.
  }
  if (isOther) turnTo(null);
  markChosen();
  showFinding();
}

// Shows a page of the list or, for `null`, the one with the chosen finding.
function turnTo(page) {
  chosen.page = page;
  showList();
}

function followAddress() {
  const [property, finding] = location.hash.slice(1).split("-").map((number) => number - 1);
  const verdicts = ["violated", "depends", "unknown", "pending", "holds"];
  const firsts = verdicts.map((verdict) => data.properties.findIndex((one) => one.verdict === verdict));
  chosen.property = data.properties[property] ? property : firsts.find((index) => index >= 0);
  chosen.finding = data.properties[chosen.property].findings[finding] ? finding : 0;
  turnTo(null);
  showFinding();
}

for (const button of document.querySelectorAll("[data-property]")) {
  button.onclick = () => choose(Number(button.dataset.property), 0);
}
byId("filter").oninput = () => turnTo(0);
byId("earlier").onclick = () => turnTo(chosen.page - 1);
byId("later").onclick = () => turnTo(chosen.page + 1);
byId("legend").textContent = LEGEND;
addEventListener("hashchange", followAddress);
document.querySelector("main").hidden = false;
followAddress();
