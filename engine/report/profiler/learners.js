// What the fitted learners say of a recipe: engine/models/linear.py and gp.py, without the fitting.

/** @param {Packed} packed */
function unpacked({ bytes, data }) {
  const text = atob(data);
  const raw = new Uint8Array(text.length);
  for (let i = 0; i < raw.length; i++) raw[i] = text.charCodeAt(i);
  return bytes === 8 ? new Float64Array(raw.buffer) : Float64Array.from(new Float32Array(raw.buffer));
}

/** @param {number} value */
const expit = (value) => 1 / (1 + Math.exp(-value));

/** @param {Axis} axis @param {number} coded */
const centred = ({ low, high }, coded) => (high > low ? (2 * coded - low - high) / (high - low) : 0);

/** @param {Axis[]} axes @param {Point} point */
export const encoded = (axes, point) =>
  axes.map(({ column, held, codes, log }) =>
    column < 0 ? held : codes ? codes[point[column]] : log ? Math.log(point[column]) : point[column],
  );

/**
 * @param {Ensemble} ensemble @param {Axis[]} axes @param {boolean} binomial
 * @returns {(coded: number[]) => [mean: number, variance: number]}
 */
export function linear(ensemble, axes, binomial) {
  const { parts, columns, centre, spread, mean, members } = ensemble;
  const { sizes, places } = members ?? { sizes: [], places: [] };
  const values = members ? unpacked(members.values) : new Float64Array();
  const z = new Float64Array(columns.length + 1).fill(1);
  const each = new Float64Array(sizes.length);
  const link = binomial ? expit : Number;
  return (coded) => {
    const rows = parts.map(([i, power, level]) => {
      const { levels } = axes[i];
      if (!levels) return (ensemble.centred ? centred(axes[i], coded[i]) : coded[i]) ** power;
      return (coded[i] < 0 ? 1 / levels : Number(coded[i] === level)) - (ensemble.centred ? 1 / levels : 0);
    });
    for (let c = 0; c < columns.length; c++) {
      let product = 1;
      for (const part of columns[c]) product *= rows[part];
      z[c] = (product - centre[c]) / spread[c];
    }
    let [average, squares, predicted] = [0, 0, 0];
    for (let m = 0, at = 0; m < sizes.length; m++) {
      let total = 0;
      for (const end = at + sizes[m]; at < end; at++) total += values[at] * z[places[at]];
      each[m] = link(total);
      average += each[m] / sizes.length;
    }
    for (const value of each) squares += (value - average) ** 2;
    if (mean) for (let c = 0; c < z.length; c++) predicted += mean[c] * z[c];
    return [mean ? link(predicted) : average, squares / Math.max(sizes.length - 1, 1)];
  };
}

/**
 * @param {Process} process @param {Axis[]} axes @param {boolean} binomial
 * @returns {(coded: number[]) => [mean: number, variance: number]}
 */
export function gaussianProcess(process, axes, binomial) {
  const { centres, weights, blocks, centre, spread, widening, uneven, scores } = process;
  const [surface, plane, quadratic, constant] = process.amplitudes;
  const [runs, solution, whitener] = [process.runs, process.solution, process.whitener].map(unpacked);
  const features = new Float64Array(centres.length);
  const shared = new Float64Array(solution.length);

  /** With the features that begin at `start` in `others`. @param {Float64Array} others @param {number} start */
  function covariance(others, start) {
    let products = 0;
    let squares = 0;
    let offsets = 0;
    for (let f = 0; f < features.length; f++) {
      const product = weights[f] * features[f] * others[start + f];
      if (blocks[f]) offsets += product;
      else {
        products += product;
        squares += weights[f] * (features[f] - others[start + f]) ** 2;
      }
    }
    const root = Math.sqrt(5 * squares);
    const matern = (1 + root + (5 / 3) * squares) * Math.exp(-root);
    return surface * matern + products * (plane + quadratic * products) + offsets + constant;
  }

  return (coded) => {
    let f = 0;
    for (const [i, axis] of axes.entries()) {
      for (let level = -1; level < axis.levels; level++, f++) {
        features[f] = (axis.levels ? Number(coded[i] === level) : centred(axis, coded[i])) - centres[f];
      }
    }
    let score = 0;
    let left = covariance(features, 0);
    for (let r = 0, at = 0; r < shared.length; r++) {
      shared[r] = covariance(runs, r * features.length);
      score += shared[r] * solution[r];
      let explained = 0;
      for (let s = 0; s <= r; s++) explained += whitener[at++] * shared[s];
      left -= explained ** 2;
    }
    const stretch = spread ** 2 * widening * (1 + uneven[0] * Math.min(Math.abs(score), uneven[1]) ** 2);
    const [mean, variance] = [centre + spread * score, stretch * Math.max(left, 1e-12)];
    if (!binomial) return [mean, variance];
    const sd = Math.sqrt(variance);
    return [scores.reduce((total, it) => total + expit(mean + sd * it), 0) / scores.length, 0];
  };
}
