/* All that the viewer knows of each type of object, beyond the schema. Only starts.js also names types. */
/** @import {Assets, SceneEntry, SceneObject, Vector} from "./types.js" */
import { precise } from "./vector.js";

/**
 * Where a liquid can be touched. One that has a length along z is seen from above, and an impact on it has a z.
 * @typedef {object} LiquidArea
 * @property {Vector} size in metres along the world's axes, about the object's position
 * @property {number} spacing the distance between the points that an impact can move
 * @property {number} [density] as bodies in it feel it
 * @property {(gravity: number) => {radius: number, speed: number}} [splash] one that suits it, if the picture's size is
 *   no guide
 */

/**
 * How a new object comes into a scene: along the bottom of the picture, as a floor that is seen from above, as a
 * backdrop, standing among the rest, or falling into the water.
 * @typedef {"bottom" | "floor" | "backdrop" | "standing" | "falling"} Arrival
 */

/**
 * A type that has no row, or leaves a key out, still gets its controls.
 * @typedef {object} TypeRow
 * @property {number} [prominence] a scene opens with its most prominent object selected
 * @property {(object: SceneObject, assets: Assets) => Vector[]} [bounds] its lowest and highest corners, before its pose
 * @property {(object: SceneObject) => Arrival} [arrives] standing, if left out
 * @property {(object: SceneObject, across: number, up: number) => Record<string, unknown>} [resize] the patch that
 *   enlarges it by these factors, if `scale` alone does not
 * @property {boolean} [seenFromAbove] alone, it looks best from a little above
 * @property {Record<string, unknown>} [onAFloor] the fields with which it arrives on one
 * @property {boolean} [floats] whether it has `floats_on`
 * @property {(object: SceneObject) => boolean} [isLoose] whether the Touch tool drags it
 * @property {boolean} [staysInPlane] it moves in x and y alone, wherever the camera is
 * @property {(object: SceneObject) => boolean} [falls] whether it would drop out of a drag that is held still
 * @property {(entry: SceneEntry) => LiquidArea} [liquid] for one that takes impacts
 * @property {boolean} [meetsBodies] whether a dropped body can land on it
 * @property {boolean} [carries] whether other objects can float on it
 * @property {(object: SceneObject) => boolean} [pours] whether tilting it spills its liquid
 * @property {Record<string, string>} [glides] fields that glide, each with the route that takes `to` and `duration`
 * @property {"displacement" | "wobble"} [plot] the part of its state that is plotted
 * @property {(object: SceneObject) => boolean} [onlyRises] whether the plot needs no room below zero
 * @property {(object: SceneObject) => boolean} [hasSquareBuffer] whether its list of values is a square grid
 * @property {number} [eventsPerSecond] fewer than usual, if its state is large
 */

/** @type {Record<string, number>} Of built-in meshes that are not 1 high. */
const MESH_HEIGHTS = { bottle: 2.4, flask: 1.45, goblet: 2, jar: 1.3, plane: 0.001, tumbler: 1.25 };
export const USUAL_LIQUID_DENSITY = 2; // the presets' own densities suit this
const FLAT_THICKNESS = 0.001;
const BASIN_SIZE = [8, 4.5]; // when it is left out

// A splash in a basin.
const RADIUS_TO_MEAN_SIDE = 1 / 30;
const LEAST_RADIUS_IN_CELLS = 2.5;
const DENT_TO_RADIUS = 0.8;
const DENT_TO_DEPTH = 0.5;
const WAVENUMBER_TIMES_RADIUS = 2.83;

/** @type {(x: number, y: number, z: number) => Vector[]} */
const centredBox = (x, y, z) => [[-x / 2, -y / 2, -z / 2], [x / 2, y / 2, z / 2]];

/** @type {(object: SceneObject) => string} */
const shapeOf = ({ mesh }) => mesh.shape ?? mesh;

/**
 * The least and the greatest of one coordinate.
 * @param {number[][]} points
 * @param {number} axis
 */
function span(points, axis) {
  const values = points.map((point) => point[axis]);
  return [Math.min(...values), Math.max(...values)];
}

/** @param {SceneObject} body */
function bodyBounds(body) {
  if (body.shape === "circle") return centredBox(2 * body.radius, 2 * body.radius, FLAT_THICKNESS);
  if (body.shape === "box") return centredBox(body.size[0], body.size[1], FLAT_THICKNESS);

  const [left, right] = span(body.points, 0);
  const [bottom, top] = span(body.points, 1);
  return [[left, bottom, 0], [right, top, 0]];
}

/**
 * @param {SceneObject} object
 * @param {Assets} assets
 */
