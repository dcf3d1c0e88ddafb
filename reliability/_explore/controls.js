// The reader's choices, and keeping the page in step with them.

const CONFIG = {
  displayModeBar: false,
  showTips: false,
  doubleClick: false,
  showAxisDragHandles: false,
};

const main = document.querySelector("main");

/** The axes with several values. At first, time runs across, or else the longest axis of numbers. */
const swept = axes.map((_, i) => i).filter((i) => sizeOf(i) > 1);
const rank = (i) => (axes[i].kind === "text" ? 0 : axes[i].isTime ? Infinity : sizeOf(i));
const across = swept.reduce((best, i) => (rank(i) > rank(best) ? i : best), swept[0]);
const others = swept.filter((i) => i !== across);
const upwards = others.reduce((best, i) => (sizeOf(i) > sizeOf(best) ? i : best), others[0]);

const state = { ...verdict, quantity: "beta", x: across, y: upwards, along: across, zoom: null };
const currentLayer = () => layers[state.method][state.mode];
let isDue = false;

/** Changes that come faster than the screen is drawn share one drawing. */
function change(changes) {
  Object.assign(state, changes);
  if (!currentLayer().quantity(state.quantity)) state.quantity = "beta";
  showControls();
  main.setAttribute("aria-busy", "true");
  if (isDue) return;
  isDue = true;
  requestAnimationFrame(async () => {
    isDue = false;
    tip.hidden = true;
    showSelection(currentLayer(), state.quantity, state.cell);
    await Promise.all(figures.map((figure) => figure.draw()));
    main.setAttribute("aria-busy", String(isDue));
  });
}

/** A plot with its title and legend. `spanned` gives the axes that it runs along. */
class Figure {
  constructor(id, build, spanned) {
    Object.assign(this, { build, spanned, box: byId(id), plot: byId(id).querySelector(".plot") });
    this.plot.addEventListener("keydown", (event) => this.step(event));
    new ResizeObserver(() => change({})).observe(this.plot);
  }

  async draw() {
    const [layer, spanned] = [currentLayer(), this.spanned()];
    const size = [this.plot.clientWidth, this.plot.clientHeight];
    const fixed = showCell(state.cell, spanned);
    const slice = state.cell.filter((_, i) => !spanned.includes(i));
    const key = JSON.stringify([
      state.method,
      state.mode,
      state.quantity,
      state.zoom,
      spanned,
      slice,
      size,
    ]);
    if (key === this.key) return this.moveRing();
    const isFirst = !this.key;
    Object.assign(this, { key, drawn: this.build(layer, state, size) });
    const { traces, layout, legend } = this.drawn;
    const over = spanned.map((i) => axes[i].name).join(" and ");
    const choices = element("small", [showLayer(layer), fixed].filter(Boolean).join("; "));
    const title = `${layer.quantity(state.quantity).name} over ${over}`;
    this.box.querySelector("h2").replaceChildren(title, " ", choices);
    const entries = legend.map(({ sign, words, style = "" }) =>
      Object.assign(element("li", sign ? element("b", sign) : "", words), { className: style }),
    );
    this.box.querySelector(".legend").replaceChildren(...entries);
    await Plotly.react(this.plot, traces, layout, CONFIG);
    this.moveRing();
    if (isFirst) this.listen();
  }

  /** The sign of the selected cell lies over the plot, so it moves without a new drawing. */
  moveRing() {
    const area = this.plot.querySelector(".nsewdrag").getBoundingClientRect();
    const box = this.box.getBoundingClientRect();
    const [across, up] = this.drawn.cursor(state.cell).map((value, i) => {
      const [start, end] = this.plot.layout[["xaxis", "yaxis"][i]].range;
      return (value - start) / (end - start);
    });
    const ring = this.box.querySelector(".ring");
    ring.hidden = Math.min(across, up) < 0 || Math.max(across, up) > 1;
    ring.style.left = `${area.left - box.left + across * area.width}px`;
    ring.style.top = `${area.bottom - box.top - up * area.height}px`;
  }

  listen() {
    this.plot.on("plotly_hover", ({ points, event }) =>
      showTip(currentLayer(), state.quantity, this.drawn.cellOf(points[0]), event),
    );
    this.plot.on("plotly_unhover", () => (tip.hidden = true));
    this.plot.on("plotly_click", ({ points }) => change({ cell: this.drawn.cellOf(points[0]) }));
    this.plot.on("plotly_relayout", (changed) => {
      const { xaxis, yaxis } = this.plot.layout;
      const isZoom = Object.keys(changed).some((name) => name.includes("range"));
      if (isZoom) change({ zoom: [[...xaxis.range], [...yaxis.range]] });
    });
  }

