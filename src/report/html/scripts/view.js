// What the reader has chosen, and which rows fit that.

const view = {
  listing: listings[0],
  /** The position of the chosen row, or -1. */
  row: -1,
  /** The position of the chosen stretch, unless it is the worst. @type {number | undefined} */
  stretch: undefined,
  /** The words of the filter. */
  find: "",
  /** The chosen group of each chart that has one. @type {Map<Chart, number>} */
  groups: new Map(),
  /** By which column the rows are sorted: the position of a name, or one of the other two. @type {number | "time" | "result"} */
  sort: "result",
  isDescending: false,
  /** The positions of the rows that fit, in order. @type {number[]} */
  fitting: [],
  /** Why the address could not be followed. */
  notice: "",
};

/** Every id and label in the page, in lower case. @type {Set<string> | undefined} */
let knownIds;

const collator = new Intl.Collator("en", { numeric: true });

/** @param {Row} row */
const idsOf = (row) => (row.labels ? [...row.ids, ...row.labels] : row.ids);

/**
 * @param {Chart} chart
 * @param {number} row
 */
const groupOf = (chart, row) => chart.rows.charCodeAt(row) - "0".charCodeAt(0);

/** @param {string} word */
function isKnownId(word) {
  knownIds ??= new Set(listings.flatMap(({ rows }) => rows.flatMap(idsOf)).map((id) => id.toLowerCase()));
  return knownIds.has(word.toLowerCase());
}

/**
 * The test for one word of the filter. An id of any property's rows finds only that id, so that it means the same
 * under each. Any other word finds a part of an id or time, or the start of a word of the result.
 * @param {string} word
 * @returns {(row: Row) => boolean}
 */
function testFor(word) {
  const lower = word.toLowerCase();
  if (isKnownId(word)) {
    const isSpeltSo = listings.some(({ rows }) => rows.some((row) => idsOf(row).includes(word)));
    return (row) => idsOf(row).some((id) => (isSpeltSo ? id === word : id.toLowerCase() === lower));
  }
  return (row) =>
    idsOf(row).some((id) => id.toLowerCase().includes(lower)) ||
    (/\d/.test(word) && (row.worst ?? row.time).toLowerCase().includes(lower)) ||
    (word.length > 2 && ` ${row.verdict} ${row.figures ?? ""}`.includes(` ${word}`));
}

/** Finds the rows that fit the filter and the chosen groups. The chosen row stays if it is one of them. */
function refilter() {
  const [{ rows }, find, { sort }] = [view.listing, view.find.trim(), view];
  const words = find && isKnownId(find) ? [find] : find.split(/\s+/).filter(Boolean);
  const [tests, groups] = [words.map(testFor), [...view.groups]];
  view.fitting = [...rows.keys()].filter(
    (row) => groups.every(([chart, group]) => groupOf(chart, row) === group) && tests.every((test) => test(rows[row])),
  );
  if (sort === "time") view.fitting.sort((one, other) => rows[one].order - rows[other].order);
  if (typeof sort === "number") {
    /** @param {number} row */
    const text = (row) => (rows[row].labels ?? rows[row].ids)[sort];
    view.fitting.sort((one, other) => collator.compare(text(one), text(other)));
  }
  if (view.isDescending) view.fitting.reverse();
  if (!view.fitting.includes(view.row)) Object.assign(view, { row: view.fitting[0] ?? -1, stretch: undefined });
}

/**
 * Turns to another property. The words of the filter stay.
 * @param {Listing} listing
 */
function turnTo(listing) {
  const sort = typeof view.sort === "number" ? { sort: "result", isDescending: false } : {};
  Object.assign(view, { listing, row: -1, stretch: undefined, groups: new Map() }, sort);
}
