// Looking up a cell's values in what contents.py wrote. A cell is a position on each axis.

const contents = JSON.parse(document.getElementById("contents").textContent);
const { axes, methods, modes, statuses, target, verdict } = contents;
const [MET, MISSED, UNDECIDED] = [0, 1, 2];

const sizeOf = (axis) => axes[axis].at.length;
const cellCount = axes.reduce((count, axis) => count * axis.at.length, 1);
const strides = axes.map((_, i) => axes.slice(i + 1).reduce((n, axis) => n * axis.at.length, 1));
const indexOf = (cell) => cell.reduce((index, position, i) => index + position * strides[i], 0);
const cellAt = (index) => strides.map((stride, i) => Math.floor(index / stride) % sizeOf(i));
const moved = (cell, axis, position) => cell.map((own, i) => (i === axis ? position : own));
const clamp = (value, low, high) => Math.min(Math.max(value, low), high);

function unpack(text, Type) {
  const characters = atob(text);
  const bytes = new Uint8Array(characters.length);
  for (let i = 0; i < bytes.length; i++) bytes[i] = characters.charCodeAt(i);
  const values = new Type(bytes.buffer);
  return values.length === 1 ? new Type(cellCount).fill(values[0]) : values;
}

/** One method's results for one mode. An array is unpacked when it is first needed. */
class Layer {
  #arrays = new Map();

  constructor(method, mode) {
    this.method = method;
    this.mode = mode;
  }

  array(key) {
    if (!this.#arrays.has(key)) {
      const { numbers, codes } = this.method;
      const [texts, Type] = key in codes ? [codes[key], Uint8Array] : [numbers[key], Float32Array];
      this.#arrays.set(key, texts && unpack(texts[this.mode], Type));
    }
    return this.#arrays.get(key);
  }

  quantity(key) {
    return this.method.quantities.find((quantity) => quantity.key === key);
  }

  /** A quantity's arrays. `drawn` is the value, or the end of its interval where it is infinite. */
  field(key) {
    const quantity = this.quantity(key);
    const [value, low, high] = ["", "_low", "_high"].map((end) => this.array(key + end));
    const drawn = (i) => {
      const bound = value[i] === Infinity ? low?.[i] : value[i] === -Infinity ? high?.[i] : NaN;
      return Number.isFinite(bound) ? bound : value[i];
    };
    return { ...quantity, value, low, high, drawn, status: this.array(quantity.status) };
  }

  /** The cell with the lowest β. Cells without an answer come last, as in the verdict. */
  worstCell() {
    if (this === layers[verdict.method][verdict.mode]) return verdict.cell;
    const beta = this.array("beta");
    let worst = 0;
    beta.forEach((value, i) => {
      if (value < beta[worst] || Number.isNaN(beta[worst])) worst = i;
    });
    return cellAt(worst);
  }
}

const layers = methods.map((method) => method.codes.status.map((_, i) => new Layer(method, i)));
