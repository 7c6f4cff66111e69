/* How much room an object takes, in the world and on the picture. */
/** @import {Projection} from "./projection.js" */
/** @import {Assets, SceneEntry, Vector} from "./types.js" */
import { add, rotate } from "./vector.js";

const SCENERY_SHARE = 0.8;

/**
 * The eight corners of its bounds, in the world.
 * @param {Pick<SceneEntry, "object" | "state" | "type">} entry
 * @param {Assets} assets
 * @returns {Vector[]}
 */
export function cornersOf({ object, state, type }, assets) {
  const bounds = type.bounds?.(object, assets) ?? [[-0.5, -0.5, -0.5], [0.5, 0.5, 0.5]];

  return [0, 1, 2, 3, 4, 5, 6, 7].map((corner) => {
    const own = state.scale.map((factor, axis) => factor * bounds[(corner >> axis) & 1][axis]);
    return add(state.position, rotate(own, state.rotation));
  });
}

/**
 * The box along the world's axes that holds some points.
 * @param {Vector[]} points
 */
export function boxAround(points) {
  const low = [0, 1, 2].map((axis) => Math.min(...points.map((point) => point[axis])));
  const high = [0, 1, 2].map((axis) => Math.max(...points.map((point) => point[axis])));

  const size = add(high, low, -1);
  return { low, high, size, centre: add(low, size, 0.5) };
}

/**
 * The same on the picture, in shares of it from the top left.
 * @param {Vector[]} points
 * @param {Projection} projection
 */
export function frameAround(points, projection) {
  const spots = points.map((point) => projection.spotOf(point));
  const { low, high } = boxAround(spots.map(({ x, y }) => [x, y, 0]));
  return { left: low[0], top: low[1], right: high[0], bottom: high[1] };
}

/**
 * Whether it covers so much, each way, as to be scenery for the rest.
 * @param {ReturnType<typeof frameAround>} frame
 */
export function fillsPicture({ left, top, right, bottom }) {
  return Math.min(right - left, bottom - top) > SCENERY_SHARE;
}
