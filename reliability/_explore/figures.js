// The surface and the curve, as Plotly's traces and layouts with the words of their legends.

const [INK, ACCENT, NO_VALUE] = ["#1b1f23", "#0072b2", "#c4c8cc"];
const MOST_DOTS = 150;

function frame([width, height], xaxis, yaxis) {
  return {
    width,
    height,
    xaxis,
    yaxis,
    margin: { l: 8, r: 8, t: 8, b: 8 },
    font: { family: getComputedStyle(document.body).fontFamily, size: 12, color: INK },
    showlegend: false,
  };
}

function targetWords(layer) {
  const { name } = layer.quantity("beta");
  if (!layer.method.covered) return `${target.label}; this β is for a shorter period`;
  return name === "β" ? target.label : `${target.label}, on the ${name}`;
}

/** Names run from the top down, as in a table. */
const uprightRange = (axis) =>
  axes[axis].kind === "text" ? wholeRange(axis).reverse() : wholeRange(axis);

function surface(layer, { quantity, x, y, cell, zoom }, size) {
  const field = layer.field(quantity);
  const first = indexOf(moved(moved(cell, x, 0), y, 0));
  const [stepX, stepY] = [strides[x], strides[y]];
  const indexAt = (i, j) => first + i * stepX + j * stepY;
  const ranges = zoom ?? [wholeRange(x), uprightRange(y)];
  const isNarrow = size[0] < 420;
  const pixels = [size[0] - (isNarrow ? 70 : 140), size[1] - (isNarrow ? 95 : 55)];
  const { range, isCut, ...colours } = colouring(layer, field);
  const marked = {};
  const side = layer.array("side");
  const counts = [0, 0, 0];
  // A bound that does not settle the target would take the colour of the wrong side.
  const isOpen = targetFor(field) === undefined ? () => false : openCells(layer);

  const z = axes[y].at.map((up, j) =>
    axes[x].at.map((across, i) => {
      const index = indexAt(i, j);
      const mark = markOf(field, index);
      if (mark) (marked[mark] ??= []).push([across, up]);
      if (side) counts[side[index]]++;
      return mark === "unknown" || isOpen(index) ? null : clamp(field.drawn(index), ...range);
    }),
  );
  const colorbar = {
    ...(isNarrow
      ? { orientation: "h", y: 1, yanchor: "bottom", xpad: 0, ypad: 4 }
      : { x: 1, ypad: 0 }),
    ...(field.scale === "probability" ? probabilityTicks(range) : {}),
    thickness: 12,
    outlinewidth: 0,
  };
  const [zmin, zmax] = range;
  const heatmap = { type: "heatmap", name: "values", x: edges[x], y: edges[y], z, zmin, zmax };
  const traces = [{ ...heatmap, ...colours, colorbar, hoverinfo: "none" }];
  const [shapes, legend] = [[], []];
  if (target) {
    const path = contour(layer, x, y, indexAt);
    if (path)
      shapes.push({ name: "target", type: "path", path, line: { color: "#000", width: 2 } });
    const tally = OUTCOMES.map((word, i) => `${word} in ${showCount(counts[i])}`);
    const here = `${tally.filter((_, i) => counts[i]).join(", ")} of these cells`;
    legend.push({ sign: path && "━", words: `${targetWords(layer)}: ${here}` });
  }
  const marks = drawMarks(marked, ranges, pixels);
  legend.push(...marks.legend);
  if (z.some((row) => row.includes(null)))
    legend.push({ words: "Grey cells have no value to colour." });
  if (isCut) legend.push({ words: "Values beyond the colour bar take its last colour." });
  const [xaxis, yaxis] = [x, y].map((axis, i) => axisLayout(axis, ranges[i], pixels[i], i === 1));
  return {
    traces: [...traces, ...marks.traces],
    layout: {
      ...frame(size, xaxis, yaxis),
      shapes,
      plot_bgcolor: NO_VALUE,
      // On a touch screen, dragging must scroll the page.
      dragmode: matchMedia("(pointer: coarse)").matches ? false : "zoom",
    },
    legend,
    cellOf: ({ pointNumber: [j, i] }) => cellAt(indexAt(i, j)),
    cursor: (selected) => [axes[x].at[selected[x]], axes[y].at[selected[y]]],
  };
}

