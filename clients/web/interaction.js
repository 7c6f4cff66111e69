/* What pressing, moving and letting go do to the scene, whether by pointer or by keyboard. */
/** @import {Spot} from "./projection.js" */
/** @import {SceneEntry, Vector} from "./types.js" */
import { DROPS } from "./object-types.js";
import { Newest } from "./pacing.js";
import { pickLiquid, pickMovable, visibleWith } from "./picking.js";
import { ASPECT } from "./picture.js";
import { Projection } from "./projection.js";
import { scene } from "./scene.js";
import { add, clamp, rounded, subtract, Y_AXIS, Z_AXIS } from "./vector.js";

const GLIDE_SECONDS = 0.1; // long enough to bridge the gap to the next request
const DEGREES_ACROSS_PICTURE = 360;
const FACING_Z = 0.7; // a camera within 45 degrees of the z axis drags things in x and y
const LOOKING_DOWN = 0.1; // under about 6 degrees, a pixel is too long a way across the water
const STRAYED_METRES = 0.001;

// In heights of the picture, so that a puddle and a sea answer alike.
const SPLASH_RADIUS = 0.05;
const SPLASH_SPEED = 1;
const DROP_WIDTH = 0.11;

// Shares of a splash's speed.
const PRESS_STRENGTH = 1;
const STROKE_STRENGTH = 0.4;

const GREATEST_IMPULSE = 1000;
const STROKE_SPACING = 0.02; // in widths of the picture
const USUAL_LIQUID_DENSITY = 2;
const DROP_SUBMERGED_SHARE = 0.35;
const DROP_LIFETIME_SECONDS = 60;

/**
 * @typedef {object} Drag
 * @property {string} name
 * @property {Vector} position where the object is asked to be
 * @property {Vector} rotation
 * @property {Vector} normal of the plane that it moves in
 * @property {number} [freeboard] a floater's height above the surface, which is the y that a transform gives it
 * @property {Spot} spot
 */

/** @type {Drag | undefined} */
let drag;
/** @type {Spot | undefined} The last splash of a stroke through a liquid. */
let lastSplash;
const moves = new Newest();
const strokes = new Newest();

function currentProjection() {
  return scene.document && new Projection(scene.document.camera, ASPECT);
}

/**
 * The request that splashes the liquid at a spot, if there is any.
 * @param {Projection} projection
 * @param {Spot} spot
 * @param {number} strength
 */
function splashAt(projection, spot, strength) {
  const liquid = pickLiquid(projection, spot);
  if (!liquid) return undefined;

  const [x, , z] = liquid.point.map(rounded);
  const place = liquid.fromAbove ? { x, z } : { x };
  const pictureHeight = projection.heightAt(liquid.point);
  // Never so narrow as to fall between the points that it could move.
  const usual = {
    radius: Math.max(pictureHeight * SPLASH_RADIUS, liquid.area.spacing),
    speed: pictureHeight * SPLASH_SPEED,
  };
  const { radius, speed } = liquid.area.splash?.(scene.document?.gravity ?? 0) ?? usual;
  const impulse = -Math.min(speed * strength, GREATEST_IMPULSE);

  const body = { ...place, radius: rounded(radius), impulse: rounded(impulse) };
  return { method: "POST", path: `${scene.objectPath(liquid.name)}/impacts`, body };
}

/**
 * @param {Projection} projection
 * @param {Spot} spot
 * @param {string} tool one of DROPS
 */
function drop(projection, spot, tool) {
  const candidates = [pickLiquid(projection, spot), ...visibleWith("liquid")];
  const liquid = candidates.find((entry) => entry?.type.meetsBodies);
  const point = projection.onPlane(spot, liquid?.state.position ?? [0, 0, 0]);
  if (!point) return;

  const liquidDensity = liquid?.type.liquid?.(liquid).density || USUAL_LIQUID_DENSITY;
  const floating = rounded(liquidDensity * DROP_SUBMERGED_SHARE);
  // A preset's own density suits the usual liquid, and might sink in another.
  const weight = liquidDensity === USUAL_LIQUID_DENSITY ? {} : { density: floating };
  const body = {
    ...DROPS[tool](rounded(projection.heightAt(point) * DROP_WIDTH)),
    position: point.map(rounded),
    ...weight,
    lifetime: DROP_LIFETIME_SECONDS,
  };

  // Random, so that two viewers do not replace each other's.
  const name = `${tool}-${Math.random().toString(36).slice(2, 6)}`;
  scene.change({ method: "PUT", path: scene.objectPath(name), body });
}

/**
 * @param {Projection} projection
 * @param {Spot} spot
 * @param {SceneEntry} entry
 */
