// The data that the Python beside this file writes. A point has a number for each factor; a category is its position.

type Point = number[];
type Ends = [number | null, number | null];
type Condition = [column: number, values: number[]];

interface Factor {
  name: string;
  unit: string;
  names: string[] | null; // of a category's levels
  levelled: boolean; // it takes no value but its stops
  stops: number[]; // where a drag or a key can leave it, in order
  low: number; // where it is present
  high: number;
  step: number;
  log: boolean;
  optional: boolean;
  needs: Condition[]; // it is 0 unless all of these hold
  needsText: string;
  window: [number, number][];
}

interface Total {
  weights: number[];
  total: number;
  filler: number | null; // the one factor that makes it up; without one, all give way in proportion
  text: string;
}

interface Space {
  factors: Factor[];
  totals: Total[];
  sums: { weights: number[]; ends: Ends; text: string }[];
  worked: { formulas: Step[][]; ends: Ends; text: string }[]; // limits on the last of each chain of formulas
  bans: { when: Condition[]; text: string }[];
  counts: { columns: number[]; most: number; text: string }[];
}

interface Goal {
  kind: "max" | "min" | "target";
  low: number;
  high: number;
  target: number;
  shapes: [number, number];
  log: boolean; // the ramp runs straight in logarithms
  weight: number;
}

interface Result {
  name: string;
  unit: string;
  binomial: boolean;
  log: boolean;
  spec: Ends | null;
  goal: Goal | null;
  view: [number, number];
  measured: (number | null)[]; // for each of the runs
  model: Model | null; // null if it is computed
}

// One step of a formula, in postfix order. `number` is the value, or the place of the factor, result or curve.
interface Step {
  kind: "number" | "factor" | "result" | "function" | "curve";
  name: string;
  number: number;
  count: number; // of the values before it that it takes
}

// A result that is read at several times.
interface Course {
  name: string;
  unit: string;
  timeUnit: string;
  at: number[];
  points: number[]; // the place of each among the responses; -1 if it cannot be forecast yet
  reference: number[]; // empty if there is none
  direction: number; // 1 if it only rises, -1 if it only falls, else 0
  groups: number[][]; // as the profile's, of its own points
}

interface Profile extends Space {
  key: string; // changes when anything but `Place` does
  responses: Result[];
  formulas: { result: number; steps: Step[]; exact: boolean }[]; // each stands after those that it uses
  curves: Course[];
  draws: (Packed | null)[]; // for each response that needs them: Student's scores; for pass/fail, shares from 0 to 1
  groups: number[][]; // the responses with a spec; those of different groups err independently
  negligible: number; // a doubt about a chance that is not worth counting draws for
  runs: Point[];
  level: number;
  chances: boolean; // whether chances and the score are shown
}

interface Place {
  stamp: number; // changes when the recipe is set from outside
  point: Point;
  inside: Point; // the nearest point that can be made
  home: Point;
  homeLabel: string;
  locked: number[];
}

interface Forecast {
  value: number;
  low: number;
  high: number;
  chance: number;
}

interface Outlook {
  responses: Forecast[];
  chance: number;
  curveChance: (curve: Course) => number; // that all of its points are in spec
  score: number;
}

// A response's model, as models.py writes it. Arrays of numbers in bulk come as base64.

type Packed = { bytes: 4 | 8; data: string };

interface Axis {
  column: number; // in a point; -1 for a block, which stays at `held`
  held: number;
  codes: number[] | null; // for each level of a category, its place among the levels seen; -1 if unseen
  levels: number;
  log: boolean;
  low: number;
  high: number;
}

interface Ensemble {
  centred: boolean;
  parts: [axis: number, power: number, level: number][];
  columns: number[][]; // each is a product of parts
  centre: number[];
  spread: number[];
  mean: number[] | null; // the coefficients that predict, the intercept last; null if the members are averaged
  members: { sizes: number[]; places: number[]; values: Packed } | null; // without their zeros
}

interface Process {
  amounts: number[][]; // for each axis, its weights on the coded point; with `shift`, its runs then lie from -1 to 1
  shift: number[];
  tables: (number[][] | null)[]; // for each category, the place of each code; negative codes count from the end
  factors: number[]; // the axes that have an effect
  blocks: number[];
  bumps: number[];
  bumpWidths: number[]; // for each axis
  centres: number[]; // for each feature
  runs: Packed; // their features, run by run
  sums: number; // the rows of a whitener
  // The next eight have an entry for each draw of the scales.
  distance: number[][];
  surface: number[];
  quadratic: number[];
  linear: number[][];
  weights: Packed;
  whiteners: Packed; // row by row; each row is one entry longer than the one before, and the last is full
  slopes: number[][]; // on each related study
  bends: number[];
  related: { process: Process; centre: number; spread: number }[];
  centre: number;
  spread: number;
  noise: number;
  scores: number[]; // of the normal law, to average a chance over; empty for a measured response
}

interface Model {
  axes: Axis[];
  ensembles?: Ensemble[];
  process?: Process;
  mostShare?: number; // of the ensembles, in a consensus
  noise: number;
  df: number;
  alone?: Model; // the fit to its own readings, if the others also stand on forecasts of missing ones
  explained?: number;
  quantile: number; // of Student's t, for the interval
  bounds: Ends;
  passes: [number, number] | null; // on the model's scale; pass/fail: the chance is [0] + [1] * value
}
