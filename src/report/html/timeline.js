// Lifetimes and windows on a shared axis.

const TIMELINE = { width: 960, left: 220, right: 930, top: 22, row: 20, letter: 6.4 };
// The most changes of one element, and failing stretches of one claim, that the slider stops at.
const MOST_CHANGES = 16;
const MOST_STRETCHES = 40;

// The times after its birth at which an element changes: those closest to `time`.
function changesNear(element, time) {
  const all = [...new Set([...element.values, ...element.renames].map(([since]) => since))];
  const later = all.filter((since) => since > element.born).sort((a, b) => a - b);
  const before = later.filter((since) => since < time).length;
  const first = Math.max(0, Math.min(before - MOST_CHANGES / 2, later.length - MOST_CHANGES));
  return later.slice(first, first + MOST_CHANGES);
}

// The times that the explanation speaks of, the most telling first.
function keyTimes(scene) {
  const ends = (stretch) => (stretch ? [stretch.from, stretch.to] : []);
  const times = scene.claims.flatMap((claim) => [
    ...ends(claim.window),
    claim.event,
    ...claim.fails.slice(0, MOST_STRETCHES).flatMap(ends),
    claim.time,
  ]);
  return [...new Set([scene.decisive, scene.time, ...times])].filter(Number.isFinite);
}

// The times at which the slider stops.
function stopsOf(scene) {
  const changes = scene.elements.flatMap((one) => [one.born, one.died, ...changesNear(one, scene.decisive)]);
  const stops = new Set([...keyTimes(scene), ...changes].filter(Number.isFinite));
  if (Math.max(...stops) > traceEnd || data.open) stops.add(traceEnd);
  return [...stops].sort((a, b) => a - b);
}

// Long gaps are cut and short ones widened, so that a second's delay shows beside a month's wait.
function axisOf(scene, stops) {
  const offsets = keyTimes(scene).map(timeOffset);
  const longest = Math.max(...offsets) - Math.min(...offsets) || Infinity;
  const gaps = stops.slice(1).map((stop, index) => Math.min(timeOffset(stop) - timeOffset(stops[index]), longest));
  const total = gaps.reduce((sum, gap) => sum + gap, 0);
  const shares = gaps.map((gap) => (total > 0 ? (0.55 * gap) / total + 0.45 / gaps.length : 1 / gaps.length));
  const [first, last] = [TIMELINE.left + 24, TIMELINE.right - 40];
  const positions = new Map([[stops[0], first]]);
  shares.forEach((share, index) => positions.set(stops[index + 1], positions.get(stops[index]) + share * (last - first)));
  return (time) => positions.get(time) ?? (time < stops[0] ? TIMELINE.left : TIMELINE.right);
}

// Labels for as many stops as there is room for. A date has its day above its time of day.
function ticks(scene, stops, x, bottom) {
  const taken = [];
  return [...new Set([...keyTimes(scene), ...stops])].map((stop) => {
    const lines = timeText(stop).match(/^(\d+-\d\d-\d\d)T(.*)Z$/)?.slice(1) ?? [shorten(timeText(stop), 20)];
    const half = (Math.max(...lines.map((line) => line.length)) * TIMELINE.letter) / 2 + 3;
    const fits = taken.every(([middle, other]) => Math.abs(middle - x(stop)) >= half + other);
    if (fits) taken.push([x(stop), half]);
    return svg(
      "g",
      { class: "tick" },
      svg("line", { x1: x(stop), x2: x(stop), y1: TIMELINE.top, y2: bottom + (fits ? 4 : 0) }),
      fits ? lines.map((line, row) => svg("text", { x: x(stop), y: bottom + 16 + 12 * row }, line)) : null,
    );
  });
}

// Draws the timeline, and returns the function that moves its cursor. A click calls `choose` with a stop.
function drawTimeline(scene, stops, choose) {
  const [x, rows, bands] = [axisOf(scene, stops), [], []];
  const nextTop = () => TIMELINE.top + rows.length * TIMELINE.row;
  const bar = (from, to, y, height, kind, title) =>
    svg("rect", { class: kind, x: x(from), width: Math.max(x(to) - x(from), 2), y, height, rx: 3 }, svg("title", {}, title));
  const addRow = (kind, label, ...marks) => {
    const place = { x: TIMELINE.left - 10, y: nextTop() + 14 };
    rows.push(svg("g", { class: `row ${kind}` }, svg("text", place, shorten(label, 30), svg("title", {}, label)), ...marks));
  };
  const addStretches = (kind, label, stretches) => {
    const bars = stretches.map((one) => bar(one.from, one.to, nextTop() + 4, 12, kind, one.text));
    addRow(kind, label, bars);
  };

  const seen = new Set();
  for (const { line, window, fails } of scene.claims) {
    if (fails.length) {
      const more = fails.length > MOST_STRETCHES ? ` (first ${MOST_STRETCHES} of ${fails.length})` : "";
      addStretches("fails", `fails${more}`, fails.slice(0, MOST_STRETCHES));
    }
    if (window && !seen.has(line + window.text)) {
      seen.add(line + window.text);
      addStretches("window", `window of line ${line}`, [window]);
      if (Number.isFinite(window.from) && Number.isFinite(window.to)) bands.push(window);
    }
  }
  for (const element of scene.elements.filter((one) => one.isInvolved || !one.ends)) {
    const [y, isDeleted] = [nextTop(), element.died < Infinity];
    const title = `from ${timeText(element.born)}` + (isDeleted ? ` until ${timeText(element.died)}` : "");
    const height = element.ends ? 4 : 10;
    addRow(
      element.isInvolved ? "involved" : "around",
      labelOf(scene, element, scene.time),
      bar(element.born, element.died, y + 10 - height / 2, height, "life", title),
      changesNear(element, scene.decisive).map((time) =>
        svg("circle", { class: "change", cx: x(time), cy: y + 10, r: 3 }, svg("title", {}, `changes at ${timeText(time)}`)),
      ),
      isDeleted ? svg("path", { class: "deletion", d: `M${x(element.died) - 4} ${y + 6}l8 8m0 -8l-8 8` }) : null,
    );
  }

  const [top, bottom] = [TIMELINE.top, nextTop() + 4];
  const cursor = svg("g", { id: "cursor" }, svg("path", { d: `M0 ${top}V${bottom}M-4 ${top - 6}h8l-4 6z` }));
  const beyond = svg(
    "g",
    { class: "beyond" },
    bar(traceEnd, Infinity, top, bottom - top, "", "after the trace's end"),
    svg("text", { x: TIMELINE.right, y: top - 8 }, data.open ? "unknown future" : "after the trace's end"),
  );
  const picture = byId("timeline");
  picture.setAttribute("viewBox", `0 0 ${TIMELINE.width} ${bottom + 34}`);
  picture.replaceChildren(
    ...(stops.includes(traceEnd) ? [beyond] : []),
    ...bands.map((band) => bar(band.from, band.to, top, bottom - top, "band", band.text)),
    ...ticks(scene, stops, x, bottom),
    ...rows,
    cursor,
  );
  picture.onclick = (click) => {
    const at = new DOMPoint(click.clientX, click.clientY).matrixTransform(picture.getScreenCTM().inverse()).x;
    choose(stops.reduce((best, stop) => (Math.abs(x(stop) - at) < Math.abs(x(best) - at) ? stop : best)));
  };
  return (time) => cursor.setAttribute("transform", `translate(${x(time)} 0)`);
}
