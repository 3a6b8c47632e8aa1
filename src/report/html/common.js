// The data, and what all drawings share. Text from the user's files only ever goes into text nodes.

const byId = (id) => document.getElementById(id);
const data = JSON.parse(byId("data").textContent);

// From here on a time is its place in `data.times`, so comparing times is exact.
const places = [];
data.times.forEach(([key], place) => (places[key] = place));
const timeText = (time) => data.times[time][1];
const timeOffset = (time) => data.times[time][2];
const traceEnd = places[data.end];

function fill(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.append(...children.flat().filter((child) => child != null));
  return element;
}
const html = (tag, attributes, ...children) => fill(document.createElement(tag), attributes, children);
const svg = (tag, attributes, ...children) =>
  fill(document.createElementNS(byId("graph").namespaceURI, tag), attributes, children);

// Cuts out the middle, since ids often differ only at their ends.
function shorten(text, length) {
  const [characters, head] = [[...text], Math.floor(length / 2)];
  return characters.length > length ? characters.toSpliced(head, characters.length - length + 1, "…").join("") : text;
}

// The elements and claims of a finding, with places for times.
function sceneOf(finding) {
  const element = (key, name, isInvolved) => {
    const life = data.elements[key];
    const placed = (changes = []) => changes.map(([time, ...rest]) => [places[time], ...rest]);
    const [born, died] = [places[life.born], places[life.died] ?? Infinity];
    return { ...life, key, name, isInvolved, born, died, values: placed(life.values), renames: placed(life.renames) };
  };
  const stretch = ([from, to]) => ({
    from: from ? places[from[0]] : -Infinity,
    to: to ? places[to[0]] : Infinity,
    text:
      (from ? (from[1] ? "[" : "(") + timeText(places[from[0]]) : "(-inf") +
      ", " +
      (to ? timeText(places[to[0]]) + (to[1] ? "]" : ")") : "inf)"),
  });
  const claims = finding.claims.map((claim) => ({
    ...claim,
    time: places[claim.time],
    event: places[claim.event],
    window: claim.window && stretch(claim.window),
    fails: (claim.fails ?? []).map(stretch),
  }));
  const elements = [
    ...finding.involved.map(([key, name]) => element(key, name, true)),
    ...finding.around.map((key) => element(key, null, false)),
  ];
  const time = claims[0]?.time ?? places[finding.time];
  const last = claims.findLast((claim) => claim.depth > 0 && claim.event !== undefined);
  const decisive = claims[0]?.fails.length ? time : (last?.event ?? claims[0]?.event ?? time);
  return { claims, elements, time, decisive, byKey: new Map(elements.map((one) => [one.key, one])) };
}

const isAlive = (element, time) => element.born <= time && time < element.died;
const idAt = (element, time) => element.renames.findLast(([since]) => since <= time)?.[1] ?? element.id;

// Each key with its value at a time, and since when it has it.
function valuesAt(element, time) {
  const values = new Map();
  for (const [since, key, value] of element.values) {
    if (since > time) break;
    if (value === null) values.delete(key);
    else values.set(key, { value, since });
  }
  return values;
}

// An element's type. The events of a log all have the same, so there the activity is added.
function kindOf(element) {
  const activity = element.values.find(([, key]) => key === "activity")?.[2];
  return element.type === "Event" && activity ? `Event ${activity}` : element.type;
}

function labelOf(scene, element, time) {
  const [from, to] = (element.ends ?? []).map((end) => idAt(scene.byKey.get(end), time));
  const what = element.ends ? `${from} –${element.type}→ ${to}` : `${idAt(element, time)} : ${kindOf(element)}`;
  return element.name ? `${element.name} = ${what}` : what;
}
