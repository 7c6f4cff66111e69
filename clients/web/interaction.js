/* What pressing, moving and letting go do to the scene, whether by pointer or by keyboard. */
/** @import {Spot} from "./lens.js" */
/** @import {Vector} from "./types.js" */
import { Lens } from "./lens.js";
import { Newest } from "./pacing.js";
import { pickMovable, pickWater, visible } from "./picking.js";
import { ASPECT } from "./picture.js";
import { scene } from "./scene.js";
import { add, clamp, tidy } from "./vector.js";

const GLIDE = 0.1; // seconds: long enough to bridge the gap to the next request
const DEGREES_ACROSS = 360;
const WAKE_SPACING = 0.02;

/**
 * @typedef {object} Grip
 * @property {string} name
 * @property {Vector} position where the object is asked to be
 * @property {Vector} rotation
 * @property {Vector} normal of the plane that it moves in
 * @property {Spot} spot
 */

/** @type {Grip | undefined} */
let grip;
/** @type {Spot | undefined} The last splash of a stroke through water. */
let wake;
const moves = new Newest();
const strokes = new Newest();

function currentLens() {
  return scene.document && new Lens(scene.document.camera, ASPECT);
}

/**
 * @param {Lens} lens
 * @param {Spot} spot
 * @param {number} strength
 */
function splashAt(lens, spot, strength) {
  const water = pickWater(lens, spot);
  if (!water) return undefined;
  // Sized to the picture, so that a puddle and a sea answer alike; never so narrow as to miss every spring.
  const height = lens.heightAt(water.point);
  const radius = Math.max(height * 0.05, water.width / (water.object.springs - 1) || 0);
  const body = { x: tidy(water.point[0]), radius: tidy(radius), impulse: tidy(-Math.min(height * strength, 1000)) };
  return { method: "POST", path: `${scene.objectPath(water.name)}/impacts`, body };
}

/**
 * @param {Lens} lens
 * @param {Spot} spot
 * @param {string} kind "ball" or "crate"
 */
function drop(lens, spot, kind) {
  const water = pickWater(lens, spot) ?? visible("water").at(0);
  const point = lens.onPlane(spot, water?.state.position ?? [0, 0, 0]);
  if (!point) return;
  const side = lens.heightAt(point) * 0.11;
  const picture = scene.document?.assets?.[kind]?.state.media_type.startsWith("image/");
  const body = {
    type: "body",
    position: point.map(tidy),
    ...(kind === "ball" ? { radius: tidy(side / 2) } : { size: tidy(side), rotation: 15 }),
    density: tidy((water?.object.buoyancy.density || 2) * 0.35),
    lifetime: 60,
    material: picture ? { image: kind } : { color: kind === "ball" ? "#ff6b57" : "#e0a45c" },
  };
  // Random, so that two viewers do not replace each other's.
  const name = `${kind}-${Math.random().toString(36).slice(2, 6)}`;
  scene.change({ method: "PUT", path: scene.objectPath(name), body });
}

function sendGrip() {
  if (!grip) return;
  const held = grip;
  const path = `${scene.objectPath(held.name)}/transform`;
  const [x, y, z] = held.rotation.map(tidy);
  // A glide takes ticks, so a paused scene would never show it.
  const timing = scene.paused ? {} : { duration: GLIDE };
  const body = { position: held.position.map(tidy), rotation: x || y ? [x, y, z] : z, ...timing };
  moves.run(async () => {
    if (!(await scene.attempt({ method: "PUT", path, body })) && grip === held) release();
  });
}

/** The name of the object in hand. */
export function holding() {
  return grip?.name;
}

/**
 * What a press would act on.
 * @param {Spot} spot
 */
export function under(spot) {
  const lens = currentLens();
  return lens && (pickMovable(lens, spot) ? "movable" : pickWater(lens, spot) && "water");
}

/**
 * @param {Spot} spot
 * @param {string} tool
 * @returns {"grip" | "splash" | "drop" | undefined}
 */
export function press(spot, tool) {
  const lens = currentLens();
  if (!lens) return undefined;
  if (tool === "ball" || tool === "crate") {
    drop(lens, spot, tool);
    return "drop";
  }
  const picked = pickMovable(lens, spot);
  if (picked) {
    const { position, rotation } = picked.state;
    const upright = picked.object.type === "body" || Math.abs(lens.forward[2]) > 0.7;
    grip = { name: picked.name, position, rotation, spot, normal: upright ? [0, 0, 1] : lens.forward };
    scene.select(picked.name);
    return "grip";
  }
  const splash = splashAt(lens, spot, 1);
  if (!splash) return undefined;
  wake = spot;
  scene.attempt(splash);
  return "splash";
}

/**
 * @param {Spot} spot
 * @param {boolean} tilting whether sideways movement turns the object instead
 */
export function move(spot, tilting) {
  const lens = currentLens();
  if (lens && grip) {
    const { position, normal, spot: before } = grip;
    const inside = { x: clamp(spot.x, 0, 1), y: clamp(spot.y, 0, 1) };
    const [from, to] = [before, inside].map((each) => lens.onPlane(each, position, normal));
    grip.spot = inside;
    if (tilting) return turn((before.x - inside.x) * DEGREES_ACROSS);
    if (from && to) grip.position = add(position, add(to, from, -1));
    sendGrip();
  } else if (lens && wake && Math.abs(spot.x - wake.x) > WAKE_SPACING) {
    wake = spot;
    const splash = splashAt(lens, spot, 0.4);
    if (splash) strokes.run(() => scene.attempt(splash));
  }
}

/** @param {number} degrees anticlockwise */
export function turn(degrees) {
  if (grip) grip.rotation = add(grip.rotation, [0, 0, degrees]);
  sendGrip();
}

export function release() {
  grip = wake = undefined;
}

export function startHand() {
  scene.on("open", release);
  // Gravity and the timeline would otherwise take an object out of a hand that is held still.
  scene.on("state", () => {
    const held = grip && !scene.paused && scene.find(grip.name);
    if (!grip || !held) return;
    const strayed = Math.hypot(...add(held.state.position, grip.position, -1)) > 0.001;
    if (strayed || held.object.motion === "dynamic") sendGrip();
  });
}
