/* Orbiting, panning and zooming the scene's camera. */
/** @import {Camera, Vector} from "./types.js" */
import { edit } from "./history.js";
import { Newest } from "./pacing.js";
import { ASPECT } from "./picture.js";
import { Projection } from "./projection.js";
import { scene } from "./scene.js";
import { add, clamp, precise, RADIANS, subtract } from "./vector.js";

const STEEPEST_DEGREES = 89.9; // straight down, the camera would forget which way it faces
const HEIGHTS = [0.001, 100000]; // of the picture, in metres

/** @typedef {(camera: Camera) => Camera} Steering */

/** @type {Steering[]} Asked for while a request was under way. */
let waiting = [];
const sending = new Newest();

/**
 * Where the camera stands, seen from its target: degrees round from +Z, degrees above the level, and metres away.
 * @param {Camera} camera
 */
export function bearingOf({ position, target }) {
  const [x, y, z] = subtract(position, target);
  const distance = Math.hypot(x, y, z);
  return { yaw: Math.atan2(x, z) / RADIANS, pitch: Math.asin(y / distance) / RADIANS, distance };
}

/**
 * @param {Camera} camera
 * @param {Partial<ReturnType<typeof bearingOf>>} changes
 * @returns {Camera}
 */
export function withBearing(camera, changes) {
  const { yaw, pitch, distance } = { ...bearingOf(camera), ...changes };
  const up = clamp(pitch, -STEEPEST_DEGREES, STEEPEST_DEGREES) * RADIANS;
  const back = [Math.cos(up) * Math.sin(yaw * RADIANS), Math.sin(up), Math.cos(up) * Math.cos(yaw * RADIANS)];
  return { ...camera, position: add(camera.target, back, distance).map(precise) };
}

/** @type {(round: number, up: number) => Steering} In degrees. */
export const orbit = (round, up) => (camera) => {
  const { yaw, pitch } = bearingOf(camera);
  return withBearing(camera, { yaw: yaw + round, pitch: pitch + up });
};

/** @type {(across: number, down: number) => Steering} What is seen moves by these shares of the picture. */
export const pan = (across, down) => (camera) => {
  const projection = new Projection(camera, ASPECT);
  const height = projection.heightAt(camera.target);

  /** @param {Vector} point */
  const moved = (point) => add(add(point, projection.right, -across * height * ASPECT), projection.up, down * height);
  return { ...camera, position: moved(camera.position).map(precise), target: moved(camera.target).map(precise) };
};

/** @type {(factor: number) => Steering} What is seen grows by this. */
export const zoom = (factor) => (camera) => {
  const height = new Projection(camera, ASPECT).heightAt(camera.target);
  const share = clamp(height / factor, HEIGHTS[0], HEIGHTS[1]) / height;

  if (camera.projection === "orthographic") return { ...camera, height: precise(camera.height * share) };
  return withBearing(camera, { distance: bearingOf(camera).distance * share });
};

/** @type {Steering} */
export const fromTheFront = (camera) => withBearing(camera, { yaw: 0, pitch: 0 });

/**
 * @param {Steering} steering
 * @param {object} [group] for undo
 */
export function steer(steering, group) {
  waiting.push(steering);
  sending.run(async () => {
    const asked = waiting;
    waiting = [];
    if (!scene.document) return;

    const camera = asked.reduce((before, each) => each(before), scene.document.camera);
    await edit("move the camera", "", { camera }, { group }).catch(scene.complain);
  });
}

/** Leaves the camera to the server, which frames all there is. */
export function frameAll() {
  edit("frame everything", "", { camera: null }).catch(scene.complain);
}