function startDrag(projection, spot, { name, object, state, type }) {
  const upright = type.staysInPlane || Math.abs(projection.forward[2]) > FACING_Z;
  const normal = upright ? Z_AXIS : projection.forward;

  drag = { name, position: state.position, rotation: state.rotation, spot, normal };
  if (scene.find(object.floats_on)?.type.carries) {
    // Its state has the waves' lift and tilt in it, which would be added again.
    drag.freeboard = object.position[1];
    if (object.rotation.length === 3) drag.rotation = object.rotation;
    if (Math.abs(projection.forward[1]) > LOOKING_DOWN) drag.normal = Y_AXIS;
  }

  scene.select(name);
}

/**
 * A place in the world, as a transform of the held object gives it.
 * @param {Drag} held
 * @param {Vector} place
 */
function steered({ freeboard }, [x, y, z]) {
  return [x, freeboard ?? y, z];
}

function sendDrag() {
  if (!drag) return;

  const sent = drag;
  const path = `${scene.objectPath(sent.name)}/transform`;
  const [x, y, z] = sent.rotation.map(rounded);
  // A glide takes ticks, so a paused scene would never show it.
  const timing = scene.paused ? {} : { duration: GLIDE_SECONDS };
  const position = steered(sent, sent.position).map(rounded);
  const body = { position, rotation: x || y ? [x, y, z] : z, ...timing };

  moves.run(async () => {
    const answer = await scene.attempt({ method: "PUT", path, body });
    if (!answer && drag === sent) release();
  });
}

/**
 * @param {Projection} projection
 * @param {Drag} held
 * @param {Spot} spot
 * @param {boolean} tilting
 */
function continueDrag(projection, held, spot, tilting) {
  const before = held.spot;
  held.spot = { x: clamp(spot.x, 0, 1), y: clamp(spot.y, 0, 1) };
  if (tilting) {
    turn((before.x - held.spot.x) * DEGREES_ACROSS_PICTURE);
    return;
  }

  const from = projection.onPlane(before, held.position, held.normal);
  const to = projection.onPlane(held.spot, held.position, held.normal);
  if (from && to) held.position = add(held.position, subtract(to, from));
  sendDrag();
}

/**
 * @param {Projection} projection
 * @param {Spot} last
 * @param {Spot} spot
 */
function continueStroke(projection, last, spot) {
  const across = spot.x - last.x;
  const down = pickLiquid(projection, spot)?.fromAbove ? (spot.y - last.y) / ASPECT : 0;
  if (Math.hypot(across, down) <= STROKE_SPACING) return;

  lastSplash = spot;
  const splash = splashAt(projection, spot, STROKE_STRENGTH);
  if (splash) strokes.run(() => scene.attempt(splash));
}

/** Gravity and the timeline would otherwise take an object out of a drag that is held still. */
function keepHold() {
  if (!drag || scene.paused) return;
  const held = scene.find(drag.name);
  if (!held) return;

  const gap = subtract(steered(drag, held.state.position), steered(drag, drag.position));
  const strayed = Math.hypot(...gap) > STRAYED_METRES;
  if (strayed || held.type.falls?.(held.object)) sendDrag();
}

/** The name of the object that is being dragged. */
export function holding() {
  return drag?.name;
}

/**
 * What a press would act on.
 * @param {Spot} spot
 */
export function under(spot) {
  const projection = currentProjection();
  if (!projection) return undefined;

  if (pickMovable(projection, spot)) return "movable";
  if (pickLiquid(projection, spot)) return "liquid";
  return undefined;
}

/**
 * @param {Spot} spot
 * @param {string} tool
 * @returns {"drag" | "splash" | "drop" | undefined}
 */
export function press(spot, tool) {
  const projection = currentProjection();
  if (!projection) return undefined;

  if (tool in DROPS) {
    drop(projection, spot, tool);
    return "drop";
  }

  const picked = pickMovable(projection, spot);
  if (picked) {
    startDrag(projection, spot, picked);
    return "drag";
  }

  const splash = splashAt(projection, spot, PRESS_STRENGTH);
  if (!splash) return undefined;
  lastSplash = spot;
  scene.attempt(splash);
  return "splash";
}

/**
 * @param {Spot} spot
 * @param {boolean} tilting whether sideways movement turns the object instead
 */
export function move(spot, tilting) {
  const projection = currentProjection();
  if (!projection) return;

  if (drag) continueDrag(projection, drag, spot, tilting);
  else if (lastSplash) continueStroke(projection, lastSplash, spot);
}

/** @param {number} degrees anticlockwise */
export function turn(degrees) {
  if (!drag) return;

  drag.rotation = add(drag.rotation, Z_AXIS, degrees);
  sendDrag();
}

export function release() {
  drag = undefined;
  lastSplash = undefined;
}

export function startInteraction() {
  scene.on("open", release);
  scene.on("state", keepHold);
}
