/* Turns an object's state into the lines and labels of a plot. */
/** @import {Displacement} from "./types.js" */

export const HISTORY_SECONDS = 5;
const MOST_POINTS = 600;

/**
 * @typedef {object} Chart
 * @property {string} title
 * @property {number[][][]} lines each a list of [x from 0 to 1, value]
 * @property {string[]} ends labels for the left and right of the axis
 * @property {string} unit
 * @property {string} [where] which part of the object the lines cut through
 * @property {Grid} [grid] the whole of what they cut through
 *
 * @typedef {object} Grid
 * @property {number[]} values row after row
 * @property {number} columns
 * @property {number} rows
 * @property {number} aspect its width over its length
 * @property {number} row the one that the lines follow
 *
 * @typedef {{time: number, wobble: number[]}} WobbleSample
 */

/** @type {(value: number) => string} */
const metres = (value) => `${Number(value.toPrecision(3))} m`.replace("-", "−");

/**
 * The index of the value furthest from rest.
 * @param {number[]} values
 */
function peakIndex(values) {
  let peak = 0;
  for (let i = 1; i < values.length; i++) {
    if (Math.abs(values[i]) > Math.abs(values[peak])) peak = i;
  }
  return peak;
}

/**
 * Keeps the value furthest from rest in each stretch, so that no spike is lost.
 * @param {number[]} values
 */
function lineOf(values) {
  const stride = Math.ceil(values.length / MOST_POINTS);
  const last = Math.max(values.length - 1, 1);

  const points = [];
  for (let i = 0; i < values.length; i += stride) {
    const stretch = values.slice(i, i + stride);
    points.push([i / last, stretch[peakIndex(stretch)]]);
  }
  return points;
}

/**
 * For values that lie along x. Of several rows, it shows the one that holds the peak.
 * @param {Displacement} displacement
 * @returns {Chart}
 */
function chartAlongX({ values, x0 = 0, dx = 0, rows, z0 = 0, dz = 0 }) {
  const columns = values.length / (rows || 1);
  const row = Math.floor(peakIndex(values) / columns);

  return {
    title: "Displacement",
    lines: [lineOf(values.slice(row * columns, (row + 1) * columns))],
    ends: [metres(x0), metres(x0 + dx * (columns - 1))],
    unit: " m",
    where: rows ? `z = ${metres(z0 + dz * row)}` : undefined,
    grid: rows ? { values, columns, rows, aspect: (columns * dx) / (rows * dz), row } : undefined,
  };
}

/**
 * A square grid's middle row is a true cross-section. Other meshes can only go in the buffer's order.
 * @param {Displacement} displacement
 * @param {boolean} square
 * @returns {Chart}
 */
function chartOfVertices({ values, count }, square) {
  const side = Math.sqrt(count);
  const isGrid = square && Number.isInteger(side);
  const first = isGrid ? side * Math.floor(side / 2) : 0;
  const length = isGrid ? side : count;

  return {
    title: "Displacement",
    lines: [lineOf(values.slice(first, first + length))],
    ends: [`vertex ${first}`, `vertex ${first + length - 1}`],
    unit: "",
  };
}

/**
 * @param {Displacement} displacement
 * @param {boolean} square whether a buffer that gives no places is a square grid
 */
export function displacementChart(displacement, square) {
  return displacement.dx ? chartAlongX(displacement) : chartOfVertices(displacement, square);
}

/**
 * @param {WobbleSample[]} history
 * @returns {Chart}
 */
export function wobbleChart(history) {
  const now = history.at(-1)?.time ?? 0;
  /** @param {number} axis */
  const line = (axis) => history.map(({ time, wobble }) => [1 - (now - time) / HISTORY_SECONDS, wobble[axis]]);

  return { title: "Wobble", lines: [line(0), line(1)], ends: [`${HISTORY_SECONDS} s ago`, "now"], unit: "" };
}
