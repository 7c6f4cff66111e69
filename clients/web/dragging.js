/* Carrying and tilting an object. It follows by transforms, so that its liquid feels the movement. */
/** @import {Projection, Spot} from "./projection.js" */
/** @import {Action, SceneEntry, Vector} from "./types.js" */
import { record } from "./history.js";
import { Newest } from "./pacing.js";
import { scene } from "./scene.js";
import { add, clamp, rounded, subtract, Y_AXIS, Z_AXIS } from "./vector.js";

const GLIDE_SECONDS = 0.1; // long enough to bridge the gap to the next request
const DEGREES_ACROSS_PICTURE = 360;
const FACING_Z = 0.7; // a camera within 45 degrees of the z axis drags things in x and y
const LOOKING_DOWN = 0.1; // under about 6 degrees, a pixel is too long a way across the water
const STRAYED_METRES = 0.001;

/**
 * @typedef {object} Drag
 * @property {string} name
 * @property {Vector} position where the object is asked to be
 * @property {Vector} rotation
 * @property {Vector} normal of the plane that it moves in
 * @property {number} [freeboard] a floater's height above the surface, which is the y that a transform gives it
 * @property {Spot} spot
 * @property {Action} [back] puts it where it was; absent for one that will soon be gone
 * @property {boolean} [moved] whether the server has taken it anywhere else
 */

/** @type {Drag | undefined} */
let drag;
const moves = new Newest();
/** Settles when no move is left to send. */
let sending = Promise.resolve();

/** @type {(entry: SceneEntry) => boolean} */
const isAfloat = ({ object }) => Boolean(scene.find(object.floats_on)?.type.carries);

/**
 * The normal of the plane that an object is moved in.
 * @param {Projection} projection
 * @param {SceneEntry} entry
 */
export function dragPlane({ forward }, entry) {
  const liesFlat = isAfloat(entry) || entry.type.arrives?.(entry.object) === "floor";

  if (liesFlat && Math.abs(forward[1]) > LOOKING_DOWN) return Y_AXIS;
  return entry.type.staysInPlane || Math.abs(forward[2]) > FACING_Z ? Z_AXIS : forward;
}

/**
 * A place in the world, as a transform of the held object gives it.
 * @param {Drag} held
 * @param {Vector} place
 */
function steered({ freeboard }, [x, y, z]) {
  return [x, freeboard ?? y, z];
}

/**
 * @param {Drag} held
 * @param {{duration?: number}} [timing]
 * @returns {Action}
 */
function transformOf(held, timing) {
  const [x, y, z] = held.rotation.map(rounded);
  const body = { position: steered(held, held.position).map(rounded), rotation: x || y ? [x, y, z] : z, ...timing };
  return { method: "PUT", path: `${scene.objectPath(held.name)}/transform`, body };
}

/**
 * @param {Projection} projection
 * @param {Spot} spot
 * @param {SceneEntry} entry
 */
export function startDrag(projection, spot, entry) {
  const { name, object, state } = entry;

  drag = { name, position: state.position, rotation: state.rotation, spot, normal: dragPlane(projection, entry) };
  if (isAfloat(entry)) {
    // Its state has the waves' lift and tilt in it, which would be added again.
    drag.freeboard = object.position[1];
    if (object.rotation.length === 3) drag.rotation = object.rotation;
  }
  if (!object.lifetime) drag.back = transformOf(drag);

  scene.select(name);
}

function sendDrag() {
  if (!drag) return;

  const sent = drag;
  // A glide takes ticks, so a paused scene would never show it.
  const transform = transformOf(sent, scene.paused ? {} : { duration: GLIDE_SECONDS });
  const elsewhere = JSON.stringify(transformOf(sent)) !== JSON.stringify(sent.back);

  const idle = !moves.busy;
  const running = moves.run(async () => {
    const answer = await scene.attempt(transform);
    if (answer) sent.moved = elsewhere;
    else if (drag === sent) endDrag();
  });
  if (idle) sending = running;
}

/**
 * @param {Projection} projection
 * @param {Spot} spot
 * @param {boolean} tilting whether sideways movement turns the object instead
 */
export function continueDrag(projection, spot, tilting) {
  if (!drag) return;

  const before = drag.spot;
  drag.spot = { x: clamp(spot.x, 0, 1), y: clamp(spot.y, 0, 1) };
  if (tilting) {
    turn((before.x - drag.spot.x) * DEGREES_ACROSS_PICTURE);
    return;
  }

  const from = projection.onPlane(before, drag.position, drag.normal);
  const to = projection.onPlane(drag.spot, drag.position, drag.normal);
  if (from && to) drag.position = add(drag.position, subtract(to, from));
  sendDrag();
}

/** @param {number} degrees anticlockwise */
export function turn(degrees) {
  if (!drag) return;

  drag.rotation = add(drag.rotation, Z_AXIS, degrees);
  sendDrag();
}

export function endDrag() {
  const held = drag;
  drag = undefined;
  if (!held?.back) return;

  record(`move ${held.name}`, { forward: transformOf(held), back: held.back }, sending.then(() => held.moved));
}

/** The name of the object that is being dragged. */
export function holding() {
  return drag?.name;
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

export function startDragging() {
  scene.on("open", () => (drag = undefined));
  scene.on("state", keepHold);
}
