/* Where a new object goes, and how large, so that it looks right beside what is there. Nothing here makes a request. */
/** @import {Arrival} from "./object-types.js" */
/** @import {Assets, Camera, SceneEntry, SceneObject, Start, Vector} from "./types.js" */
import { bearingOf, withBearing } from "./camera.js";
import { boxAround, cornersOf, fillsPicture, frameAround } from "./extent.js";
import { OBJECT_TYPES, resized, USUAL_LIQUID_DENSITY } from "./object-types.js";
import { merged } from "./patches.js";
import { ASPECT } from "./picture.js";
import { Projection } from "./projection.js";
import { add, clamp, precise, subtract, Z_AXIS } from "./vector.js";

// In heights of the picture.
const WATER_HEIGHTS = [0.26, 0.38];
const WADING_DEPTH = 0.05;
const DROP_HEIGHT = 0.04;
const GROUND = 0.8; // from the top
const STANDING_HEIGHTS = { alone: 0.6, among: 0.46 };
const WIDEST = 0.75;
const BODY_WIDTHS = { alone: 0.2, among: 0.15 };
const BACKDROP_DISTANCE = 0.3;

// In widths of the picture.
const OVERHANG = 1.01;
const FLOOR_WIDTH = 0.95;
const ELBOW_ROOM = 0.06;
const PLACES_ACROSS = 50;

// In degrees above the level.
const PITCH = { overGlass: 12, levelAtMost: 20, overFloor: 32, steepAtLeast: 60 };

const OUTSIDE_WEIGHT = 4; // being cut off is worse than standing before something
const TANK_ASPECT = 1.6;
const SQUEEZES = [1, 0.8, 0.6]; // shares of its size that are tried where there is no room
const BODY_TO_WATER = 0.4; // at most, in width
const FLOATER_TO_FLOOR = 0.26; // its longest side over the floor's mean side
const BODY_GROWTH = 0.75; // a boat four times as wide as a crate arrives 4^0.75 times as wide
/** In shares of a floor's sides, from its middle. */
const BERTHS = [[0, 0], [0.27, 0.15], [-0.27, -0.15], [-0.27, 0.25], [0.27, -0.25], [0, 0.3], [0, -0.3]];

/**
 * @typedef {{camera: Camera, entries: SceneEntry[], assets: Assets}} Stage
 * @typedef {{factors: number[], centre: Vector, fields?: Record<string, unknown>}} Fit
 *   how much larger than it comes, across and up; where the middle of its bounds goes; and what else it needs there
 */

/** @type {(start: Start) => SceneObject} With its preset's fields, as the server will have it. */
const wholeOf = ({ presetFields, object }) => merged({ scale: [1, 1, 1], rotation: [0, 0, 0], ...presetFields }, object);

/** @type {(start: Start) => Arrival} */
export function arrivalOf(start) {
  const object = wholeOf(start);
  return OBJECT_TYPES[object.type]?.arrives?.(object) ?? "standing";
}

/** One new object and the stage that it comes onto. */
class Placing {
  /**
   * @param {Start} start
   * @param {Stage} stage
   */
  constructor(start, { camera, entries, assets }) {
    this.object = wholeOf(start);
    this.type = OBJECT_TYPES[this.object.type] ?? {};
    this.arrival = arrivalOf(start);
    this.assets = assets;

    const shown = entries.filter(({ object }) => object.visible);
    this.camera = cameraFor(this.arrival, this.type, camera, shown.length === 0);
    this.projection = new Projection(this.camera, ASPECT);
    this.height = this.projection.heightAt(camera.target);
    this.others = shown.map((entry) => this.#measure(entry));

    this.floor = this.others.find(({ arrival }) => arrival === "floor");
    this.water = this.others.find(({ arrival }) => arrival === "bottom");
    this.things = this.others.filter((other) => !other.fills && ["standing", "falling"].includes(other.arrival));
  }

  /** @param {SceneEntry} entry */
  #measure(entry) {
    const corners = cornersOf(entry, this.assets);
    const frame = frameAround(corners, this.projection);
    const arrival = entry.type.arrives?.(entry.object) ?? "standing";
    return { ...entry, ...boxAround(corners), corners, frame, fills: fillsPicture(frame), arrival };
  }

  /**
   * The new object's box if it stood at the origin.
   * @param {Record<string, unknown>} [fields]
   */
  box(fields = {}) {
    const object = merged(this.object, fields);
    const state = { position: [0, 0, 0], rotation: object.rotation, scale: object.scale };
    return boxAround(cornersOf({ object, state, type: this.type }, this.assets));
  }

  /**
   * The point behind a spot of the picture, in the upright plane where things happen.
   * @param {number} x
   * @param {number} y
   */
  at(x, y) {
    const through = this.water?.centre ?? this.things.at(0)?.centre ?? this.camera.target;
    return this.projection.onPlane({ x, y }, through, Z_AXIS) ?? through;
  }

