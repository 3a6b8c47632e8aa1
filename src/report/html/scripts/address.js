// The page's address names what is shown, by names and ids. So a link still means the same in a newer report.

/** The part of the address that names the view. */
function addressOfView() {
  const { listing, stretch } = view;
  const [row, fields] = [listing.rows[view.row], new URLSearchParams({ property: listing.name })];
  if (row) fields.set("time", row.time);
  row?.ids.forEach((id, place) => fields.set(`match.${listing.names[place]}`, id));
  if (stretch !== undefined) fields.set("stretch", listing.drawings[view.row].stretches[stretch]);
  if (view.find) fields.set("find", view.find);
  for (const [chart, group] of view.groups) fields.set(`group.${chart.title}`, chart.groups[group].label);
  return `#${fields}`;
}

/**
 * Writes the view into the address.
 * @param {boolean} isStep Whether Back is to return to the view before.
 */
function recordView(isStep) {
  const address = addressOfView();
  try {
    if (address !== location.hash) history[isStep ? "pushState" : "replaceState"](null, "", address);
  } catch {
    // A page that is shown inside another, as CI systems do, may have no address to change.
  }
}

/** Sets the view from the address. What that names and the page lacks is said, and nothing is shown in its place. */
function readAddress() {
  const fields = new URLSearchParams(location.hash.slice(1));
  const named = listings.find(({ name }) => name === fields.get("property"));
  const verdicts = ["violated", "depends", "unknown", "pending", "holds"];
  turnTo(named ?? verdicts.flatMap((verdict) => listings.filter((one) => one.verdict === verdict))[0]);
  const { charts, rows, names, drawings } = view.listing;
  view.find = fields.get("find") ?? "";
  for (const chart of charts) {
    const group = chart.groups.findIndex(({ label }) => label === fields.get(`group.${chart.title}`));
    if (group >= 0) view.groups.set(chart, group);
  }
  const row = rows.findIndex(
    ({ time, ids }) =>
      time === fields.get("time") && ids.every((id, place) => id === fields.get(`match.${names[place]}`)),
  );
  const stretch = drawings[row]?.stretches.indexOf(fields.get("stretch") ?? "") ?? -1;
  Object.assign(view, { row, stretch: stretch < 0 ? undefined : stretch, notice: "" });
  refilter();
  if (row >= 0 && view.row !== row) {
    Object.assign(view, { row, find: "", groups: new Map() });
    refilter();
  }
  if (!named && fields.size > 0) {
    view.notice = "The link names no property of this report.";
  } else if (row < 0 && fields.has("time")) {
    const ids = [...fields].flatMap(([key, id]) =>
      key.startsWith("match.") ? `, ${key.replace("match.", "")} = ${id}` : [],
    );
    view.notice = `This report does not list the instance that the link names: at ${fields.get("time")}${ids.join("")}.`;
  } else if (stretch < 0 && fields.has("stretch")) {
    view.notice = `This report does not list the stretch that the link names: ${fields.get("stretch")}.`;
  }
  if (view.notice) view.row = -1;
}
