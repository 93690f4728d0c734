// What the fitted learners say of a recipe: engine/models/linear.py and process/, without the fitting.

/** @param {Packed} packed */
export function unpacked({ bytes, data }) {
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
 * The place, the curves and the blocks of a recipe, side by side, and a 1.
 * @param {Process} process @param {number[]} coded
 */
function featuresOf({ amounts, shift, tables, factors, blocks, bumps, bumpWidths, centres }, coded) {
  /** @param {number} i */
  const place = (i) =>
    tables[i]?.at(coded[i]) ?? [amounts[i].reduce((total, it, j) => total + it * coded[j], shift[i])];
  const places = factors.map(place);
  const curves = places.map((at, f) =>
    tables[factors[f]] ? at : bumps.map((peak) => Math.exp(-0.5 * ((at[0] - peak) / bumpWidths[factors[f]]) ** 2)),
  );
  const features = new Float64Array(centres.length + 1).fill(1);
  let column = 0;
  for (const part of [...places, ...curves, ...blocks.map(place)]) {
    for (const value of part) {
      features[column] = value - centres[column];
      column++;
    }
  }
  return features;
}

/** From the straightened result to the result. @param {number} straight @param {number} bend */
function bent(straight, bend) {
  const [moved, room] = [straight - bend, 1 - bend ** 2];
  return (moved + bend * Math.sqrt(moved ** 2 + room)) / room;
}

/**
 * The mean and the variance of the draws' mixture; in logits for pass/fail.
 * @param {Process} process @returns {(coded: number[]) => [mean: number, variance: number]}
 */
function surfaces(process) {
  const { distance, surface, quadratic, linear, slopes, bends, sums, centre, spread } = process;
  const [runs, weights, whiteners] = [process.runs, process.weights, process.whiteners].map(unpacked);
  const related = process.related.map((it) => ({ ...it, forecast: surfaces(it.process) }));
  const shared = new Float64Array(weights.length / surface.length);

  /** With the features from `start` in `others`.
   * @param {number} draw @param {Float64Array} features @param {Float64Array} others @param {number} start */
  function covariance(draw, features, others, start) {
    const [far, straight] = [distance[draw], linear[draw]];
    let products = 0;
    let squares = 0;
    let total = 0;
    for (let f = 0; f < far.length; f++) {
      const gap = features[f] - others[start + f];
      products += far[f] * features[f] * others[start + f];
      squares += far[f] * gap * gap;
    }
    for (let f = 0; f < features.length; f++) total += straight[f] * features[f] * others[start + f];
    const root = Math.sqrt(5 * squares);
    return surface[draw] * (1 + root + (5 / 3) * squares) * Math.exp(-root) + quadratic[draw] * products ** 2 + total;
  }

  return (coded) => {
    const features = featuresOf(process, coded);
    const earlier = related.map((it) => (it.forecast(coded)[0] - it.centre) / it.spread);
    let [mean, square] = [0, 0];
    for (let draw = 0, at = 0; draw < surface.length; draw++) {
      let score = earlier.reduce((total, it, study) => total + it * slopes[draw][study], 0);
      let left = covariance(draw, features, features, 0);
      for (let r = 0; r < shared.length; r++) {
        shared[r] = covariance(draw, features, runs, r * features.length);
        score += shared[r] * weights[draw * shared.length + r];
      }
      for (let r = shared.length - sums; r < shared.length; r++) {
        let explained = 0;
        for (let s = 0; s <= r; s++) explained += whiteners[at++] * shared[s];
        left -= explained * explained;
      }
      const sd = Math.sqrt(Math.max(left, 1e-12));
      const [low, high] = [bent(score - sd, bends[draw]), bent(score + sd, bends[draw])];
      mean += (low + high) / 2 / surface.length;
      square += (low ** 2 + high ** 2) / 2 / surface.length;
    }
    return [centre + spread * mean, spread ** 2 * Math.max(square - mean ** 2, 0)];
  };
}

/** @param {Process} process @returns {(coded: number[]) => [mean: number, variance: number]} */
export function gaussianProcess(process) {
  const [latent, { scores }] = [surfaces(process), process];
  if (!scores.length) return latent;
  return (coded) => {
    const [mean, variance] = latent(coded);
    const sd = Math.sqrt(variance);
    return [scores.reduce((total, it) => total + expit(mean + sd * it), 0) / scores.length, 0];
  };
}
