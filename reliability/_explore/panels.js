// The words beside the figures: the tip under the pointer, the notices and the selected cell.

const byId = (id) => document.getElementById(id);
const tip = byId("tip");

function element(name, ...children) {
  const made = document.createElement(name);
  made.append(...children); // a string becomes text, never markup
  return made;
}

function say(id, text) {
  Object.assign(byId(id), { textContent: text, hidden: !text });
}

function showTip(layer, quantity, cell, { clientX, clientY }) {
  const lines = [showCell(cell), showColumns(cell), ...describe(layer, quantity, cell)];
  say("tip", lines.filter(Boolean).join("\n"));
  const { clientWidth, clientHeight } = document.documentElement;
  const isLow = clientY + tip.offsetHeight + 24 > clientHeight;
  tip.style.left = `${clamp(clientX + 16, 8, clientWidth - tip.offsetWidth - 8)}px`;
  tip.style.top = `${isLow ? clientY - tip.offsetHeight - 16 : clientY + 16}px`;
}

function showSelection(layer, quantity, cell) {
  const place = showCell(cell);
  byId("place").replaceChildren(place || "The result", " ", element("small", showColumns(cell)));
  const phrases = describe(layer, quantity, cell).join("; ");
  const readout = [element("span", place && `${place}. `), `${showLayer(layer)}: ${phrases}.`];
  // A screen reader would say it again after any change, also one that leaves the words the same.
  if (byId("readout").textContent !== readout[0].textContent + readout[1]) {
    byId("readout").replaceChildren(...readout);
  }
  const { covered, period } = layer.method;
  say("thinned", showThinning(layer));
  say("caution", covered ? "" : period);
  const basis = `The verdict rests on: ${showLayer(layers[verdict.method][verdict.mode])}.`;
  say("period", [layers.flat().length > 1 && basis, covered && period].filter(Boolean).join(" "));
  showMethods(layer, cell);
}

/** The table of every method's answer in the selected cell. */
function showMethods(chosen, cell) {
  const index = indexOf(cell);
  const headings = [
    "method",
    "β",
    "p_f",
    "status",
    ...(target ? ["target"] : []),
    "95% interval of β",
  ];
  const heading = (scope, text) => Object.assign(element("th", text), { scope });
  const rows = layers.map((own) => {
    const layer = own[chosen.mode];
    const [beta, pf] = [layer.field("beta"), layer.field("pf")];
    const texts = [showValue(beta, index), showValue(pf, index), statuses[beta.status[index]].name];
    if (target) texts.push(OUTCOMES[layer.array("side")[index]]);
    texts.push(showInterval(beta, index) || "–");
    const name = layer.method.title + (beta.name === "β" ? "" : ` (${beta.name})`);
    const row = element("tr", heading("row", name), ...texts.map((text) => element("td", text)));
    if (layer === chosen) row.setAttribute("aria-current", "true");
    return row;
  });
  const top = element("tr", ...headings.map((text) => heading("col", text)));
  byId("cell").querySelector("thead").replaceChildren(top);
  byId("cell")
    .querySelector("tbody")
    .replaceChildren(...rows);
}
