/* Moving, scaling, copying and deleting the chosen object, and the frame that shows which it is. */
/** @import {SceneEntry, Vector} from "./types.js" */
import { putting } from "./adding.js";
import { byId } from "./dom.js";
import { dragPlane } from "./dragging.js";
import { boxAround, cornersOf, frameAround } from "./extent.js";
import { burst, edit, patching, perform } from "./history.js";
import { freeName } from "./names.js";
import { resized } from "./object-types.js";
import { Newest } from "./pacing.js";
import { currentProjection } from "./picking.js";
import { scene } from "./scene.js";
import { add, clamp, precise, subtract, Z_AXIS } from "./vector.js";

const COPY_GAP = 1.1; // in its own widths
const FURTHEST_COPY = 0.25; // in widths of the picture
const LAYER_STEP = 0.1; // in heights of the picture

/** @typedef {(entry: SceneEntry) => Record<string, unknown>} Adjustment the patch that it comes to */

const frame = byId("frame");
const sending = new Newest();
/** Asked for while a request was under way. */
let waitingFactor = 1;
/** @type {Promise<unknown>} */
let adjusting = Promise.resolve();
/** @type {object | undefined} */
let lastGroup;

/** @type {(entry: SceneEntry) => Vector[]} */
const corners = (entry) => cornersOf(entry, scene.document?.assets ?? {});

/**
 * Its fields, with the place that it has fallen or drifted to.
 * @param {SceneEntry} entry
 * @returns {Record<string, any>}
 */
function asItIs({ object, state, type }) {
  const pose = type.falls?.(object) ? { position: state.position, rotation: state.rotation } : {};
  return { ...object, ...pose, state: undefined };
}

/** The chosen object's frame on the picture. */
export function chosenFrame() {
  const entry = scene.find(scene.selected);
  const projection = currentProjection();
  return entry && projection && frameAround(corners(entry), projection);
}

/**
 * Each adjustment starts from where the one before has left the object.
 * @param {string} verb
 * @param {Adjustment} adjustment
 * @param {object} [group]
 */
function adjust(verb, adjustment, group = burst(`${verb} ${scene.selected}`)) {
  const name = scene.selected;

  adjusting = adjusting.then(async () => {
    const entry = scene.find(name);
    if (!entry) return;

    try {
      // A camera that frames the objects itself would follow the patch, and seem to cancel it.
      if (group !== lastGroup) await scene.send(patching("", { camera: scene.document?.camera }).forward);
      lastGroup = group;
      await edit(`${verb} ${name}`, name, adjustment(entry), { group });
    } catch (error) {
      scene.complain(error);
    }
  });
  return adjusting;
}

/**
 * About the middle of its bounds, which a mesh need not have at its origin. A liquid keeps its `position`.
 * @param {SceneEntry} entry
 * @param {number} factor
 */
function scaled(entry, factor) {
  const { object, state, type } = entry;
  if (type.falls?.(object) || type.liquid) return resized(object, factor);

  const offset = subtract(state.position, boxAround(corners(entry)).centre);
  return { ...resized(object, factor), position: add(object.position, offset, factor - 1).map(precise) };
}

/**
 * @param {number} factor
 * @param {object} [group] for undo
 */
export function scaleBy(factor, group = burst(`scale ${scene.selected}`)) {
  waitingFactor *= factor;

  sending.run(() => {
    const whole = waitingFactor;
    waitingFactor = 1;
    return adjust("scale", (entry) => scaled(entry, whole), group);
  });
}

/**
 * Where a move across the picture would take it.
 * @param {SceneEntry} entry
 * @param {number} across in widths of the picture
 * @param {number} down in heights
 */
function shifted(entry, across, down) {
  const { position } = asItIs(entry);
  const projection = currentProjection();
  if (!projection) return position;

  const { x, y } = projection.spotOf(entry.state.position);
  const to = projection.onPlane({ x: x + across, y: y + down }, entry.state.position, dragPlane(projection, entry));
  return to ? add(position, subtract(to, entry.state.position)).map(precise) : position;
}

/** @type {(across: number, down: number) => void} In shares of the picture. */
export function nudge(across, down) {
  adjust("move", (entry) => ({ position: shifted(entry, across, down) }));
}

/** @param {number} degrees anticlockwise */
export function turnBy(degrees) {
  adjust("turn", (entry) => {
    const { rotation } = asItIs(entry);
    return { rotation: add(rotation.length === 3 ? rotation : entry.state.rotation, Z_AXIS, degrees).map(precise) };
  });
}

/** @param {number} steps towards the camera */
export function bringNearer(steps) {
  adjust("reorder", (entry) => {
    const { position } = asItIs(entry);
    const projection = currentProjection();
    if (!projection) return {};

    const stride = steps * LAYER_STEP * projection.heightAt(entry.state.position);
    const away = entry.type.staysInPlane ? [0, 0, Math.sign(projection.forward[2])] : projection.forward;
    return { position: add(position, away, -stride).map(precise) };
  });
}

/** The copy stands beside it, on the side that has more room. */
export async function copyChosen() {
  await scene.refresh().catch(() => {}); // a name that another client has just taken would be put over
  const entry = scene.find(scene.selected);
  const seen = chosenFrame();
  if (!entry || !seen) return;

  const side = seen.left > 1 - seen.right ? -1 : 1;
  const position = shifted(entry, side * Math.min((seen.right - seen.left) * COPY_GAP, FURTHEST_COPY), 0);
  const name = freeName(entry.name.replace(/-\d+$/, ""), scene.document?.objects);
  try {
    await perform(`copy ${entry.name}`, [putting(name, { ...asItIs(entry), position })]);
    scene.select(name);
  } catch (error) {
    scene.complain(error);
  }
}

export async function deleteChosen() {
  const entry = scene.find(scene.selected);
  if (!entry) return;

  const { forward, back } = putting(entry.name, asItIs(entry));
  await perform(`delete ${entry.name}`, [{ forward: back, back: forward }]).catch(scene.complain);
}

/** Kept within the picture, so that its handles can be reached. */
function showFrame() {
  const seen = chosenFrame();
  frame.hidden = !seen;
  if (!seen) return;

  const insets = [seen.top, 1 - seen.right, 1 - seen.bottom, seen.left];
  frame.style.inset = insets.map((share) => `max(${clamp(share, 0, 1) * 100}%, var(--edge))`).join(" ");
}

export function startArranging() {
  scene.on("open", showFrame);
  scene.on("select", showFrame);
  scene.on("document", showFrame);
  scene.on("state", showFrame);
}
