// Joins the parts of the page: each choice changes the view, and the page and its address follow.

const propertyButtons = [...byId("summary").querySelectorAll("button")];

/** The property whose charts and columns are on the page. @type {Listing | undefined} */
let shownListing;

/** The series that the last change was part of. @type {string | undefined} */
let lastSeries;

function showView() {
  if (shownListing !== view.listing) {
    shownListing = view.listing;
    propertyButtons[shownListing.position].scrollIntoView({ block: "nearest" });
    showOverview();
    showHeader();
  }
  propertyButtons.forEach((one, position) => one.setAttribute("aria-current", `${position === view.listing.position}`));
  if (inputById("filter").value !== view.find) inputById("filter").value = view.find;
  markGroups();
  showTable();
  showInstance();
}

/**
 * Makes a change to the view.
 * @param {() => unknown} edit
 * @param {string} [series] What the reader is doing, such as typing, if Back is to undo a run of that as one step.
 */
function change(edit, series) {
  view.notice = "";
  edit();
  refilter();
  recordView(!series || series !== lastSeries);
  lastSeries = series;
  showView();
}

function followAddress() {
  lastSeries = undefined;
  readAddress();
  showView();
}

/** Draws again for a new width, at the same time. */
function fitWidth() {
  const [slider, { hidden, clientWidth }] = [inputById("slider"), byId("drawings")];
  if (hidden || `${clientWidth}` === byId("timeline").getAttribute("width")) return;
  const { value } = slider;
  showInstance();
  slider.value = value;
  slider.dispatchEvent(new Event("input"));
}

propertyButtons.forEach((one, position) => (one.onclick = () => change(() => turnTo(listings[position]))));
byId("filter").oninput = () => change(() => (view.find = inputById("filter").value), "typing");
byId("earlier").onclick = () => turnPage(-1);
byId("later").onclick = () => turnPage(1);
byId("save").onclick = saveCsv;
addEventListener("popstate", followAddress);
byId("browser").hidden = false;
followAddress();
asOneTabStop(propertyButtons);
new ResizeObserver(() => requestAnimationFrame(fitWidth)).observe(byId("drawings"));
