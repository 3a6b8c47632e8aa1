// Places a few dozen nodes so that their distances follow the graph's (stress majorization).

/**
 * The lengths of the shortest paths. Nodes that no path joins count as a little further apart than any others.
 * @type {(count: number, links: number[][]) => number[][]}
 */
function distancesOf(count, links) {
  const range = [...Array(count).keys()];
  const distances = range.map((i) => range.map((j) => (i === j ? 0 : Infinity)));
  for (const [i, j] of links) if (i !== j) distances[i][j] = distances[j][i] = 1;
  for (const k of range) {
    for (const i of range) {
      for (const j of range) distances[i][j] = Math.min(distances[i][j], distances[i][k] + distances[k][j]);
    }
  }
  const apart = Math.max(1.2, 0.7 * Math.max(...distances.flat().filter(Number.isFinite)));
  return distances.map((row) => row.map((distance) => (distance < Infinity ? distance : apart)));
}

/**
 * Improves the points in place, and returns how far their distances still are from the wanted ones.
 * @type {(points: Point[], distances: number[][]) => number}
 */
function relax(points, distances) {
  let stress = 0;
  for (let round = 0; round < 80; round++) {
    stress = 0;
    points.forEach((point, i) => {
      let [x, y, total] = [0, 0, 0];
      points.forEach((other, j) => {
        if (i === j) return;
        const [wanted, actual] = [distances[i][j], Math.hypot(point.x - other.x, point.y - other.y) || 1e-6];
        const weight = wanted ** -2;
        x += weight * (other.x + (wanted * (point.x - other.x)) / actual);
        y += weight * (other.y + (wanted * (point.y - other.y)) / actual);
        total += weight;
        stress += weight * (actual - wanted) ** 2;
      });
      if (total > 0) Object.assign(point, { x: x / total, y: y / total });
    });
  }
  return stress;
}

/**
 * Points with edges of about length 1, turned so that they are wider than high. The same graph gives the same points.
 * @type {(count: number, links: number[][]) => Point[]}
 */
function layOut(count, links) {
  const distances = distancesOf(count, links);
  const attempts = [2.4, 1.1, 0.7, 1.9].map((turn) => {
    const points = distances.map((_, i) => ({
      x: Math.cos(turn * i) * (1 + i / 4),
      y: Math.sin(turn * i) * (1 + i / 4),
    }));
    return { points, stress: relax(points, distances) };
  });
  const { points } = attempts.reduce((best, attempt) => (attempt.stress < best.stress ? attempt : best));
  /** @param {(point: Point) => number} term */
  const mean = (term) => points.reduce((sum, point) => sum + term(point), 0) / count;
  const [x0, y0] = [mean(({ x }) => x), mean(({ y }) => y)];
  const angle =
    Math.atan2(
      2 * mean(({ x, y }) => (x - x0) * (y - y0)),
      mean(({ x, y }) => (x - x0) ** 2 - (y - y0) ** 2),
    ) / 2;
  const [cos, sin] = [Math.cos(angle), Math.sin(angle)];
  return points.map(({ x, y }) => ({ x: (x - x0) * cos + (y - y0) * sin, y: (y - y0) * cos - (x - x0) * sin }));
}
