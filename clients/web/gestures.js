/* The picture's pointer and keyboard input, and the choice of tool. */
/** @import {Spot} from "./projection.js" */
import { byId, el, setText } from "./dom.js";
import { holding, move, press, release, turn, under } from "./interaction.js";
import { DROPS } from "./object-types.js";
import { movables, visibleWith } from "./picking.js";
import { ASPECT } from "./picture.js";
import { step, togglePause } from "./playback.js";
import { scene } from "./scene.js";
import { clamp } from "./vector.js";

/** @type {Record<string, number[]>} */
const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -ASPECT], ArrowDown: [0, ASPECT] };
/** @type {Record<string, number>} Degrees. */
const TURNS = { q: 10, e: -10 };
const CURSORS = { movable: "grab", liquid: "pointer" };
const CENTRE = { x: 0.5, y: 0.5 };
const RING_MILLISECONDS = 600;

// In widths of the picture.
const SHORT_STRIDE = 0.025;
const LONG_STRIDE = 0.1;

const picture = byId("picture");
const marker = byId("marker");
const tools = [...byId("tools").querySelectorAll("input")];
/** Where the keyboard acts. */
let aim = CENTRE;

function tool() {
  return tools.find((input) => input.checked)?.value ?? "touch";
}

/** @param {PointerEvent} event */
function spotOf(event) {
  const box = picture.getBoundingClientRect();
  return { x: (event.clientX - box.left) / box.width, y: (event.clientY - box.top) / box.height };
}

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
function pressAt(spot) {
  const outcome = press(spot, tool());
  if (outcome !== "splash" && outcome !== "drop") return;

  const ring = el("span", { class: "ring" });
  place(ring, spot);
  marker.before(ring);
  setTimeout(() => ring.remove(), RING_MILLISECONDS);
}

/** What the scene has to act on. */
function targets() {
  return {
    movable: movables().length > 0,
    liquid: visibleWith("liquid").length > 0,
    landing: visibleWith("meetsBodies").length > 0,
  };
}

function canPour() {
  return movables().some(({ object, type }) => type.pours?.(object));
}

function hint() {
  if (holding()) return `Holding ${holding()}.`;
  if (tool() === "tilt") return canPour() ? "Drag a vessel sideways to pour." : "Drag something sideways to tip it.";
  if (tool() in DROPS) return `Press anywhere to drop a ${tool()}.`;

  const { movable, liquid } = targets();
  if (liquid && movable) return "Press the water to splash, or drag what floats.";
  if (liquid) return "Press the water to splash.";
  if (canPour()) return "Drag a vessel to move it, or with Shift to pour.";
  if (movable) return "Drag something to shake it.";
  return "Change a parameter to see it move differently.";
}

/** @param {string} name */
function isUseful(name) {
  const { movable, landing } = targets();

  if (name in DROPS) return landing;
  if (name === "tilt") return movable || landing;
  return true;
}

function showTools() {
  for (const input of tools) input.disabled = !isUseful(input.value);
  if (!isUseful(tool())) tools[0].checked = true;

  // Where there is nothing to touch, a finger on the picture scrolls the page.
  const touchable = Object.values(targets()).includes(true);
  byId("tools").hidden = !touchable;
  picture.classList.toggle("touchable", touchable);

  marker.classList.toggle("holding", Boolean(holding()));
  setText(byId("hint"), scene.document ? hint() : "");
}

/** @param {Spot} spot */
function cursorAt(spot) {
  if (holding()) return "grabbing";
  if (tool() in DROPS) return "copy";

  const target = under(spot);
  return target ? CURSORS[target] : "";
}

/** @param {PointerEvent} event */
function showCursor(event) {
  picture.style.cursor = cursorAt(spotOf(event));
}

function letGo() {
  release();
  showTools();
}

/**
 * @param {number[]} direction
 * @param {number} stride
 */
function moveAim([across, down], stride) {
  aimAt({ x: clamp(aim.x + across * stride, 0, 1), y: clamp(aim.y + down * stride, 0, 1) });
  if (holding()) move(aim, tool() === "tilt");
}

/** A key is not held down as a button is, so only a drag outlasts the press. */
function pressAtAim() {
  pressAt(aim);
  if (!holding()) release();
}

/** @param {KeyboardEvent} event */
function onKey(event) {
  if (event.ctrlKey || event.metaKey || event.altKey) return;

  const arrow = ARROWS[event.key];
  const degrees = TURNS[event.key.toLowerCase()];
  if (arrow) moveAim(arrow, event.shiftKey ? LONG_STRIDE : SHORT_STRIDE);
  else if (degrees) turn(degrees);
  else if (event.key === "Enter" && !holding()) pressAtAim();
  else if (event.key === "Enter" || event.key === "Escape") release();
  else if (event.key === " ") togglePause();
  else if (event.key === ".") step();
  else return;

  event.preventDefault();
  showTools();
}

/** @param {PointerEvent} event */
function onPointerDown(event) {
  if (event.button !== 0 || !event.isPrimary) return;

  picture.setPointerCapture(event.pointerId);
  release();
  pressAt(spotOf(event));

  showTools();
  showCursor(event);
}

/** @param {PointerEvent} event */
function onPointerMove(event) {
  if (picture.hasPointerCapture(event.pointerId)) move(spotOf(event), event.shiftKey || tool() === "tilt");
  showCursor(event);
}

/** @param {PointerEvent} event */
function onPointerUp(event) {
  if (event.isPrimary) letGo();
  showCursor(event);
}

export function startGestures() {
  picture.onpointerdown = onPointerDown;
  picture.onpointermove = onPointerMove;
  picture.onpointerup = onPointerUp;
  picture.onpointercancel = onPointerUp;
  picture.onblur = letGo;
  picture.onkeydown = onKey;

  byId("tools").onchange = showTools;
  scene.on("document", showTools);
  scene.on("open", () => {
    aimAt(CENTRE);
    showTools();
  });
}
