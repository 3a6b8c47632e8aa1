// The graph around a match. Nodes keep their places while the time changes.

const GRAPH = { width: 640, height: 200, stepX: 205, stepY: 105, halfWidth: 64, halfHeight: 18, margin: 36 };

// Where the line from a node's middle towards a point leaves its box.
function border(node, towards) {
  const [dx, dy] = [towards.x - node.x, towards.y - node.y];
  const share = Math.min((GRAPH.halfWidth + 2) / Math.abs(dx), (GRAPH.halfHeight + 2) / Math.abs(dy), 1);
  return { x: node.x + dx * share, y: node.y + dy * share };
}

// The curve of an edge, and its middle. `lane` counts the earlier edges between the same nodes.
function curve(from, to, lane) {
  if (from === to) {
    const [x, y, rise] = [from.x, from.y - GRAPH.halfHeight, 30 + 16 * lane];
    return { d: `M${x - 14} ${y}c-16 ${-rise} 44 ${-rise} 28 -2`, x, y: y - 0.75 * rise };
  }
  const [dx, dy] = [to.x - from.x, to.y - from.y];
  const side = (lane % 2 ? 1 : -1) * (from.index < to.index ? 1 : -1);
  const bend = (side * 44 * Math.ceil(lane / 2)) / (Math.hypot(dx, dy) || 1);
  const control = { x: from.x + dx / 2 - dy * bend, y: from.y + dy / 2 + dx * bend };
  const [start, end] = [border(from, control), border(to, control)];
  return {
    d: `M${start.x} ${start.y}Q${control.x} ${control.y} ${end.x} ${end.y}`,
    x: (start.x + 2 * control.x + end.x) / 4,
    y: (start.y + 2 * control.y + end.y) / 4,
  };
}

function placeNodes(nodes, edges) {
  const indices = new Map(nodes.map((node, index) => [node.key, index]));
  const points = layOut(nodes.length, edges.map((edge) => edge.ends.map((end) => indices.get(end))));
  const spots = points.map(({ x, y }, index) => ({ x: x * GRAPH.stepX, y: y * GRAPH.stepY, index }));
  // Spreads a crowded drawing until its boxes are apart.
  const room = (a, b) => Math.max(Math.abs(a.x - b.x) / (2 * GRAPH.halfWidth + 8), Math.abs(a.y - b.y) / (2 * GRAPH.halfHeight + 8));
  const tightest = Math.max(0.4, Math.min(1, ...spots.flatMap((a) => spots.slice(0, a.index).map((b) => room(a, b)))));
  return new Map(spots.map(({ x, y, index }) => [nodes[index].key, { x: x / tightest, y: y / tightest, index }]));
}

function viewBoxOf(spots) {
  const extent = (values, pad, least) => {
    const [low, high] = [Math.min(...values), Math.max(...values)];
    const size = Math.max(high - low + 2 * pad, least);
    return [(low + high - size) / 2, size];
  };
  const [left, width] = extent(spots.map(({ x }) => x), GRAPH.halfWidth + 12, GRAPH.width);
  const [top, height] = extent(spots.map(({ y }) => y), GRAPH.halfHeight + GRAPH.margin, GRAPH.height);
  return `${left} ${top} ${width} ${height}`;
}

// Lays the graph out, and returns the function that draws it at a time.
function drawGraph(scene) {
  const [nodes, edges] = [scene.elements.filter((one) => !one.ends), scene.elements.filter((one) => one.ends)];
  byId("state").hidden = !nodes.length;
  if (!nodes.length) return () => {};
  const [spots, lanes] = [placeNodes(nodes, edges), new Map()];
  const curves = edges.map((edge) => {
    const pair = [...edge.ends].sort().join();
    lanes.set(pair, (lanes.get(pair) ?? -1) + 1);
    return curve(spots.get(edge.ends[0]), spots.get(edge.ends[1]), lanes.get(pair));
  });
  byId("graph").setAttribute("viewBox", viewBoxOf([...spots.values()]));

  const group = (element, kind, time, ...parts) => {
    const state = isAlive(element, time) ? "alive" : time < element.born ? "unborn" : "deleted";
    const values = [...valuesAt(element, time)].map(([key, { value }]) => `\n${key} = ${value}`);
    const classes = `${kind} ${state} ${element.isInvolved ? "involved" : "around"}`;
    return svg("g", { class: classes }, svg("title", {}, labelOf(scene, element, time), values), ...parts);
  };
  const drawEdge = (edge, { d, x, y }, time) => {
    const label = shorten(edge.name ? `${edge.name}: ${edge.type}` : edge.type, 18);
    return group(edge, "edge", time, svg("path", { d, "marker-end": "url(#arrow)" }), svg("text", { x, y: y + 4 }, label));
  };
  const drawNode = (node, { x, y }, time) => {
    const { halfWidth, halfHeight } = GRAPH;
    const hidden = node.isInvolved ? (node.degree ?? 0) - edges.filter((edge) => edge.ends.includes(node.key)).length : 0;
    const more = `+${hidden.toLocaleString("en")} ${hidden === 1 ? "edge" : "edges"}`;
    return group(
      node,
      "node",
      time,
      svg("rect", { x: x - halfWidth, y: y - halfHeight, width: 2 * halfWidth, height: 2 * halfHeight, rx: 8 }),
      svg("text", { class: "id", x, y: y - 2 }, shorten(idAt(node, time), 15)),
      svg("text", { x, y: y + 12 }, shorten(node.name ? `${node.name}: ${kindOf(node)}` : kindOf(node), 20)),
      hidden > 0 ? svg("text", { class: "more", x, y: y + halfHeight + 15 }, more) : null,
    );
  };
  const arrow = { id: "arrow", viewBox: "0 0 8 8", refX: 7, refY: 4, markerWidth: 6, markerHeight: 6, orient: "auto" };
  return (time) => {
    byId("graph").replaceChildren(
      svg("marker", arrow, svg("path", { d: "M0 0L8 4L0 8z" })),
      ...edges.map((edge, index) => drawEdge(edge, curves[index], time)),
      ...nodes.map((node) => drawNode(node, spots.get(node.key), time)),
    );
    byId("values").replaceChildren(...scene.elements.flatMap((element) => valueList(scene, element, time)));
  };
}

// The attributes of a living element, with those that have just changed marked.
function valueList(scene, element, time) {
  const values = isAlive(element, time) ? [...valuesAt(element, time)] : [];
  const entry = ([key, { value, since }]) =>
    html("div", { class: since === time && since > element.born ? "changed" : "" }, html("span", {}, key), " ", value);
  const kind = element.isInvolved ? "involved" : "around";
  return values.length ? [html("section", { class: kind }, html("h3", {}, labelOf(scene, element, time)), values.map(entry))] : [];
}
