// What is drawn over the values: marks on doubtful cells, the target's contour, and intervals.

const MARKS = {
  notOk: { symbol: "circle", sign: "○", words: "status not ok" },
  unknown: { symbol: "x-thin", sign: "✕", words: "no answer" },
  higher: { symbol: "triangle-up", sign: "△", words: "a bound: the value is higher" },
  lower: { symbol: "triangle-down", sign: "▽", words: "a bound: the value is lower" },
};
const MOST_MARKS = 700;

function markOf(field, index) {
  const value = field.value[index];
  if (Number.isNaN(value)) return "unknown";
  if (value > FARTHEST[field.scale][1]) return "higher";
  if (value < FARTHEST[field.scale][0]) return "lower";
  return field.status[index] ? "notOk" : undefined;
}

/** The first of the places in each square of so many pixels. */
function onePerSquare(places, ranges, pixels, square) {
  const along = (place, i) => {
    const [start, end] = ranges[i];
    return Math.floor((clamp((place[i] - start) / (end - start), -0.1, 1.1) * pixels[i]) / square);
  };
  const seen = new Set();
  return places.filter((place) => {
    const key = along(place, 0) * 1e4 + along(place, 1);
    return !seen.has(key) && seen.add(key);
  });
}

/** Traces and legend for a figure's marks, whose places are listed by kind. */
function drawMarks(marked, ranges, pixels) {
  const [traces, legend] = [[], []];
  let isShared = false;
  for (const [kind, places] of Object.entries(marked)) {
    const { symbol, sign, words } = MARKS[kind];
    // Marks that would cover each other are drawn once. Very many would hide the colours.
    let kept = onePerSquare(places, ranges, pixels, 6);
    if (kept.length > MOST_MARKS) kept = onePerSquare(kept, ranges, pixels, 18);
    isShared ||= kept.length < places.length;
    const [x, y] = [0, 1].map((i) => kept.map((place) => place[i]));
    const marker = { symbol, size: 8, color: "#fff", line: { color: "#000", width: 1.2 } };
    traces.push({ name: kind, x, y, mode: "markers", marker, hoverinfo: "skip" });
    legend.push({ sign, words: `${words} (${showCount(places.length)})` });
  }
  if (isShared) legend.push({ words: "Close cells share a mark." });
  return { traces, legend };
}

/** Whether a cell has no answer, or only a bound that does not say on which side it lies. */
function openCells(layer) {
  const [beta, side] = [layer.field("beta"), layer.array("side")];
  return (index) => side[index] === UNDECIDED && !(beta.drawn(index) >= target.beta);
}

/**
 * The line between the cells that miss the target and those that do not, as an SVG path.
 *
 * Plotly's own contours fill gaps with invented values, and interpolate between names. This one
 * stops at a cell whose side is open, and follows the cells' borders along an axis of names.
 */
function contour(layer, x, y, indexAt) {
  const [beta, side, isOpen] = [layer.array("beta"), layer.array("side"), openCells(layer)];
  const isSmooth = axes[x].kind !== "text" && axes[y].kind !== "text";
  const [width, height] = [sizeOf(x), sizeOf(y)];

  /** Where the target lies between the centres of the neighbours (i, j) and (k, l), if it does. */
  function crossing(i, j, k, l) {
    if (i < 0 || j < 0 || k === width || l === height) return null;
    const a = indexAt(i, j);
    const b = indexAt(k, l);
    if ((side[a] === MISSED) === (side[b] === MISSED) || isOpen(a) || isOpen(b)) return null;
    const exact = (target.beta - beta[a]) / (beta[b] - beta[a]);
    const share = isSmooth && Number.isFinite(beta[b] + exact) ? clamp(exact, 0, 1) : 0.5;
    const between = ({ at }, start, end) => at[start] + share * (at[end] - at[start]);
    return { point: [between(axes[x], i, k), between(axes[y], j, l)], isInRow: j === l };
  }

  // Marching squares: each square has four cells' centres as its corners.
  let path = "";
  for (let j = -1; j < height; j++) {
    for (let i = -1; i < width; i++) {
      const bottom = crossing(i, j, i + 1, j);
      const top = crossing(i, j + 1, i + 1, j + 1);
      const left = crossing(i, j, i, j + 1);
      const right = crossing(i + 1, j, i + 1, j + 1);
      if (!(bottom || top || left || right)) continue;
      const found = [bottom, left, top, right].filter(Boolean);
      const isThrough = isSmooth && found.length % 2 === 0;
      found.forEach(({ point, isInRow }, n) => {
        const border = isInRow ? [point[0], edges[y][j + 1]] : [edges[x][i + 1], point[1]];
        path += !isThrough ? `M${point}L${border}` : n % 2 ? `L${point}` : `M${point}`;
      });
    }
  }
  return path;
}

/** The 95% intervals along an axis: a band that breaks at each gap, or a bar for each cell. */
function band(field, axis, indices, place, asBars) {
  const outline = { x: [], y: [] };
  let run = [];
  const close = () => {
    for (const [end, positions] of [
      [field.low, run],
      [field.high, [...run].reverse()],
    ]) {
      for (const i of positions) {
        outline.x.push(axes[axis].at[i]);
        outline.y.push(place(end[indices[i]]));
      }
    }
    if (run.length) for (const list of [outline.x, outline.y]) list.push(null);
    run = [];
  };
  indices.forEach((index, i) => {
    const isKnown = Number.isFinite(field.value[index]) && !Number.isNaN(field.low[index]);
    if (isKnown) run.push(i);
    if (!isKnown || asBars) close();
  });
  close();
  return outline;
}
