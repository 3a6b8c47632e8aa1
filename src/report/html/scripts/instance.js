// The chosen instance: its property, its explanation, and its drawings at the time that the slider chooses.

const sourceLines = data.source.split("\n");

/**
 * The property's lines, and those of definitions that the claims cite.
 * @param {Step[]} claims
 */
function showSource(claims) {
  const [[first, last], cited] = [view.listing.lines, new Set(claims.map(({ line }) => line))];
  const own = Array.from({ length: last - first + 1 }, (_, index) => first + index);
  const lines = [...new Set([...own, ...cited])].sort((one, other) => one - other);
  refill(
    byId("source"),
    lines.map((line) =>
      html("div", { class: cited.has(line) ? "cited" : "" }, html("span", {}, `${line}`), sourceLines[line - 1]),
    ),
  );
}

/**
 * Sets what stands between backticks as code, unless the code has backticks of its own.
 * @type {(text: string) => Child}
 */
function withCode(text) {
  const parts = text.split("`");
  if (parts.length % 2 === 0 || /``|\w\.`\S|[:{(]`\w/.test(text)) return withDates(text);
  return parts.map((part, index) => (index % 2 ? html("code", {}, part) : withDates(part)));
}

/**
 * Keeps each date on one line.
 * @type {(text: string) => Child}
 */
const withDates = (text) =>
  text.split(/(\d{4}-\d\d-\d\dT[\d:.]+Z)/).map((part, index) => (index % 2 ? html("time", {}, part) : part));

/**
 * The choice among the stretches in which a match fails.
 * @param {Drawing | undefined} drawing
 */
function showStretches(drawing) {
  const select = /** @type {HTMLSelectElement} */ (byId("stretch"));
  byId("stretches").hidden = !drawing || drawing.stretches.length + drawing.unlisted < 2;
  if (!drawing) return;
  const { stretches, unlisted, worst } = drawing;
  const more = unlisted > 0 ? `, of which ${counted(stretches.length)} are listed` : "";
  byId("stretch-count").textContent = `It fails in ${counted(stretches.length + unlisted)} stretches${more}:`;
  // While the reader goes through the options, they must stay as they are.
  if (document.activeElement !== select || select.length !== stretches.length) {
    refill(
      select,
      stretches.map((text, index) => html("option", {}, index === worst ? `${text}, the worst` : text)),
    );
  }
  select.selectedIndex = view.stretch ?? worst;
  select.onchange = () => change(() => (view.stretch = select.selectedIndex), "stretches");
}

/**
 * What stands in place of a scene.
 * @type {(row: Row | undefined, drawing: Drawing | undefined) => string[]}
 */
function withoutScene(row, drawing) {
  const { rows, listed, verdict } = view.listing;
  if (view.notice) return [view.notice];
  if (!row && rows.length < listed)
    return ["None of the instances in this page fits the filter. `--csv` lists the others."];
  if (!row && rows.length > 0) return ["No instance of this property fits the filter."];
  if (!row) return [verdict === "holds" ? "Nothing violates it." : "No single match is to blame; see the summary."];
  if (drawing?.stretches.length) {
    return ["This stretch was not drawn, for lack of room or time. To see it, check again with `--at` at its start."];
  }
  const reason = row.cells[row.cells.length - 1].replace(/^'/, "");
  return [
    reason,
    "Only the worst instances are drawn. `--json` explains them all, and `tempograph shrink --match` any one.",
  ];
}

/** @param {Scene} scene */
function showScene(scene) {
  const slider = inputById("slider");
  const painters = [drawTimeline(scene, goTo), drawGraph(scene), drawValues(scene)];
  /** @type {Painter} */
  function goTo(stop) {
    slider.valueAsNumber = stop;
    slider.setAttribute("aria-valuetext", scene.stops[stop][0]);
    byId("now").textContent = `at ${scene.stops[stop][0]}`;
    painters.forEach((paint) => paint(stop));
  }
  const notes = scene.notes.map(([text, stop]) =>
    button({ class: "note" }, () => goTo(stop ?? scene.opens), withCode(text)),
  );
  const claims = scene.claims.map(({ truth, depth, line, text, stop }) => {
    const attributes = { class: truth, style: `--depth: ${Math.min(depth, 8)}` };
    return button(attributes, () => goTo(stop), html("small", {}, `line ${line}`), " ", withCode(text));
  });
  refill(byId("claims"), asOneTabStop([...notes, ...claims]));
  slider.max = `${scene.stops.length - 1}`;
  slider.oninput = () => goTo(slider.valueAsNumber);
  goTo(scene.opens);
}

function showInstance() {
  const { name, names, lasting, verdict, rows, drawings } = view.listing;
  /** @type {[Row | undefined, Drawing | undefined]} */
  const [row, drawing] = [rows[view.row], drawings[view.row]];
  const scene = drawing?.scenes[view.stretch ?? drawing.worst];
  const ids = (row?.labels ?? row?.ids ?? []).map((id, place) => `, ${names[place]} = ${id}`);
  const title = html("span", {}, row ? withDates(`${lasting ? "born at" : "at"} ${row.time}${ids.join("")}`) : null);
  refill(byId("heading"), badge(row?.verdict ?? verdict), html("strong", {}, name), title);
  showSource(scene?.claims ?? []);
  showStretches(drawing);
  byId("drawings").hidden = !scene;
  if (scene) return showScene(scene);
  const texts = withoutScene(row, drawing).map((text) =>
    html("p", view.notice ? { role: "alert" } : {}, withCode(text)),
  );
  refill(byId("claims"), texts);
}
