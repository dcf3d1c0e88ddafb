// Numbers and cells in words, as in _judging/wording.py.

const OUTCOMES = ["met", "missed", "undecided"];
const SIDES = ["meets the target", "misses the target", "undecided against the target"];
const SMALLEST_PF = -300; // as a decimal logarithm

const showCount = (count) => count.toLocaleString("en-US");
const shorten = (text, most) =>
  [...text].length > most ? [...text].slice(0, most - 1).join("") + "…" : text;

/** Plotly reads tags, entities, templates and TeX in its texts. It shows these as they are. */
const literal = (text) => text.replace(/[&<>%$]/g, (sign) => `&#${sign.charCodeAt(0)};`);

function showProbability(logarithm) {
  if (logarithm === -Infinity) return "0";
  if (logarithm < SMALLEST_PF) return `<1e${SMALLEST_PF}`;
  const value = 10 ** logarithm;
  if (value >= 0.9995 && value < 1) return value.toFixed(4);
  if (value >= 0.01) return String(Number(value.toPrecision(3)));
  return value.toExponential(2).replace(/e-(\d)$/, "e-0$1");
}

function showNumber(value, scale) {
  if (Number.isNaN(value)) return "–";
  if (scale === "probability") return showProbability(value);
  if (!Number.isFinite(value)) return value > 0 ? "∞" : "−∞";
  if (Math.abs(value) >= 1e6) return value.toExponential(2);
  return scale === "beta" ? value.toFixed(3) : String(Number(value.toPrecision(3)));
}

/** A cell's value. It is a bound if no sample failed, or all did. */
function showValue(field, index) {
  const [value, drawn] = [field.value[index], field.drawn(index)];
  const isBound = !Number.isFinite(value) && Number.isFinite(drawn);
  return (isBound ? (value > 0 ? ">" : "<") : "") + showNumber(drawn, field.scale);
}

function showInterval(field, index) {
  if (!field.low || Number.isNaN(field.low[index]) || !Number.isFinite(field.value[index]))
    return "";
  return [field.low, field.high].map((end) => showNumber(end[index], field.scale)).join(" to ");
}

function showPosition(axis, position) {
  const { labels, units } = axes[axis];
  return labels[position] + (labels[position] === "1" ? units.one : units.many);
}

/** A cell's place on all axes but those left out. */
function showCell(cell, leftOut = []) {
  const places = cell.map((position, i) => `${axes[i].name} = ${showPosition(i, position)}`);
  return places.filter((_, i) => !leftOut.includes(i)).join(", ");
}

/** What the study's table says of the member in this cell. */
const showColumns = (cell) =>
  axes.flatMap((axis, i) => axis.columns.map((x) => `${x.name} = ${x.labels[cell[i]]}`)).join(", ");

function showStatus(code) {
  const { name, meaning } = statuses[code];
  return meaning ? `${name} (${meaning})` : name;
}

const showLayer = ({ method, mode }) => [method.title, ...modes.slice(mode, mode + 1)].join(", ");

/** A cell's β, p_f, chosen quantity, side of the target and status, each as a phrase. */
function describe(layer, key, cell) {
  const index = indexOf(cell);
  const phrases = [...new Set(["beta", "pf", key])].map((each) => {
    const field = layer.field(each);
    if (Number.isNaN(field.value[index])) return `${field.name}: no answer`;
    const [value, interval] = [showValue(field, index), showInterval(field, index)];
    const stated = /^[<>]/.test(value) ? `${value[0]} ${value.slice(1)}` : `= ${value}`;
    return `${field.name} ${stated}` + (interval && ` (95% interval ${interval})`);
  });
  if (target) phrases.splice(2, 0, SIDES[layer.array("side")[index]]);
  phrases.push(`status: ${showStatus(layer.array("status")[index])}`);
  if (layer.quantity(key).status !== "status") {
    phrases.push(`status before the evidence: ${showStatus(layer.field(key).status[index])}`);
  }
  return phrases;
}

/** What a page that does not hold every cell leaves out, or nothing. */
function showThinning({ method, mode }) {
  const short = axes.filter((axis) => axis.at.length < axis.fullSize);
  if (!short.length) return "";
  const all = axes.reduce((count, axis) => count * axis.fullSize, 1);
  const kept = short.map(
    (axis) =>
      `${showCount(axis.at.length)} of the ${showCount(axis.fullSize)} values of ${axis.name}`,
  );
  const missed = target ? `; missing the target: ${showCount(method.missedLeftOut[mode])}` : "";
  return (
    `This result is too large to show whole. The page holds ${showCount(cellCount)} of its ` +
    `${showCount(all)} cells, including the verdict's worst cell: ${kept.join(", and ")}. ` +
    `Cells left out (${showLayer({ method, mode })}) that are ` +
    `not ok: ${showCount(method.notOkLeftOut[mode])}${missed}. The verdict counts every cell.`
  );
}
