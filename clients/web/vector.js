/* Arithmetic on [x, y, z]. */
/** @import {Vector} from "./types.js" */

export const RADIANS = Math.PI / 180;
export const X_AXIS = [1, 0, 0];
export const Y_AXIS = [0, 1, 0];
export const Z_AXIS = [0, 0, 1];

/** @type {(a: Vector, b: Vector, factor?: number) => Vector} a + b × factor */
export const add = (a, b, factor = 1) => a.map((value, i) => value + b[i] * factor);

/** @type {(a: Vector, b: Vector) => Vector} */
export const subtract = (a, b) => add(a, b, -1);

/** @type {(a: Vector, b: Vector) => number} */
export const dot = (a, b) => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];

/** @type {(a: Vector, b: Vector) => Vector} */
export const cross = (a, b) => [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]];

/** @type {(a: Vector) => Vector} */
export const unit = (a) => a.map((value) => value / Math.hypot(...a));

/** @type {(value: number, low: number, high: number) => number} */
export const clamp = (value, low, high) => Math.min(Math.max(value, low), high);

/** @type {(value: number) => number} Short enough to read in a curl command. */
export const rounded = (value) => Number(value.toFixed(4));

/** @type {(value: number) => number} As short, at any scale. */
export const precise = (value) => (Math.abs(value) < 1e-9 ? 0 : Number(value.toPrecision(6)));

/**
 * Turns by Euler angles as the server does: about z, then x, then y.
 * @param {Vector} vector
 * @param {Vector} degrees
 */
export function rotate(vector, degrees) {
  const out = [...vector];
  for (const axis of [2, 0, 1]) {
    const a = (axis + 1) % 3;
    const b = (axis + 2) % 3;
    const cos = Math.cos(degrees[axis] * RADIANS);
    const sin = Math.sin(degrees[axis] * RADIANS);

    [out[a], out[b]] = [out[a] * cos - out[b] * sin, out[b] * cos + out[a] * sin];
  }
  return out;
}
