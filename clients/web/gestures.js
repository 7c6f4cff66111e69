/* The picture's pointer and keyboard input, passed on to the tool in use. */
/** @import {Spot} from "./projection.js" */
import { bringNearer, chosenFrame, nudge, scaleBy, turnBy } from "./arranging.js";
import { orbit, pan, steer, zoom } from "./camera.js";
import { byId, el } from "./dom.js";
import { holding, turn } from "./dragging.js";
import { enlarge, SIZE_STEP } from "./editing.js";
import { burst } from "./history.js";
import { move, press, release, under } from "./interaction.js";
import { DROPS } from "./object-types.js";
import { Newest } from "./pacing.js";
import { ASPECT } from "./picture.js";
import { step, togglePause } from "./playback.js";
import { scene } from "./scene.js";
import { mode, showTools, tool } from "./tools.js";
import { clamp } from "./vector.js";

/** @type {Record<string, number[]>} */
const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -ASPECT], ArrowDown: [0, ASPECT] };
/** @type {Record<string, number>} Degrees. */
const TURNS = { q: 10, e: -10 };
/** @type {Record<string, number>} */
const SIZES = { "+": SIZE_STEP, "=": SIZE_STEP, "-": 1 / SIZE_STEP };
/** @type {Record<string, number>} */
const LAYERS = { PageUp: 1, PageDown: -1 };
const CURSORS = { movable: "grab", liquid: "pointer" };
const CENTRE = { x: 0.5, y: 0.5 };
const RING_MILLISECONDS = 600;
const ORBIT_DEGREES_ACROSS = 200;
const WHEEL_PIXELS_TO_DOUBLE = 500;
const WHEEL_LINE_PIXELS = 33;

// In widths of the picture.
const SHORT_STRIDE = 0.025;
const LONG_STRIDE = 0.1;
const TREMOR = 0.006; // a press that chooses an object should not move it

const picture = byId("picture");
const marker = byId("marker");
const hovering = new Newest();
/** @type {Map<number, Spot>} The pointers that are down. */
const pointers = new Map();
/** One step to undo, from the first pointer down to the last up. */
let gesture = { start: CENTRE, travelled: false, pans: false, scales: false };
/** Where the keyboard acts. */
let aim = CENTRE;
/** @type {Promise<unknown>} */
let queue = Promise.resolve();

/**
 * A press waits for the server to say what is there, and what follows it waits its turn.
 * @param {() => unknown} job
 */
function inOrder(job) {
  const finished = queue.then(job).catch(reportError).then(() => {
    showTools();
    if (queue === finished) picture.removeAttribute("aria-busy");
  });
  queue = finished;
  picture.setAttribute("aria-busy", "true");
}

/** @param {PointerEvent} event */
function spotOf(event) {
  const box = picture.getBoundingClientRect();
  return { x: (event.clientX - box.left) / box.width, y: (event.clientY - box.top) / box.height };
}

/** @type {(a: Spot, b: Spot) => number} In widths of the picture. */
const distance = (a, b) => Math.hypot(a.x - b.x, (a.y - b.y) / ASPECT);

/**
 * @param {HTMLElement} element
 * @param {Spot} spot
 */
function place(element, { x, y }) {
  element.style.left = `${x * 100}%`;
  element.style.top = `${y * 100}%`;
}

/** @param {Spot} spot */
function aimAt(spot) {
  aim = spot;
  place(marker, aim);
}

/** @param {Spot} spot */
async function pressAt(spot) {
  const outcome = await press(spot, tool());
  if (outcome !== "splash" && outcome !== "drop") return;

  const ring = el("span", { class: "ring" });
  place(ring, spot);
  marker.before(ring);
  setTimeout(() => ring.remove(), RING_MILLISECONDS);
}

/** @param {Spot} spot */
async function cursorAt(spot) {
  if (holding()) return "grabbing";
  if (mode() !== "play") return mode() === "camera" ? "all-scroll" : "move";
  if (tool() in DROPS) return "copy";

  const target = await under(spot);
  return target ? CURSORS[target] : "";
}

/** @param {PointerEvent} event */
function showCursor(event) {
  if (event.pointerType === "touch") return;

  const spot = spotOf(event);
  hovering.run(async () => {
    await queue;
    picture.style.cursor = await cursorAt(spot);
  });
}

/** @type {(across: number, down: number, pans: boolean, group: object) => void} The scene follows the hand. */
function swing(across, down, pans, group) {
  const orbiting = orbit(-across * ORBIT_DEGREES_ACROSS, (down * ORBIT_DEGREES_ACROSS) / ASPECT);
  steer(pans ? pan(across, down) : orbiting, group);
}

/** @type {(direction: number[], shift: boolean) => void} */
function onArrow([across, down], shift) {
  const stride = shift && mode() !== "camera" ? LONG_STRIDE : SHORT_STRIDE;

  if (mode() === "camera") swing(across * stride, down * stride, shift, burst("camera"));
  else if (mode() === "arrange") nudge(across * stride, down * stride);
  else aimAt({ x: clamp(aim.x + across * stride, 0, 1), y: clamp(aim.y + down * stride, 0, 1) });

  if (holding()) move(aim, tool() === "tilt");
}

