// From positions and values to ranges, ticks and colours.

// Red is less safe than the target and blue safer, as in bs.plot.surface (ColorBrewer's RdBu).
const UNSAFE_TO_SAFE = [
  "#b2182b",
  "#d6604d",
  "#f4a582",
  "#f7f7f7",
  "#92c5de",
  "#4393c3",
  "#2166ac",
];
// One far value must not take the whole range of colours.
const COLOUR_REACH = { beta: 5, probability: 10 };
const FARTHEST = { beta: [-1e12, 1e12], probability: [SMALLEST_PF, 0], number: [-1e12, 1e12] };

/** Where the cells of each axis begin and end. */
const edges = axes.map(({ at }) => {
  if (at.length === 1) return [at[0] - 0.5, at[0] + 0.5];
  const middles = at.slice(1).map((value, i) => (value + at[i]) / 2);
  return [2 * at[0] - middles[0], ...middles, 2 * at.at(-1) - middles.at(-1)];
});
const wholeRange = (axis) => [edges[axis][0], edges[axis].at(-1)];

/** The target on a quantity's own scale, if the verdict holds that quantity against it. */
const targetFor = (field) => (["beta", "pf"].includes(field.key) ? target?.[field.key] : undefined);

/** The least and the greatest finite value of `count` values. */
function extent(count, valueAt, scale) {
  let [low, high] = [Infinity, -Infinity];
  for (let i = 0; i < count; i++) {
    const value = valueAt(i);
    if (value < low && value > -Infinity) low = value;
    if (value > high && value < Infinity) high = value;
  }
  if (low > high) return scale === "probability" ? [-6, 0] : [0, 5];
  return [low, high].map((end) => clamp(end, ...FARTHEST[scale]));
}

/** Plotly's axis for one of the result's, `pixels` long. */
function axisLayout(axis, range, pixels, isVertical) {
  const { title, kind, at, labels } = axes[axis];
  const layout = {
    title: { text: literal(shorten(title, Math.floor(pixels / 8))), standoff: 8 },
    type: "linear",
    range: [...range],
    automargin: true,
    zeroline: false,
    showgrid: false,
    ticks: "outside",
    tickcolor: "#8b939b",
    ticklabeloverflow: "allow",
    exponentformat: "e",
  };
  if (kind === "linear" && at.length > 8) return layout;
  // Each tick names a value of the axis, as far as there is room.
  const room = isVertical ? 15 : kind === "text" ? 24 : 44;
  const gap = (Math.abs(range[1] - range[0]) * room) / pixels;
  const ticks = [];
  at.forEach((place, i) => {
    const isInside = (place - range[0]) * (place - range[1]) <= 0;
    if (isInside && !(place - at[ticks.at(-1)] < gap)) ticks.push(i);
  });
  const tickvals = ticks.map((i) => at[i]);
  return { ...layout, tickvals, ticktext: ticks.map((i) => literal(shorten(labels[i], 16))) };
}

/** Ticks for probabilities, which are drawn as their logarithms. */
function probabilityTicks([low, high]) {
  const top = Math.min(high, 0);
  if (top - low < 2) {
    const inner = [0.1, 0.3, 0.5, 0.7, 0.9].map((share) => 10 ** (low + share * (top - low)));
    const digits = top - low > 0.7 ? 1 : 2;
    const tickvals = [...new Set(inner.map((p) => Math.log10(p.toPrecision(digits))))];
    return { tickvals, ticktext: tickvals.map((x) => showProbability(x).replace(/\.?0+e/, "e")) };
  }
  const step = [1, 2, 5, 10, 20, 50, 100].find((decades) => (top - low) / decades <= 7);
  const tickvals = [];
  for (let power = Math.ceil(low / step) * step; power <= top; power += step) tickvals.push(power);
  return { tickvals, ticktext: tickvals.map((x) => (x ? `10<sup>−${-x}</sup>` : "1")) };
}

/** The colours of a quantity. They cover all cells, so that they stay put as a slider moves. */
function colouring(layer, field) {
  const [least, most] = extent(cellCount, field.drawn, field.scale);
  const middle = layer.method.covered ? targetFor(field) : undefined;
  const isProbability = field.scale === "probability";
  if (middle === undefined) {
    const far = field.scale === "beta" && least < 20 ? Math.min(most, 40) : most;
    const range = far > least ? [least, far] : [least - 0.1, least + 0.1];
    return { range, isCut: far < most, colorscale: "Viridis", reversescale: isProbability };
  }
  const reach = COLOUR_REACH[field.scale];
  const range = [clamp(least, middle - reach, middle - 1), clamp(most, middle + 1, middle + reach)];
  const share = (middle - range[0]) / (range[1] - range[0]);
  const stops = [0, 0.4 * share, 0.8 * share, share, 0.2 + 0.8 * share, 0.6 + 0.4 * share, 1];
  const colours = isProbability ? [...UNSAFE_TO_SAFE].reverse() : UNSAFE_TO_SAFE;
  const colorscale = stops.map((stop, i) => [stop, colours[i]]);
  return { range, isCut: least < range[0] || most > range[1], colorscale, reversescale: false };
}