  /**
   * How much of a stretch across the picture is taken by things, or lies outside it.
   * @param {number} x its middle
   * @param {number} width in metres
   * @param {number} [margin] counts as taken beside each thing
   */
  crowding(x, width, margin = 0) {
    const half = width / (this.height * ASPECT) / 2;

    const overlaps = this.things.map(({ frame }) =>
      Math.max(0, Math.min(x + half, frame.right + margin) - Math.max(x - half, frame.left - margin)));
    const outside = Math.max(0, Math.abs(x - 0.5) + half - 0.5) * OUTSIDE_WEIGHT;
    return overlaps.reduce((sum, each) => sum + each, outside);
  }

  /**
   * The least crowded place across the picture; of several, the nearest its middle.
   * @param {number} width in metres
   */
  freePlace(width) {
    /** @param {number} x */
    const cost = (x) =>
      (this.crowding(x, width) + this.crowding(x, width, ELBOW_ROOM)) * PLACES_ACROSS + Math.abs(x - 0.5);

    const places = Array.from({ length: PLACES_ACROSS - 1 }, (_, index) => (index + 1) / PLACES_ACROSS);
    return places.reduce((best, x) => (cost(x) < cost(best) ? x : best));
  }

  /** The y of the lowest thing that stands, if any does. */
  get ground() {
    const bases = this.things.filter(({ arrival }) => arrival === "standing").map(({ low }) => low[1]);
    return bases.length ? Math.min(...bases) : undefined;
  }
}

/**
 * Turns the camera only where the new object could hardly be seen, or where there is nothing else to see.
 * @param {Arrival} arrival
 * @param {SceneEntry["type"]} type
 * @param {Camera} camera
 * @param {boolean} alone
 */
function cameraFor(arrival, type, camera, alone) {
  const { pitch } = bearingOf(camera);

  if (arrival === "floor") return pitch < PITCH.levelAtMost ? withBearing(camera, { pitch: PITCH.overFloor }) : camera;
  if (alone) return withBearing(camera, { yaw: 0, pitch: type.seenFromAbove ? PITCH.overGlass : 0 });
  if (type.staysInPlane && pitch > PITCH.steepAtLeast) return withBearing(camera, { pitch: PITCH.overFloor });
  return camera;
}

/** @type {(placing: Placing) => Fit} Across the picture, up to the ankles of what stands there. A second one is a tank. */
function alongTheBottom(placing) {
  const { height, ground, water, floor } = placing;
  const { size } = placing.box();
  if (water || floor) {
    placing.object = merged(placing.object, resized(placing.object, 1, size[0] / size[1] / TANK_ASPECT));
    return standing(placing);
  }

  const [left, right] = [placing.at(0, 1), placing.at(1, 1)];
  const [least, most] = WATER_HEIGHTS.map((share) => share * height);
  const bottom = Math.min(left[1], right[1]) - (OVERHANG - 1) * height;
  const depth = clamp((ground ?? Infinity) + WADING_DEPTH * height - bottom, least, most);
  const width = Math.max(Math.abs(right[0] - left[0]) * OVERHANG, height);
  return { factors: [width / size[0], depth / size[1]], centre: [(left[0] + right[0]) / 2, bottom + depth / 2, left[2]] };
}

/** @type {(placing: Placing) => Fit} Under what stands there, or beside another floor. */
function asAFloor(placing) {
  const { height, ground, floor, camera } = placing;
  const { size, centre } = placing.box();

  const factor = (floor?.size[0] ?? height * ASPECT * FLOOR_WIDTH) / size[0];
  const [x, y, z] = floor ? add(floor.state.position, [floor.size[0] * (1 + ELBOW_ROOM), 0, 0]) : camera.target;
  return { factors: [factor], centre: add([x, floor ? y : (ground ?? y), z], centre, factor) };
}

/** @type {(placing: Placing) => Fit} Behind the things, but before any scenery, which would hide it. */
function asABackdrop({ projection, camera, height, others, object }) {
  /** @param {typeof others} some */
  const depths = (some) => some.flatMap(({ corners }) => corners.map((corner) => projection.depthOf(corner)));
  const behindAll = Math.max(projection.depthOf(camera.target), ...depths(others)) + BACKDROP_DISTANCE * height;
  const scenery = others.filter(({ fills, arrival }) => fills && arrival !== "floor");
  const depth = Math.min(behindAll, ...depths(scenery).map((each) => each - (OVERHANG - 1) * height));

  const centre = add(camera.position, projection.forward, depth);
  const up = projection.heightAt(centre) * OVERHANG;
  const { yaw, pitch } = bearingOf(camera);
  const rotation = [-pitch, yaw, 0].map(precise);
  return { factors: [(up * ASPECT) / object.scale[0], up / object.scale[1]], centre, fields: { rotation } };
}

