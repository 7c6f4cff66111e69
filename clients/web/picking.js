/* What lies under a spot of the picture. */
/** @import {Lens, Ray, Spot} from "./lens.js" */
/** @import {Pose, SceneObject, Vector} from "./types.js" */
import { scene } from "./scene.js";
import { add, unrotate } from "./vector.js";

/** @type {Record<string, number>} Of built-in meshes that are not 1 high. */
const HEIGHTS = { bottle: 2.4, flask: 1.5, plane: 0.01 };

/**
 * The low and high corners of a body or a container, in its own space.
 * @param {SceneObject} object
 * @returns {Vector[]}
 */
function boundsOf(object) {
  /** @type {(points: number[][], axis: number) => number[]} */
  const span = (points, axis) => [Math.min, Math.max].map((end) => end(...points.map((point) => point[axis])));
  /** @type {(x: number, y: number, z: number) => Vector[]} */
  const centred = (x, y, z) => [-0.5, 0.5].map((side) => [x * side, y * side, z * side]);

  if (object.type === "body") {
    if (object.shape === "circle") return centred(2 * object.radius, 2 * object.radius, 0.001);
    if (object.shape === "box") return centred(object.size[0], object.size[1], 0.001);
    return [0, 1].map((end) => [span(object.points, 0)[end], span(object.points, 1)[end], end * 0.001]);
  }
  const { profile, shape } = object.mesh;
  if (!profile) return centred(1, HEIGHTS[shape ?? object.mesh] ?? 1, 1);
  const radius = span(profile, 0)[1];
  return [-radius, radius].map((side, end) => [side, span(profile, 1)[end], side]);
}

/**
 * How far along the ray it enters a posed box; Infinity for a miss.
 * @param {Ray} ray
 * @param {Pose} pose
 * @param {Vector[]} bounds
 */
function distanceTo(ray, pose, bounds) {
  const [start, direction] = [add(ray.start, pose.position, -1), ray.direction].map((vector) =>
    unrotate(vector, pose.rotation).map((value, i) => value / pose.scale[i]),
  );
  let [enter, leave] = [-Infinity, Infinity];
  for (let i = 0; i < 3; i++) {
    const faces = bounds.map((corner) => (corner[i] - start[i]) / direction[i]);
    enter = Math.max(enter, Math.min(...faces));
    leave = Math.min(leave, Math.max(...faces));
  }
  return enter <= leave ? enter : Infinity;
}

/** @param {string[]} types */
export function visible(...types) {
  return scene.objects().filter(({ object }) => object.visible && types.includes(object.type));
}

/**
 * The nearest container or body.
 * @param {Lens} lens
 * @param {Spot} spot
 */
export function pickMovable(lens, spot) {
  const ray = lens.ray(spot);
  return visible("container", "body")
    .map((entry) => ({ ...entry, distance: distanceTo(ray, entry.state, boundsOf(entry.object)) }))
    .filter(({ distance }) => distance < Infinity && (distance > 0 || !lens.perspective))
    .sort((a, b) => a.distance - b.distance)
    .at(0);
}

/**
 * The water at a spot or, failing that, the nearest below it.
 * @param {Lens} lens
 * @param {Spot} spot
 */
export function pickWater(lens, spot) {
  return visible("water")
    .flatMap((entry) => {
      const { position, scale } = entry.state;
      const point = lens.onPlane(spot, position);
      if (!point) return [];
      const width = Math.abs(entry.object.width * scale[0]);
      const half = Math.abs(entry.object.height * scale[1]) / 2;
      const [x, y] = add(point, position, -1);
      if (Math.abs(x) > width / 2 || y < -half) return [];
      return [{ ...entry, point, width, above: Math.max(0, y - half) }];
    })
    .sort((a, b) => a.above - b.above || b.point[2] - a.point[2])
    .at(0);
}