  step(event) {
    const [x, y] = this.spanned();
    const up = axes[y]?.kind === "text" ? -1 : 1;
    const [axis, steps] =
      {
        ArrowLeft: [x, -1],
        ArrowRight: [x, 1],
        ArrowDown: [y, -up],
        ArrowUp: [y, up],
        Home: [x, -Infinity],
        End: [x, Infinity],
      }[event.key] ?? [];
    if (axis === undefined || event.altKey || event.ctrlKey || event.metaKey) return;
    event.preventDefault();
    const position = state.cell[axis] + steps * (event.shiftKey ? 10 : 1);
    select(moved(state.cell, axis, clamp(position, 0, sizeOf(axis) - 1)));
  }
}

/** Select a cell, and zoom out if it would be out of sight. */
function select(cell) {
  const isInSight = state.zoom?.every(([start, end], i) => {
    const axis = [state.x, state.y][i];
    return (axes[axis].at[cell[axis]] - start) * (axes[axis].at[cell[axis]] - end) <= 0;
  });
  change({ cell, zoom: isInSight ? state.zoom : null });
}

/** Fill a list with [value, text] pairs. A list that leaves no choice is hidden. */
function offer(id, choices) {
  byId(id).replaceChildren(...choices.map(([value, text]) => new Option(text, value)));
  byId(id).parentElement.hidden = choices.length < 2;
}

const offerQuantities = () =>
  offer(
    "quantity",
    swept.length ? methods[state.method].quantities.map((x) => [x.key, x.name]) : [],
  );

function showControls() {
  for (const id of ["method", "mode", "quantity", "x", "y", "along"]) byId(id).value = state[id];
  for (const [axis, slider] of sliders) {
    const text = showPosition(axis, state.cell[axis]);
    slider.value = state.cell[axis];
    slider.setAttribute("aria-valuetext", text);
    slider.previousElementSibling.textContent = text;
  }
  byId("unzoom").hidden = !state.zoom;
}

function addSlider(axis) {
  const [label, , slider] = byId("sliders").appendChild(
    byId("slider").content.firstElementChild.cloneNode(true),
  ).children;
  Object.assign(slider, { id: `axis-${axis}`, max: sizeOf(axis) - 1 });
  Object.assign(label, { htmlFor: slider.id, textContent: axes[axis].name });
  slider.oninput = () => select(moved(state.cell, axis, slider.valueAsNumber));
  return [axis, slider];
}

/** Choosing the axis that is already on the other side swaps the two. */
function chooseAxis(side, other) {
  const axis = Number(byId(side).value);
  change({ [side]: axis, [other]: state[other] === axis ? state[side] : state[other], zoom: null });
}

offer(
  "method",
  methods.map(({ title }, i) => [i, title]),
);
offer("mode", [...modes.entries()]);
offerQuantities();
for (const id of ["x", "y", "along"])
  offer(
    id,
    swept.map((i) => [i, axes[i].title]),
  );
const sliders = swept.map(addSlider);

byId("method").onchange = ({ target: list }) => {
  state.method = Number(list.value);
  offerQuantities();
  change({});
};
byId("mode").onchange = ({ target: list }) => change({ mode: Number(list.value) });
byId("quantity").onchange = ({ target: list }) => change({ quantity: list.value });
byId("along").onchange = ({ target: list }) => change({ along: Number(list.value) });
byId("x").onchange = () => chooseAxis("x", "y");
byId("y").onchange = () => chooseAxis("y", "x");
byId("worst").onclick = () => select(currentLayer().worstCell());
byId("unzoom").onclick = () => {
  change({ zoom: null });
  byId("surface").querySelector(".plot").focus(); // the button is about to vanish
};
if (showThinning(currentLayer())) byId("worst").append(" shown");

const figures = [
  new Figure("curve", curve, () => [state.along]),
  new Figure("surface", surface, () => [state.x, state.y]),
].slice(0, swept.length);
for (const id of ["curve", "worst", "help"]) byId(id).hidden = swept.length < 1;
byId("surface").hidden = swept.length < 2;
byId("controls").hidden = layers.flat().length === 1 && !swept.length;
byId("waiting").hidden = true;
main.hidden = false;
change({});
