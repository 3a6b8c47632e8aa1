// Lifetimes and windows on a shared axis.

const TIMELINE = { top: 24, row: 20, line: 15, inset: 40, widestLabels: 0.4 };

/** @typedef {{kind: string, label: string, marks: (y: number) => Child}} Lane */
/** @typedef {(stop: number) => number} Axis */

/**
 * The stops that the explanation speaks of, the most telling first.
 * @param {Scene} scene
 */
function keyStops({ opens, claims }) {
  const stops = claims.flatMap(({ bars = [], stop }) => [...bars.flatMap(([, from, to]) => [from, to]), stop]);
  return [...new Set([opens, ...stops])].filter((stop) => stop !== null);
}

/**
 * Where each stop is. Long gaps are cut and short ones widened, so that a second's delay shows beside a month's wait.
 * @type {(scene: Scene, left: number, right: number) => Axis}
 */
function axisOf(scene, left, right) {
  const offsets = scene.stops.map(([, offset]) => offset);
  const key = keyStops(scene).map((stop) => offsets[stop]);
  const longest = Math.max(...key) - Math.min(...key) || Infinity;
  const gaps = offsets.slice(1).map((offset, index) => Math.min(offset - offsets[index], longest));
  const [total, positions] = [gaps.reduce((sum, gap) => sum + gap, 0), [left + TIMELINE.inset]];
  for (const gap of gaps) {
    const share = total > 0 ? (0.55 * gap) / total + 0.45 / gaps.length : 1 / gaps.length;
    positions.push(positions[positions.length - 1] + share * (right - left - 2 * TIMELINE.inset));
  }
  return (stop) => positions[stop] ?? (stop < 0 ? left : right);
}

/**
 * A line for each stop, and labels for as many as there is room for. A date has its day above its time of day.
 * @type {(scene: Scene, x: Axis, bottom: number) => Child}
 */
function ticks(scene, x, bottom) {
  /** @type {[number, number][]} */
  const taken = [];
  return [...new Set([...keyStops(scene), ...scene.stops.keys()])].map((stop) => {
    const [text] = scene.stops[stop];
    const lines = text.match(/^(\d+-\d\d-\d\d)T(.*)Z$/)?.slice(1) ?? [text];
    const half = Math.max(...lines.map((line) => widthOf(line))) / 2 + 3;
    const fits = taken.every(([middle, other]) => Math.abs(middle - x(stop)) >= half + other);
    if (fits) taken.push([x(stop), half]);
    return svg(
      "g",
      { class: "tick" },
      svg("line", { x1: x(stop), x2: x(stop), y1: TIMELINE.top, y2: bottom + (fits ? 4 : 0) }),
      fits ? lines.map((line, row) => svg("text", { x: x(stop), y: bottom + 17 + TIMELINE.line * row }, line)) : null,
    );
  });
}

/** @type {(x: Axis, from: number | null, to: number | null, attributes: Attributes, title: string) => Element} */
function timeBar(x, from, to, attributes, title) {
  const [left, right] = [x(from ?? -1), x(to ?? Infinity)];
  return svg("rect", { ...attributes, x: left, width: Math.max(right - left, 2), rx: 3 }, svg("title", {}, title));
}

/**
 * A lane for each stretch of the claims, and one for each element that is involved or is a node.
 * @type {(scene: Scene, x: Axis) => Lane[]}
 */
function lanesOf(scene, x) {
  /** @type {Map<string, Lane>} */
  const stretches = new Map();
  for (const { line, bars = [] } of scene.claims) {
    for (const [kind, from, to, text] of bars) {
      const label = { fails: "the rule fails", outage: "its goal is false", window: `window of line ${line}` }[kind];
      stretches.set(label + text, {
        kind,
        label,
        marks: (y) => timeBar(x, from, to, { class: kind, y: y - 6, height: 12 }, text),
      });
    }
  }
  /** @type {(element: Life) => Lane} */
  const life = (element) => {
    const { born, died, ends, involved, values } = element;
    const title = `from ${scene.stops[born][0]}${died === undefined ? "" : ` until ${scene.stops[died][0]}`}`;
    const [height, changes] = [
      ends ? 4 : 10,
      new Set(values.flatMap(([stop, , , isSetThen]) => (isSetThen ? stop : []))),
    ];
    return {
      kind: involved ? "involved" : "around",
      label: describe(scene, element, scene.opens),
      marks: (y) => [
        timeBar(x, born, died ?? null, { class: "life", y: y - height / 2, height }, title),
        [...changes].map((stop) =>
          svg(
            "circle",
            { class: "change", cx: x(stop), cy: y, r: 3 },
            svg("title", {}, `changes at ${scene.stops[stop][0]}`),
          ),
        ),
        died === undefined ? null : svg("path", { class: "deletion", d: `M${x(died) - 4} ${y - 4}l8 8m0 -8l-8 8` }),
      ],
    };
  };
  return [...stretches.values(), ...scene.elements.filter(({ involved, ends }) => involved || !ends).map(life)];
}

/**
 * Draws the timeline. Labels stand beside their lanes if there is room, and else above them. A click chooses a stop.
 * @type {(scene: Scene, choose: Painter) => Painter}
 */
function drawTimeline(scene, choose) {
  const [picture, width, { top }] = [byId("timeline"), byId("drawings").clientWidth, TIMELINE];
  const lanes = lanesOf(scene, (stop) => x(stop));
  const labelWidth = Math.max(0, ...lanes.map(({ label }) => widthOf(label))) + 10;
  const isBeside = labelWidth <= TIMELINE.widestLabels * width;
  const x = axisOf(scene, isBeside ? labelWidth : 0, width);

  let bottom = top;
  const rows = lanes.map(({ kind, label, marks }) => {
    const texts = (isBeside ? [label] : wrapped(label, width)).map((line) => {
      const text = svg(
        "text",
        isBeside ? { x: labelWidth - 10, y: bottom + 14, "text-anchor": "end" } : { y: bottom + 14 },
        line,
      );
      if (!isBeside) bottom += TIMELINE.line;
      return text;
    });
    bottom += TIMELINE.row;
    return svg("g", { class: `row ${kind}` }, texts, marks(bottom - TIMELINE.row / 2));
  });

  const whole = { y: top, height: bottom - top };
  const windows = new Map(scene.claims.flatMap(({ bars = [] }) => bars).map((bar) => [bar.join(), bar]));
  const bands = [...windows.values()].map(([kind, from, to, text]) =>
    kind === "window" && from !== null && to !== null ? timeBar(x, from, to, { class: "band", ...whole }, text) : null,
  );
  const after = data.open ? "unknown future" : "after the trace's end";
  const beyond = [
    timeBar(x, scene.end, null, whole, after),
    svg("text", { x: width, y: top - 9, "text-anchor": "end" }, after),
  ];
  const cursor = svg("g", { id: "cursor" }, svg("path", { d: `M0 ${top}V${bottom}M-4 ${top - 6}h8l-4 6z` }));
  withAttributes(picture, { width, height: bottom + 38 });
  refill(
    picture,
    scene.end === null ? null : svg("g", { class: "beyond" }, beyond),
    bands,
    ticks(scene, x, bottom),
    rows,
    cursor,
  );
  picture.onclick = ({ clientX }) => {
    /** @param {number} stop */
    const distance = (stop) => Math.abs(x(stop) - clientX + picture.getBoundingClientRect().left);
    choose([...scene.stops.keys()].reduce((best, stop) => (distance(stop) < distance(best) ? stop : best)));
  };
  return (stop) => cursor.setAttribute("transform", `translate(${x(stop)} 0)`);
}
