// The graph around a match. Nodes keep their places while the time changes.

const GRAPH = { widestText: 150, line: 15, padding: 8, gapX: 56, gapY: 58, margin: 22 };

/** @typedef {Point & {index: number, halfWidth: number, halfHeight: number}} Box */

/**
 * The lines in a node's box, each with whether it is part of the label.
 * @type {(node: Life, stop: number) => [string, boolean][]}
 */
function linesOf(node, stop) {
  const kind = node.name ? `${node.name}: ${node.type}` : node.type;
  return [labelAt(node, stop), kind, activityOf(node)].flatMap((text, index) =>
    text
      ? wrapped(text, GRAPH.widestText, index === 0).map(
          (line) => /** @type {[string, boolean]} */ ([line, index === 0]),
        )
      : [],
  );
}

/**
 * Half the size of a box that has room for a node under each of its labels.
 * @param {Life} node
 */
function halfSizeOf(node) {
  const texts = node.labels.map(([stop]) => linesOf(node, stop));
  const width = Math.max(40, ...texts.flat().map(([line, isBold]) => widthOf(line.trimEnd(), isBold)));
  const height = GRAPH.line * Math.max(...texts.map((lines) => lines.length));
  return { halfWidth: width / 2 + GRAPH.padding, halfHeight: (height + GRAPH.padding) / 2 };
}

/**
 * A box for each node, by its position in the scene. A drawing that is too wide is turned upright and squeezed.
 * @param {Scene} scene
 * @param {number} room
 */
function placeNodes({ elements }, room) {
  const nodes = [...elements.keys()].filter((position) => !elements[position].ends);
  const links = elements.flatMap(({ ends }) => (ends ? [ends.map((end) => nodes.indexOf(end))] : []));
  const [points, sizes] = [layOut(nodes.length, links), nodes.map((node) => halfSizeOf(elements[node]))];
  const stepX = (2 * sizes.reduce((sum, size) => sum + size.halfWidth, 0)) / sizes.length + GRAPH.gapX;
  const stepY = 2 * Math.max(...sizes.map((size) => size.halfHeight)) + GRAPH.gapY;
  /** @type {(turned: Point[], squeeze: number) => Box[]} */
  const boxesAt = (turned, squeeze) =>
    separated(turned.map(({ x, y }, index) => ({ x: x * stepX * squeeze, y: y * stepY, index, ...sizes[index] })));
  const upright = points.map(({ x, y }) => ({ x: y, y: x }));
  const attempts = [1, 0.85].map((squeeze) => boxesAt(points, squeeze));
  attempts.push(...[1, 0.85, 0.7, 0.55, 0.4].map((squeeze) => boxesAt(upright, squeeze)));
  const boxes = attempts.find((attempt) => frameOf(attempt).width <= room) ?? boxesAt(upright, 0.7);
  return new Map(boxes.map((box) => [nodes[box.index], box]));
}

/**
 * Moves each box down until it is clear of those above it.
 * @param {Box[]} boxes
 */
function separated(boxes) {
  const downwards = boxes.toSorted((one, other) => one.y - other.y);
  downwards.forEach((box, index) => {
    for (const above of downwards.slice(0, index)) {
      if (Math.abs(above.x - box.x) >= above.halfWidth + box.halfWidth + GRAPH.padding) continue;
      box.y = Math.max(box.y, above.y + above.halfHeight + box.halfHeight + GRAPH.gapY / 2);
    }
  });
  return boxes;
}

/** @param {Box[]} boxes */
function frameOf(boxes) {
  const left = Math.min(...boxes.map((box) => box.x - box.halfWidth)) - GRAPH.padding;
  const top = Math.min(...boxes.map((box) => box.y - box.halfHeight)) - 2 * GRAPH.margin;
  const right = Math.max(...boxes.map((box) => box.x + box.halfWidth)) + GRAPH.padding;
  const bottom = Math.max(...boxes.map((box) => box.y + box.halfHeight)) + GRAPH.margin;
  return { left, top, width: Math.ceil(right - left), height: Math.ceil(bottom - top) };
}

/**
 * Where the line from a box's middle towards a point leaves it.
 * @type {(box: Box, towards: Point) => Point}
 */
function border(box, towards) {
  const [dx, dy] = [towards.x - box.x, towards.y - box.y];
  const share = Math.min((box.halfWidth + 2) / Math.abs(dx), (box.halfHeight + 2) / Math.abs(dy), 1);
  return { x: box.x + dx * share, y: box.y + dy * share };
}

/**
 * The curve of an edge, and its middle. `lane` counts the earlier edges between the same nodes.
 * @type {(from: Box, to: Box, lane: number) => Point & {d: string}}
 */
