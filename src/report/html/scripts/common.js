// The data, and the tools that all parts of the page use. Text from the user's files only ever goes into text nodes.

/** @param {string} id */
const byId = (id) => /** @type {HTMLElement} */ (document.getElementById(id));

/** @param {string} id */
const inputById = (id) => /** @type {HTMLInputElement} */ (byId(id));

/** @type {{source: string, open: boolean}} */
const data = JSON.parse(byId("data").textContent ?? "");

/** @type {Listing[]} */
const listings = [...document.querySelectorAll("script.listing")]
  .map((script) => JSON.parse(script.textContent ?? ""))
  .sort((one, other) => one.position - other.position);

/**
 * @template {Element} T
 * @param {T} element
 * @param {Child[]} children
 */
function refill(element, ...children) {
  const fragment = new DocumentFragment();
  /** @param {Child} child @returns {void} */
  const add = (child) => (Array.isArray(child) ? child.forEach(add) : fragment.append(child ?? ""));
  add(children);
  element.replaceChildren(fragment);
  return element;
}

/**
 * @template {Element} T
 * @param {T} element
 * @param {Attributes} attributes
 */
function withAttributes(element, attributes) {
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, `${value}`);
  return element;
}

/** @type {(tag: string, attributes: Attributes, ...children: Child[]) => HTMLElement} */
const html = (tag, attributes, ...children) =>
  refill(withAttributes(document.createElement(tag), attributes), children);

/** @type {(tag: string, attributes: Attributes, ...children: Child[]) => Element} */
const svg = (tag, attributes, ...children) =>
  refill(withAttributes(document.createElementNS(byId("graph").namespaceURI, tag), attributes), children);

/** @type {(attributes: Attributes, onClick: () => void, ...children: Child[]) => HTMLElement} */
const button = (attributes, onClick, ...children) =>
  Object.assign(html("button", attributes, children), { onclick: onClick });

/** @param {Verdict} verdict */
const badge = (verdict) => html("span", { class: `badge ${verdict}` }, verdict);

/** @param {number} count */
const counted = (count) => count.toLocaleString("en");

/**
 * A share that reads 0% or 100% only if it is exactly that.
 * @param {number} part
 * @param {number} whole
 */
function percent(part, whole) {
  const rounded = Math.round((1000 * part) / whole) / 10 || 0;
  if (rounded === 0 && part > 0) return "<0.1%";
  return rounded === 100 && part < whole ? ">99.9%" : `${rounded}%`;
}

/**
 * Makes some controls one stop for the Tab key. The arrow keys move among them.
 * @param {HTMLElement[]} controls
 */
function asOneTabStop(controls) {
  /** @param {HTMLElement} stop */
  const enter = (stop) => controls.forEach((control) => (control.tabIndex = control === stop ? 0 : -1));
  enter(controls.find((control) => control.matches('[aria-current="true"], [aria-pressed="true"]')) ?? controls[0]);
  controls.forEach((control, index) => {
    control.onfocus = () => enter(control);
    control.onkeydown = (event) => {
      const next = movedBy(event, index, controls.length);
      if (next !== undefined) controls[next].focus();
    };
  });
  return controls;
}

/**
 * Where a key leads in a list, if it is one that moves.
 * @param {KeyboardEvent} event
 * @param {number} index
 * @param {number} length
 */
function movedBy(event, index, length) {
  /** @type {Record<string, number | undefined>} */
  const steps = {
    ArrowUp: -1,
    ArrowLeft: -1,
    ArrowDown: 1,
    ArrowRight: 1,
    PageUp: -10,
    PageDown: 10,
    Home: -length,
    End: length,
  };
  const step = steps[event.key];
  // With a modifier these keys are the browser's: Alt and Left goes back.
  if (step === undefined || event.altKey || event.ctrlKey || event.metaKey) return undefined;
  event.preventDefault();
  return Math.max(0, Math.min(length - 1, index + step));
}