/** A range that holds a curve's values, its intervals and the target. */
function curveRange(field, indices) {
  const values = [targetFor(field)];
  for (const i of indices) values.push(field.drawn(i), field.low?.[i], field.high?.[i]);
  const [low, high] = extent(values.length, (i) => values[i], field.scale);
  const margin = Math.max(0.07 * (high - low), 0.01 * Math.abs(high), high > low ? 0 : 0.5);
  return [low - margin, high + margin];
}

function curve(layer, { quantity, along, cell }, size) {
  const field = layer.field(quantity);
  const { at, kind } = axes[along];
  const first = indexOf(moved(cell, along, 0));
  const indices = at.map((_, i) => first + i * strides[along]);
  const padding = 0.02 * (at.at(-1) - at[0]);
  const span = kind === "text" ? wholeRange(along) : [at[0] - padding, at.at(-1) + padding];
  const range = curveRange(field, indices);
  const pixels = [size[0] - 70, size[1] - 55];
  const inset = 0.025 * (range[1] - range[0]);
  const place = (value) => clamp(value, range[0] + inset, range[1] - inset);
  // Infinite values are drawn at the ends of the range, and missing ones at its unsafe end.
  const unsafe = field.scale === "beta" ? -Infinity : Infinity;
  const heights = indices.map((i) => place(Number.isNaN(field.value[i]) ? unsafe : field.drawn(i)));
  const kinds = indices.map((index) => markOf(field, index));
  const marked = {};
  kinds.forEach((mark, i) => mark && (marked[mark] ??= []).push([at[i], heights[i]]));
  const marks = drawMarks(marked, [span, range], pixels);

  const [traces, legend] = [[], []];
  const isBars = kind === "text" && at.length <= MOST_DOTS;
  const outline = field.low && band(field, along, indices, place, isBars);
  if (outline?.x.length) {
    const line = { color: "#a6cee4", width: isBars ? 5 : 1 };
    const fill = { fill: isBars ? "none" : "toself", fillcolor: "#cce3f0" };
    traces.push({ name: "interval", ...outline, mode: "lines", line, ...fill, hoverinfo: "skip" });
    legend.push({ sign: "█", words: "95% interval", style: "interval" });
  }
  if (targetFor(field) !== undefined) {
    const line = { color: "#000", width: 1.3, dash: "dash" };
    const y = span.map(() => targetFor(field));
    traces.push({ name: "target", x: span, y, mode: "lines", line, hoverinfo: "skip" });
    legend.push({ sign: "╌╌", words: targetWords(layer) });
  }
  traces.push(
    {
      name: "values",
      x: at,
      y: heights.map((height, i) => (!kinds[i] || kinds[i] === "notOk" ? height : null)),
      mode: at.length > MOST_DOTS ? "lines" : kind === "text" ? "markers" : "lines+markers",
      line: { color: ACCENT, width: 2, shape: kind === "text" ? "hvh" : "linear" },
      marker: { color: ACCENT, size: kind === "text" ? 8 : at.length > 40 ? 3 : 5 },
      hoverinfo: "skip",
    },
    // Unseen, so that a cell without a value can be pointed at too.
    { name: "cells", x: at, y: heights, mode: "lines", line: { width: 0 }, hoverinfo: "none" },
  );
  const yaxis = {
    title: { text: literal(field.name), standoff: 8 },
    ...(field.scale === "probability" ? probabilityTicks(range) : {}),
    range,
    automargin: true,
    fixedrange: true,
    zeroline: false,
    ticklabelstandoff: 4,
    gridcolor: "#e9ecef",
    exponentformat: "e",
  };
  const xaxis = { ...axisLayout(along, span, pixels[0]), fixedrange: true, linecolor: "#8b939b" };
  return {
    traces: [...traces, ...marks.traces],
    layout: { ...frame(size, xaxis, yaxis), hovermode: "x", hoverdistance: -1, dragmode: false },
    legend: [...legend, ...marks.legend],
    cellOf: ({ pointNumber }) => cellAt(indices[pointNumber]),
    cursor: (selected) => [at[selected[along]], heights[selected[along]]],
  };
}
