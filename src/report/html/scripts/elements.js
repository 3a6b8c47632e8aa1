// What the drawings know of the elements of a scene, and how much room their texts take.

/** Drawings are never scaled, so that their text has this size at any width. */
const FONT_SIZE = 12;

const ruler = /** @type {CanvasRenderingContext2D} */ (document.createElement("canvas").getContext("2d"));

/**
 * @param {string} text
 * @param {boolean} isBold
 */
function widthOf(text, isBold = false) {
  ruler.font = `${isBold ? "bold " : ""}${FONT_SIZE}px system-ui, sans-serif`;
  return ruler.measureText(text).width;
}

/**
 * A text in lines of at most a width. It is broken at spaces, and within a word only if that alone is too wide.
 * @param {string} text
 * @param {number} width
 * @param {boolean} isBold
 */
function wrapped(text, width, isBold = false) {
  const lines = [""];
  for (const word of text.split(/(?<= )/)) {
    for (const piece of widthOf(word.trimEnd(), isBold) > width ? [...word] : [word]) {
      const last = lines[lines.length - 1];
      if (last && widthOf((last + piece).trimEnd(), isBold) > width) lines.push(piece);
      else lines[lines.length - 1] += piece;
    }
  }
  return lines;
}

/** @type {(element: Life, stop: number) => "unborn" | "alive" | "deleted"} */
const stateAt = ({ born, died }, stop) => (stop < born ? "unborn" : stop < (died ?? Infinity) ? "alive" : "deleted");

/** @type {(element: Life, stop: number) => string} */
const labelAt = ({ labels }, stop) => (labels.findLast(([since]) => since <= stop) ?? labels[0])[1];

/**
 * Each key with its value at a stop, and whether it was set just then.
 * @param {Life} element
 * @param {number} stop
 */
function valuesAt(element, stop) {
  /** @type {Map<string, {value: string, isNew: boolean}>} */
  const values = new Map();
  for (const [since, key, value, isSetThen] of element.values.filter(([since]) => since <= stop)) {
    if (value === null) values.delete(key);
    else values.set(key, { value, isNew: isSetThen && since === stop });
  }
  return values;
}

/**
 * The events of a log all have one type, so their activity tells them apart.
 * @param {Life} element
 */
const activityOf = ({ type, values }) => (type === "Event" && values.find(([, key]) => key === "activity")?.[2]) || "";

/** @type {(scene: Scene, element: Life, stop: number) => string} */
function describe(scene, element, stop) {
  const [from, to] = (element.ends ?? []).map((end) => labelAt(scene.elements[end], stop));
  const what = element.ends
    ? `${from} –${element.type}→ ${to}`
    : `${labelAt(element, stop)} : ${element.type} ${activityOf(element)}`.trimEnd();
  return element.name ? `${element.name} = ${what}` : what;
}
