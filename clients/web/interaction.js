/* Playing: what pressing, moving and letting go do to the scene, whether by pointer or by keyboard. */
/** @import {Projection, Spot} from "./projection.js" */
import { continueDrag, endDrag, holding, startDrag } from "./dragging.js";
import { DROPS, USUAL_LIQUID_DENSITY } from "./object-types.js";
import { Newest } from "./pacing.js";
import { currentProjection, pickAny, pickLiquid, pickMovable, visibleWith } from "./picking.js";
import { ASPECT } from "./picture.js";
import { scene } from "./scene.js";
import { rounded } from "./vector.js";

// In heights of the picture, so that a puddle and a sea answer alike.
const SPLASH_RADIUS = 0.05;
const SPLASH_SPEED = 1;
const DROP_WIDTH = 0.11;

// Shares of a splash's speed.
const PRESS_STRENGTH = 1;
const STROKE_STRENGTH = 0.4;

const GREATEST_IMPULSE = 1000;
const STROKE_SPACING = 0.02; // in widths of the picture
const DROP_SUBMERGED_SHARE = 0.35;
const DROP_LIFETIME_SECONDS = 60;

/** @type {Spot | undefined} The last splash of a stroke through a liquid. */
let lastSplash;
const strokes = new Newest();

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

/**
 * What a press would act on.
 * @param {Spot} spot
 */
export async function under(spot) {
  const projection = currentProjection();
  if (!projection) return undefined;

  const movable = await pickMovable(spot);
  if (movable) return "movable";
  if (pickLiquid(projection, spot)) return "liquid";
  return undefined;
}

/**
 * @param {Spot} spot
 * @param {string} tool
 * @returns {Promise<"drag" | "splash" | "drop" | undefined>}
 */
export async function press(spot, tool) {
  const projection = currentProjection();
  if (!projection) return undefined;

  if (tool in DROPS) {
    drop(projection, spot, tool);
    return "drop";
  }

  const picked = await (tool === "arrange" ? pickAny(projection, spot) : pickMovable(spot));
  if (picked) {
    startDrag(projection, spot, picked);
    return "drag";
  }
  if (tool === "arrange") {
    scene.select("");
    return undefined;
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

  if (holding()) continueDrag(projection, spot, tilting);
  else if (lastSplash) continueStroke(projection, lastSplash, spot);
}

export function release() {
  endDrag();
  lastSplash = undefined;
}

export function startInteraction() {
  scene.on("open", () => (lastSplash = undefined));
}
