// The list of instances: a sortable table, a page at a time, which can be saved as CSV.

const PAGE_SIZE = 50;

/** The page of the list that has the chosen row. */
const pageOfView = () => Math.floor(Math.max(0, view.fitting.indexOf(view.row)) / PAGE_SIZE);

/** @returns {[typeof view.sort, string][]} */
const columnsOfView = () => [
  ...view.listing.names.entries(),
  ["time", view.listing.lasting ? "worst at" : "time"],
  ["result", "result"],
];

function showHeader() {
  const buttons = columnsOfView().map(([sort, title]) => {
    const resort = () =>
      change(() => Object.assign(view, { isDescending: view.sort === sort && !view.isDescending, sort, row: -1 }));
    return button({}, resort, title);
  });
  refill(
    byId("columns"),
    asOneTabStop(buttons).map((one) => html("th", { scope: "col" }, one)),
  );
}

/**
 * @param {number} position
 * @param {string} [series]
 */
const chooseRow = (position, series) =>
  change(() => Object.assign(view, { row: position, stretch: undefined }), series);

/** @param {number} position */
function rowLine(position) {
  const row = view.listing.rows[position];
  const names = view.listing.names.map((_, place) =>
    html("td", { title: row.ids[place] }, (row.labels ?? row.ids)[place]),
  );
  const result =
    row.verdict === "violated" ? (row.figures ?? row.verdict) : [row.verdict, row.figures].filter(Boolean).join(", ");
  const time = row.worst ?? (view.listing.lasting ? `(born at ${row.time})` : row.time);
  const isTabStop = position === (view.row < 0 ? view.fitting[0] : view.row);
  const line = html(
    "tr",
    { class: row.verdict, tabindex: isTabStop ? 0 : -1, "aria-selected": position === view.row },
    names,
    html(
      "td",
      {},
      time
        .replace(/^(\d+-\d\d-\d\d)T(.*)Z$/, "$1 $2")
        .split(" ")
        .map((part) => [html("time", {}, part), " "]),
    ),
    html("td", {}, result),
  );
  line.onclick = () => chooseRow(position);
  line.onkeydown = (event) => {
    const next = movedBy(event, view.fitting.indexOf(position), view.fitting.length);
    if (next !== undefined) chooseRow(view.fitting[next], "keys");
    if (event.key !== "Enter") return;
    chooseRow(position);
    byId("slider").focus();
  };
  return line;
}

/** What the list is filtered by, each with a button that undoes it. */
function showGroups() {
  const chips = [...view.groups].map(([chart, group]) => {
    const { label, failing } = chart.groups[group];
    const undo = () => {
      change(() => view.groups.delete(chart));
      byId("filter").focus();
    };
    const title = chart.kind === "time" ? "Time" : chart.title;
    return button({ title: "Remove this filter" }, undo, `${title}: ${label} (${counted(failing)} fail) ✕`);
  });
  refill(byId("groups"), asOneTabStop(chips)).hidden = chips.length === 0;
}

function showTable() {
  const [body, first, { fitting, listing }] = [byId("rows"), pageOfView() * PAGE_SIZE, view];
  const hadFocus = body.contains(document.activeElement);
  const lines = fitting.slice(first, first + PAGE_SIZE).map(rowLine);
  refill(body, lines);
  columnsOfView().forEach(([sort], place) => {
    const order = view.isDescending ? "descending" : "ascending";
    byId("columns").children[place].setAttribute("aria-sort", sort === view.sort ? order : "none");
  });
  showGroups();
  const range = `${counted(first + 1)}–${counted(first + lines.length)} of ${counted(fitting.length)}`;
  byId("range").textContent = lines.length > 0 ? range : listing.rows.length > 0 ? "No row fits." : "No rows.";
  inputById("earlier").disabled = first === 0;
  inputById("later").disabled = first + PAGE_SIZE >= fitting.length;
  inputById("save").disabled = fitting.length === 0;
  refill(byId("omissions"), listing.omissions.join(" ")).hidden = listing.omissions.length === 0;

  const [chosen, scroller] = [lines.find((line) => line.tabIndex === 0), byId("scroller")];
  if (!chosen) return;
  if (hadFocus) chosen.focus({ preventScroll: true });
  const [above, below] = [chosen.offsetTop - byId("columns").offsetHeight, chosen.offsetTop + chosen.offsetHeight];
  scroller.scrollTop = Math.min(above, Math.max(scroller.scrollTop, below - scroller.clientHeight));
}

/** @param {number} step */
const turnPage = (step) => chooseRow(view.fitting[(pageOfView() + step) * PAGE_SIZE]);

/** Saves the rows that fit, in their order. Their cells are those of `--csv`, which are safe for a spreadsheet. */
function saveCsv() {
  const { name, columns, rows } = view.listing;
  /** @param {string} cell */
  const quoted = (cell) => (/[",\r\n]/.test(cell) ? `"${cell.replaceAll('"', '""')}"` : cell);
  const lines = [columns, ...view.fitting.map((row) => rows[row].cells)].map((cells) => `${cells.map(quoted)}\r\n`);
  const address = URL.createObjectURL(new Blob(["\ufeff", ...lines], { type: "text/csv" }));
  html("a", { href: address, download: `${name}.csv` }).click();
  setTimeout(() => URL.revokeObjectURL(address), 60_000);
}
