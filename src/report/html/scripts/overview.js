// The charts of a property. Each bar is a button that filters the list.

/** The attribute that is charted for each property. @type {Map<Listing, Chart>} */
const chosenAttributes = new Map();

/**
 * @param {Chart} chart
 * @param {(group: Group) => [Attributes, ...Child[]]} look
 */
function barsOf(chart, look) {
  const bars = chart.groups.map((group, index) => {
    const [attributes, ...children] = look(group);
    const toggle = () =>
      change(() => (view.groups.get(chart) === index ? view.groups.delete(chart) : view.groups.set(chart, index)));
    const place = { "data-chart": view.listing.charts.indexOf(chart), "data-group": index };
    return button({ ...attributes, ...place }, toggle, children);
  });
  return asOneTabStop(bars);
}

/** @param {Group} group */
const rateOf = ({ all, failing }) => `${counted(failing)} of ${counted(all)} fail (${percent(failing, all)})`;

/**
 * A bar on a line of its own, between its label and its figures.
 * @type {(label: string, share: number, figures: string) => [Attributes, ...Child[]]}
 */
const barLine = (label, share, figures) => [
  { class: "bar" },
  html("span", {}, label),
  html("span", { class: "track" }, html("span", { style: `width: ${share > 0 ? Math.max(1, 100 * share) : 0}%` })),
  html("span", {}, figures),
];

/** @param {Chart} chart */
function shareCard(chart) {
  const [{ checked }, failing] = [view.listing, chart.groups.reduce((sum, group) => sum + group.failing, 0)];
  const total = chart.groups.reduce((sum, group) => sum + group.all, 0);
  const headline =
    checked === null
      ? [html("strong", {}, counted(failing)), " fail. A limit kept the instances from being counted."]
      : [html("strong", {}, percent(failing, checked)), ` ${counted(failing)} of ${counted(checked)} fail`];
  const bars = barsOf(chart, ({ label, all }) => {
    const [, ...parts] = barLine(label, all / total, counted(all));
    return [{ class: `bar ${label}` }, parts];
  });
  return html(
    "section",
    { id: "share" },
    html("h3", {}, "Share of failures"),
    html("p", {}, headline),
    html("div", { class: "bars" }, bars),
  );
}

/** @param {Chart} chart */
function timeCard(chart) {
  const most = Math.max(...chart.groups.map(({ all }) => all));
  /** @param {number} count */
  const height = (count) => `height: ${count > 0 ? Math.max(1.5, (100 * count) / most) : 0}%`;
  const columns = barsOf(chart, (group) => [
    { title: `${group.label}: ${rateOf(group)}`, "aria-label": `${group.label}: ${rateOf(group)}` },
    html("span", { style: height(group.all) }),
    html("span", { class: "failing", style: height(group.failing) }),
  ]);
  const ends = [chart.groups[0].label.split(" to ")[0], chart.groups[chart.groups.length - 1].label.split(" to ")[1]];
  return html(
    "section",
    { id: "over-time" },
    html("h3", {}, chart.title),
    html("small", {}, `Red: failing. Grey: all, up to ${counted(most)} in a bar.`),
    html("div", { class: "columns" }, columns),
    html(
      "div",
      { class: "axis" },
      ends.map((end) => html("small", {}, end)),
    ),
  );
}

/** @param {Chart} chart */
function breachCard(chart) {
  const most = Math.max(...chart.groups.map(({ all }) => all));
  const bars = barsOf(chart, ({ label, all }) => barLine(label, all / most, counted(all)));
  return html("section", { id: "breaches" }, html("h3", {}, chart.title), html("div", { class: "bars" }, bars));
}

/**
 * How clearly the failure rate differs between the groups: chi-squared, less what chance gives, in standard deviations.
 * @param {Chart} chart
 */
function contrastOf({ groups }) {
  const rate = groups.reduce((sum, one) => sum + one.failing, 0) / groups.reduce((sum, one) => sum + one.all, 0);
  const squares = groups.reduce((sum, { all, failing }) => sum + (failing - rate * all) ** 2 / all, 0);
  // Where the values with the most failures were picked from many, they differ by that choice alone.
  const isPicked = groups.some(({ label }) => / other values\)$/.test(label));
  return isPicked ? -Infinity : (squares / (rate * (1 - rate)) - groups.length) / Math.sqrt(groups.length) || 0;
}

/** @param {Chart[]} charts */
function attributeCard(charts) {
  const [{ listing }, bars] = [view, html("div", { class: "bars" })];
  const options = charts.map(({ title }) => html("option", {}, title));
  const select = /** @type {HTMLSelectElement} */ (html("select", { id: "attribute" }, options));
  /** @param {Chart} chart */
  const show = (chart) => {
    chosenAttributes.set(listing, chart);
    select.selectedIndex = charts.indexOf(chart);
    /** @param {Group} group */
    const figures = ({ failing, all }) => `${percent(failing, all)} of ${counted(all)}`;
    refill(
      bars,
      barsOf(chart, (group) => barLine(group.label, group.failing / group.all, figures(group))),
    );
  };
  const telling = charts.reduce((best, chart) => (contrastOf(chart) > contrastOf(best) ? chart : best));
  show(chosenAttributes.get(listing) ?? charts.find((chart) => view.groups.has(chart)) ?? telling);
  select.onchange = () => {
    show(charts[select.selectedIndex]);
    markGroups();
  };
  return html("section", { id: "attributes" }, html("h3", {}, html("label", {}, "Failure rate by ", select)), bars);
}

function showOverview() {
  const { charts } = view.listing;
  /** @param {Chart["kind"]} kind */
  const ofKind = (kind) => charts.filter((chart) => chart.kind === kind && chart.groups.length > 0);
  const attributes = ofKind("attribute");
  const cards = [
    ...ofKind("verdict").map(shareCard),
    ...ofKind("time").map(timeCard),
    ...ofKind("breach").map(breachCard),
    ...(attributes.length > 0 ? [attributeCard(attributes)] : []),
  ];
  refill(byId("overview"), cards).hidden = cards.length === 0;
}

/** Shows which bars filter the list. */
function markGroups() {
  for (const bar of byId("overview").querySelectorAll("button")) {
    const chosen = view.groups.get(view.listing.charts[Number(bar.dataset.chart)]);
    bar.setAttribute("aria-pressed", `${chosen === Number(bar.dataset.group)}`);
  }
}