function curve(from, to, lane) {
  if (from === to) {
    const [x, y, rise] = [from.x, from.y - from.halfHeight, 30 + 16 * lane];
    return { d: `M${x - 14} ${y}c-16 ${-rise} 44 ${-rise} 28 -2`, x, y: y - 0.75 * rise };
  }
  const [dx, dy] = [to.x - from.x, to.y - from.y];
  const side = (lane % 2 ? 1 : -1) * (from.index < to.index ? 1 : -1);
  const bend = (side * 44 * Math.ceil(lane / 2)) / (Math.hypot(dx, dy) || 1);
  const control = { x: from.x + dx / 2 - dy * bend, y: from.y + dy / 2 + dx * bend };
  const [start, end] = [border(from, control), border(to, control)];
  const bow = lane > 0 ? control : { x: (start.x + end.x) / 2, y: (start.y + end.y) / 2 };
  return {
    d: `M${start.x} ${start.y}Q${bow.x} ${bow.y} ${end.x} ${end.y}`,
    x: (start.x + 2 * bow.x + end.x) / 4,
    y: (start.y + 2 * bow.y + end.y) / 4,
  };
}

/** @type {(scene: Scene, position: number, box: Box, stop: number) => Child} */
function nodeParts(scene, position, { x, y, halfWidth, halfHeight }, stop) {
  const node = scene.elements[position];
  const hidden = node.involved ? node.degree - scene.elements.filter(({ ends }) => ends?.includes(position)).length : 0;
  const more = `+${counted(hidden)} ${hidden === 1 ? "edge" : "edges"}`;
  const lines = linesOf(node, stop);
  /** @param {number} index */
  const baseline = (index) => y + GRAPH.line * (index + 0.75 - lines.length / 2);
  return [
    svg("rect", { x: x - halfWidth, y: y - halfHeight, width: 2 * halfWidth, height: 2 * halfHeight, rx: 8 }),
    lines.map(([line, isLabel], index) => svg("text", { class: isLabel ? "id" : "", x, y: baseline(index) }, line)),
    hidden > 0 ? svg("text", { class: "more", x, y: y + halfHeight + 15 }, more) : null,
  ];
}

/** @type {(scene: Scene) => Painter} */
function drawGraph(scene) {
  const [picture, holder] = [byId("graph"), byId("graph-holder")];
  holder.hidden = scene.elements.length === 0;
  if (holder.hidden) return () => refill(picture);
  const boxes = placeNodes(scene, holder.clientWidth);
  /** @param {number} position */
  const boxOf = (position) => /** @type {Box} */ (boxes.get(position));
  /** @type {Map<string, number>} */
  const lanes = new Map();
  const edges = scene.elements.flatMap((edge) => {
    if (!edge.ends) return [];
    const [pair, [from, to]] = [edge.ends.toSorted().join(), edge.ends.map(boxOf)];
    const lane = lanes.get(pair) ?? 0;
    lanes.set(pair, lane + 1);
    return [{ edge, ...curve(from, to, lane) }];
  });
  const { left, top, width, height } = frameOf([...boxes.values()]);
  withAttributes(picture, { viewBox: `${left} ${top} ${width} ${height}`, width, height });
  // In a drawing that is still too wide, the match is in view at first.
  holder.scrollLeft = [...boxes.values()][0].x - left - holder.clientWidth / 2;

  /** @type {(element: Life, stop: number, ...parts: Child[]) => Element} */
  const group = (element, stop, ...parts) => {
    const classes = `${element.ends ? "edge" : "node"} ${stateAt(element, stop)} ${element.involved ? "involved" : "around"}`;
    const values = [...valuesAt(element, stop)].map(([key, { value }]) => `\n${key} = ${value}`);
    return svg("g", { class: classes }, svg("title", {}, describe(scene, element, stop), values), parts);
  };
  const arrow = { id: "arrow", viewBox: "0 0 8 8", refX: 7, refY: 4, markerWidth: 6, markerHeight: 6, orient: "auto" };
  return (stop) =>
    refill(
      picture,
      svg("marker", arrow, svg("path", { d: "M0 0L8 4L0 8z" })),
      edges.map(({ edge, d, x, y }) => {
        const label = svg("text", { x, y: y + 4 }, edge.name ? `${edge.name}: ${edge.type}` : edge.type);
        return group(edge, stop, svg("path", { d, "marker-end": "url(#arrow)" }), label);
      }),
      [...boxes].map(([position, box]) => group(scene.elements[position], stop, nodeParts(scene, position, box, stop))),
    );
}
