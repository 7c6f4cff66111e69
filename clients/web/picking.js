/* What lies under a spot of the picture. */
/** @import {Projection, Ray, Spot} from "./projection.js" */
/** @import {TypeRow} from "./object-types.js" */
/** @import {Pose, SceneEntry, Vector} from "./types.js" */
import { scene } from "./scene.js";
import { add, subtract, unrotate, Y_AXIS, Z_AXIS } from "./vector.js";

/**
 * The visible objects whose types have a key in their row.
 * @param {keyof TypeRow} key
 */
export function visibleWith(key) {
  return scene.objects().filter(({ object, type }) => object.visible && type[key]);
}

/** The visible objects that can be dragged. */
export function movables() {
  return visibleWith("bounds").filter(({ object, type }) => !type.isScenery?.(object));
}

/**
 * The same ray in an object's own space. Distances along it stay as they were.
 * @param {Ray} ray
 * @param {Pose} pose
 * @returns {Ray}
 */
function intoObject(ray, pose) {
  /** @param {Vector} vector */
  const undo = (vector) => unrotate(vector, pose.rotation).map((value, axis) => value / pose.scale[axis]);

  return { start: undo(subtract(ray.start, pose.position)), direction: undo(ray.direction) };
}

/**
 * How far along the ray it enters a box; Infinity for a miss. It is inside while it is between all three pairs of
 * faces.
 * @param {Ray} ray
 * @param {Vector[]} corners
 */
function distanceToBox({ start, direction }, corners) {
  let enter = -Infinity;
  let leave = Infinity;
  for (let axis = 0; axis < 3; axis++) {
    const faces = corners.map((corner) => (corner[axis] - start[axis]) / direction[axis]);
    enter = Math.max(enter, Math.min(...faces));
    leave = Math.min(leave, Math.max(...faces));
  }

  return enter <= leave ? enter : Infinity;
}

/**
 * @param {Ray} ray
 * @param {SceneEntry} entry
 */
function distanceTo(ray, { object, state, type }) {
  if (!type.bounds) return Infinity;

  const own = intoObject(ray, state);
  const distance = distanceToBox(own, type.bounds(object, scene.document?.assets ?? {}));
  if (distance === Infinity || !type.covers) return distance;

  return type.covers(object, add(own.start, own.direction, distance)) ? distance : Infinity;
}

/** @type {(entry: SceneEntry) => number} The foreground is drawn over all else, however far away it is. */
const layerOf = ({ object }) => (object.foreground ? 1 : 0);

/**
 * The object in front, of those that can be dragged.
 * @param {Projection} projection
 * @param {Spot} spot
 */
export function pickMovable(projection, spot) {
  const ray = projection.ray(spot);

  return movables()
    .map((entry) => ({ ...entry, distance: distanceTo(ray, entry) }))
    .filter(({ distance }) => distance < Infinity && (distance > 0 || !projection.perspective))
    .sort((a, b) => layerOf(b) - layerOf(a) || a.distance - b.distance)
    .at(0);
}

/**
 * Where a spot touches a liquid. One that is seen from the side can also be touched from the air above it.
 * @param {Projection} projection
 * @param {Spot} spot
 * @param {SceneEntry} entry
 */
function touchLiquid(projection, spot, entry) {
  const area = entry.type.liquid?.(entry);
  if (!area) return undefined;

  const [width, height, length] = area.size;
  const fromAbove = length > 0;
  const point = projection.onPlane(spot, entry.state.position, fromAbove ? Y_AXIS : Z_AXIS);
  if (!point) return undefined;

  const [x, y, z] = subtract(point, entry.state.position);
  const pastEdge = fromAbove ? Math.abs(z) > length / 2 : y < -height / 2;
  if (pastEdge || Math.abs(x) > width / 2) return undefined;

  const above = fromAbove ? 0 : Math.max(0, y - height / 2);
  return { ...entry, area, point, fromAbove, above };
}

/**
 * The liquid at a spot or, failing that, the nearest below it.
 * @param {Projection} projection
 * @param {Spot} spot
 */
export function pickLiquid(projection, spot) {
  return visibleWith("liquid")
    .flatMap((entry) => touchLiquid(projection, spot, entry) ?? [])
    .sort((a, b) => a.above - b.above || projection.depthOf(a.point) - projection.depthOf(b.point))
    .at(0);
}