function meshBounds(object, assets) {
  const { asset, profile } = object.mesh;
  const measured = assets[asset]?.state.bounds;
  if (measured) return measured;
  if (shapeOf(object) === "quad") return centredBox(1, 1, FLAT_THICKNESS);
  if (!profile) return centredBox(1, MESH_HEIGHTS[shapeOf(object)] ?? 1, 1);

  const [, radius] = span(profile, 0);
  const [bottom, top] = span(profile, 1);
  return [[-radius, bottom, -radius], [radius, top, radius]];
}

/** @param {SceneEntry} water */
function waterArea({ object, state }) {
  const width = Math.abs(object.width * state.scale[0]);
  const height = Math.abs(object.height * state.scale[1]);
  return { size: [width, height, 0], spacing: width / (object.springs - 1) || 0, density: object.buoyancy.density };
}

/**
 * A splash's strongest wave swings at w = sqrt(g k tanh(k depth)), and a blow dents it by about speed / w.
 * @param {SceneEntry} basin
 * @returns {LiquidArea}
 */
function basinArea({ object: { size, cells, depth } }) {
  const [width, length] = size;
  const spacing = Math.max(width / cells[0], length / cells[1]);

  const radius = Math.max(Math.sqrt(width * length) * RADIUS_TO_MEAN_SIDE, spacing * LEAST_RADIUS_IN_CELLS);
  const dent = Math.min(radius * DENT_TO_RADIUS, depth * DENT_TO_DEPTH);
  const k = WAVENUMBER_TIMES_RADIUS / radius;

  /** @param {number} gravity */
  const splash = (gravity) => ({ radius, speed: dent * Math.sqrt(gravity * k * Math.tanh(k * depth)) });
  return { size: [width, 0, length], spacing, splash };
}

/** @type {(object: SceneObject, across: number, up: number) => {scale: Vector}} */
const rescaled = ({ scale: [x, y, z] }, across, up) => ({ scale: [x * across, y * up, z * across].map(precise) });

/** @type {Record<string, TypeRow>} */
export const OBJECT_TYPES = {
  water: {
    prominence: 4,
    bounds: ({ width, height }) => centredBox(width, height, FLAT_THICKNESS),
    arrives: () => "bottom",
    resize: ({ width, height }, across, up) => ({ width: precise(width * across), height: precise(height * up) }),
    staysInPlane: true,
    liquid: waterArea,
    meetsBodies: true,
    plot: "displacement",
  },
  basin: {
    prominence: 4,
    bounds: ({ size: [width, length] = BASIN_SIZE, depth }) => [[-width / 2, -depth, -length / 2], [width / 2, 0, length / 2]],
    arrives: () => "floor",
    resize: ({ size = BASIN_SIZE, depth }, factor) => ({
      size: [size[0] * factor, size[1] * factor].map(precise),
      depth: precise(depth * factor),
    }),
    liquid: basinArea,
    carries: true,
    plot: "displacement",
    eventsPerSecond: 8,
  },
  container: {
    prominence: 3,
    bounds: meshBounds,
    seenFromAbove: true,
    floats: true,
    isLoose: () => true,
    pours: (container) => container.open,
    glides: { fill: "fill" },
    plot: "wobble",
  },
  surface: {
    prominence: 2,
    bounds: meshBounds,
    arrives: (surface) => (shapeOf(surface) === "plane" ? "floor" : "standing"),
    plot: "displacement",
    onlyRises: (surface) => surface.material.displacement >= 0,
    hasSquareBuffer: (surface) => ["plane", "quad"].includes(shapeOf(surface)),
    eventsPerSecond: 8,
  },
  pattern: {
    prominence: 1,
    bounds: meshBounds,
    arrives: () => "backdrop",
    resize: (pattern, across, up) => ({
      ...rescaled(pattern, across, up),
      material: { cell_size: precise(pattern.material.cell_size * up) },
    }),
  },
  sprite: {
    bounds: ({ size }) => centredBox(size[0], size[1], FLAT_THICKNESS),
    onAFloor: { rotation: [-90, 0, 0] },
    floats: true,
    isLoose: (sprite) => Boolean(sprite.floats_on),
  },
  body: {
    bounds: bodyBounds,
    arrives: () => "falling",
    onAFloor: { motion: "static" },
    isLoose: () => true,
    staysInPlane: true,
    falls: (body) => body.motion === "dynamic",
    meetsBodies: true,
  },
};

/**
 * The patch that makes an object larger by a factor, or by one across and one up.
 * @param {SceneObject} object
 * @param {number} across
 */
export function resized(object, across, up = across) {
  return (OBJECT_TYPES[object.type]?.resize ?? rescaled)(object, across, up);
}

/**
 * What each tool drops, given its width in metres.
 * @type {Record<string, (width: number) => Record<string, unknown>>}
 */
export const DROPS = {
  ball: (width) => ({ type: "body", preset: "ball", radius: width / 2 }),
  crate: (width) => ({ type: "body", preset: "crate", size: width, rotation: 15 }),
};