/**
 * On the floor, as far as may be from the rest, and afloat if it can be.
 * @param {Placing} placing
 * @param {Placing["others"][0]} floor
 * @returns {Fit}
 */
function onTheFloor(placing, floor) {
  const { type, things } = placing;
  const afloat = Boolean(type.floats && floor.type.carries);
  const fields = { ...(afloat ? { floats_on: floor.name } : {}), ...type.onAFloor };
  const { size } = placing.box(fields);
  const factor = (Math.sqrt(floor.size[0] * floor.size[2]) * FLOATER_TO_FLOOR) / Math.max(...size);

  const berths = BERTHS.map(([x, z]) => add(floor.state.position, [x * floor.size[0], 0, z * floor.size[2]]));
  /** @param {Vector} berth */
  const room = (berth) => Math.min(...things.map(({ centre }) => Math.hypot(...subtract(centre, berth))));
  const [x, y, z] = berths.reduce((best, berth) => (room(berth) > room(best) ? berth : best));

  // A floater's y counts from the surface, and it lies a quarter under.
  const half = (size[1] * factor) / 2;
  return { factors: [factor], centre: [x, afloat ? half / 2 : y + half, z], fields };
}

/**
 * On the same ground as the rest, or wading in the water. One of a kind that is there already is as wide as that.
 * @param {Placing} placing
 * @returns {Fit}
 */
function standing(placing) {
  const { height, things, water, floor, object, others } = placing;
  if (floor) return onTheFloor(placing, floor);

  const { size } = placing.box();
  const sibling = things.findLast((other) => other.object.type === object.type);
  const tallest = height * STANDING_HEIGHTS[others.length && !sibling ? "among" : "alone"];
  const widest = Math.min(height * WIDEST, sibling?.size[0] || Infinity);
  const wanted = Math.min(tallest / size[1], widest / Math.max(size[0], size[2]));

  /** @param {number} width */
  const fits = (width) => placing.crowding(placing.freePlace(width), width) === 0;
  const factor = wanted * (SQUEEZES.find((share) => fits(size[0] * wanted * share)) ?? Math.min(...SQUEEZES));

  const [x, usual, z] = placing.at(placing.freePlace(size[0] * factor), GROUND);
  const wading = water && water.high[1] - WADING_DEPTH * height;
  const base = sibling?.low[1] ?? wading ?? placing.ground ?? usual;
  return { factors: [factor], centre: [x, base + (size[1] * factor) / 2, z] };
}

/** @type {(placing: Placing) => Fit} Over the water, to fall into it. */
function falling(placing) {
  const { height, water, floor, others } = placing;
  if (floor && !water) return onTheFloor(placing, floor);

  const { size } = placing.box();
  const wanted = height * BODY_WIDTHS[others.length > 1 ? "among" : "alone"] * size[0] ** BODY_GROWTH;
  const width = Math.min(wanted, (water?.size[0] ?? Infinity) * BODY_TO_WATER);
  const factor = width / size[0];

  const [x, y, z] = placing.at(placing.freePlace(width), 0);
  if (!water) return { factors: [factor], centre: [x, y, z] };

  // A water has no floor, so what fell from high up might go right through.
  const over = clamp(x, water.low[0] + width / 2, water.high[0] - width / 2);
  const centre = [over, water.high[1] + DROP_HEIGHT * height + (size[1] * factor) / 2, z];
  const share = (water.type.liquid?.(water).density || USUAL_LIQUID_DENSITY) / USUAL_LIQUID_DENSITY;
  return { factors: [factor], centre, fields: { density: precise(placing.object.density * share) } };
}

/** @type {Record<Arrival, (placing: Placing) => Fit>} */
const FITS = { bottom: alongTheBottom, floor: asAFloor, backdrop: asABackdrop, standing, falling };

/**
 * @param {Start} start
 * @param {Stage} stage
 * @returns {{object: Record<string, any>, entry: SceneEntry, camera: Camera | null}} the object to put; the same as the
 *   stage will hold it; and the camera that shows it, or null for the server's own framing
 */
export function place(start, stage) {
  const placing = new Placing(start, stage);
  const { factors, centre, fields } = FITS[placing.arrival](placing);

  const sized = { ...fields, ...resized(placing.object, factors[0], factors[1]) };
  const position = subtract(centre, placing.box(sized).centre).map(precise);
  const whole = { ...merged(placing.object, sized), position, visible: true };

  const framesItself = placing.arrival === "floor" && !placing.water;
  return {
    object: { ...merged(start.object, sized), position },
    entry: { name: start.name, object: whole, state: whole, type: placing.type },
    camera: framesItself ? null : placing.camera,
  };
}

/**
 * Whether it would fall for ever.
 * @param {Start} start
 * @param {Stage} stage
 */
export function needsWater(start, stage) {
  const { arrival, water, floor } = new Placing(start, stage);
  return arrival === "falling" && !water && !floor;
}