/** @param {boolean} shift */
async function onEnter(shift) {
  if (holding()) {
    release();
  } else if (mode() === "arrange") {
    const names = ["", ...scene.objects().map(({ name }) => name)];
    scene.select(names.at((names.indexOf(scene.selected) + (shift ? -1 : 1)) % names.length) ?? "");
  } else if (mode() === "play") {
    await pressAt(aim);
    if (!holding()) release(); // a key is not held down as a button is, so only a drag outlasts the press
  }
}

/** @type {(event: KeyboardEvent) => (() => unknown) | undefined} */
function jobFor({ key, shiftKey }) {
  const degrees = TURNS[key.toLowerCase()];

  if (key in ARROWS) return () => onArrow(ARROWS[key], shiftKey);
  if (degrees) return () => (mode() === "arrange" && !holding() ? turnBy(degrees) : turn(degrees));
  if (key in SIZES) return () => enlarge(SIZES[key]);
  if (key in LAYERS && mode() === "arrange") return () => bringNearer(LAYERS[key]);
  if (key === "Enter") return () => onEnter(shiftKey);
  if (key === "Escape") return release;
  if (key === " ") return togglePause;
  return key === "." ? step : undefined;
}

/** @param {KeyboardEvent} event */
function onKey(event) {
  const job = jobFor(event);
  if (!job || event.ctrlKey || event.metaKey || event.altKey) return;

  event.preventDefault();
  inOrder(job);
}

/** @param {PointerEvent} event on the picture, or on a handle of the frame */
function onPointerDown(event) {
  const plays = mode() === "play";
  if (event.button !== 0 && mode() !== "camera") return;
  if (plays && !event.isPrimary) return;

  const spot = spotOf(event);
  const scales = event.currentTarget !== picture;
  picture.setPointerCapture(event.pointerId);
  if (event.isPrimary) pointers.clear();
  pointers.set(event.pointerId, spot);
  gesture = { start: spot, travelled: plays, pans: event.button !== 0, scales };

  inOrder(release);
  if (pointers.size === 1 && !scales && mode() !== "camera") inOrder(() => pressAt(spot));
  showCursor(event);
}

/** @type {(from: Spot, to: Spot, other: Spot) => void} One of two fingers has moved. */
function pinch(from, to, other) {
  const factor = Math.max(distance(to, other), TREMOR) / Math.max(distance(from, other), TREMOR);

  if (mode() === "arrange" && scene.selected) {
    scaleBy(factor, gesture);
    return;
  }
  steer(pan((to.x - from.x) / 2, (to.y - from.y) / 2), gesture);
  steer(zoom(factor), gesture);
}

/** @type {(from: Spot, to: Spot) => void} A corner has moved, towards the frame's middle or away. */
function stretch(from, to) {
  const seen = chosenFrame();
  if (!seen) return;

  pinch(from, to, { x: (seen.left + seen.right) / 2, y: (seen.top + seen.bottom) / 2 });
}

/** @param {PointerEvent} event */
function onPointerMove(event) {
  const from = pointers.get(event.pointerId);
  showCursor(event);
  if (!from) return;

  const to = spotOf(event);
  const [, other] = [...pointers].find(([id]) => id !== event.pointerId) ?? [];
  pointers.set(event.pointerId, to);
  gesture.travelled ||= distance(gesture.start, to) > TREMOR;

  if (other) pinch(from, to, other);
  else if (gesture.scales) stretch(from, to);
  else if (mode() === "camera") swing(to.x - from.x, to.y - from.y, gesture.pans || event.shiftKey, gesture);
  else if (gesture.travelled) inOrder(() => move(to, event.shiftKey || tool() === "tilt"));
}

/** @param {PointerEvent} event */
function onPointerUp(event) {
  const wasDown = pointers.delete(event.pointerId);
  if (wasDown) inOrder(release);
  showCursor(event);
}

/**
 * While playing, the wheel scrolls the page. A pinch on a trackpad comes as the wheel with Ctrl.
 * @param {WheelEvent} event
 */
function onWheel(event) {
  if (mode() === "play" && !event.ctrlKey) return;

  event.preventDefault();
  const pixels = event.deltaY * (event.deltaMode === WheelEvent.DOM_DELTA_PIXEL ? 1 : WHEEL_LINE_PIXELS);
  steer(zoom(2 ** (-pixels / WHEEL_PIXELS_TO_DOUBLE)), burst("camera"));
}

export function startGestures() {
  picture.onpointerdown = onPointerDown;
  byId("frame").onpointerdown = onPointerDown;
  picture.onpointermove = onPointerMove;
  picture.onpointerup = onPointerUp;
  picture.onpointercancel = onPointerUp;
  picture.oncontextmenu = () => mode() !== "camera";
  picture.addEventListener("wheel", onWheel, { passive: false });
  picture.onblur = () => inOrder(release);
  picture.onkeydown = onKey;

  scene.on("open", () => aimAt(CENTRE));
}
