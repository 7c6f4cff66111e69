/* The picture's pointer and keyboard input, and the choice of tool. */
/** @import {Spot} from "./lens.js" */
import { byId, el, setText } from "./dom.js";
import { holding, move, press, release, turn, under } from "./hand.js";
import { visible } from "./picking.js";
import { ASPECT } from "./picture.js";
import { scene } from "./scene.js";
import { step, togglePause } from "./transport.js";
import { clamp } from "./vector.js";

/** @type {Record<string, number[]>} */
const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -ASPECT], ArrowDown: [0, ASPECT] };
/** @type {Record<string, number>} */
const TURNS = { q: 10, e: -10 };

const picture = byId("picture");
const marker = byId("marker");
const tools = [...byId("tools").querySelectorAll("input")];
let aim = { x: 0.5, y: 0.5 };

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
function act(spot) {
  const did = press(spot, tool());
  if (did !== "splash" && did !== "drop") return;
  const ring = el("span", { class: "ring" });
  place(ring, spot);
  marker.before(ring);
  setTimeout(() => ring.remove(), 600);
}

function hint() {
  const movable = visible("container", "body").length > 0;
  if (holding()) return `Holding ${holding()}.`;
  if (tool() === "tilt") return "Drag something sideways to tip it.";
  if (tool() !== "touch") return `Press anywhere to drop a ${tool()}.`;
  if (visible("water").length) return `Press the water to splash${movable ? ", or drag what floats" : ""}.`;
  return movable ? "Drag something to shake it." : "Change a parameter to see it move differently.";
}

function showTools() {
  const movable = visible("container", "body").length > 0;
  const wet = visible("water", "body").length > 0;
  /** @type {Record<string, boolean>} */
  const useful = { touch: true, tilt: movable || wet, ball: wet, crate: wet };
  for (const input of tools) input.disabled = !useful[input.value];
  if (!useful[tool()]) tools[0].checked = true;
  byId("tools").hidden = !useful.tilt;
  // Where there is nothing to touch, a finger on the picture scrolls the page.
  picture.classList.toggle("touchable", useful.tilt);
  marker.classList.toggle("holding", Boolean(holding()));
  setText(byId("hint"), scene.document ? hint() : "");
}

function letGo() {
  release();
  showTools();
}

/** @param {PointerEvent} event */
function showCursor(event) {
  const target = under(spotOf(event));
  const idle = target === "movable" ? "grab" : target === "water" ? "pointer" : "";
  picture.style.cursor = holding() ? "grabbing" : ["ball", "crate"].includes(tool()) ? "copy" : idle;
}

/** @param {KeyboardEvent} event */
function onKey(event) {
  if (event.ctrlKey || event.metaKey || event.altKey) return;
  const [arrow, degrees] = [ARROWS[event.key], TURNS[event.key.toLowerCase()]];
  if (arrow) {
    const stride = event.shiftKey ? 0.1 : 0.025;
    aim = { x: clamp(aim.x + arrow[0] * stride, 0, 1), y: clamp(aim.y + arrow[1] * stride, 0, 1) };
    place(marker, aim);
    if (holding()) move(aim, tool() === "tilt");
  } else if (degrees) {
    turn(degrees);
  } else if (event.key === "Enter" && !holding()) {
    act(aim);
    if (!holding()) release();
  } else if (event.key === "Enter" || event.key === "Escape") {
    release();
  } else if (event.key === " ") {
    togglePause();
  } else if (event.key === ".") {
    step();
  } else {
    return;
  }
  event.preventDefault();
  showTools();
}

export function startGestures() {
  picture.onpointerdown = (event) => {
    if (event.button !== 0 || !event.isPrimary) return;
    picture.setPointerCapture(event.pointerId);
    release();
    act(spotOf(event));
    showTools();
    showCursor(event);
  };
  picture.onpointermove = (event) => {
    if (picture.hasPointerCapture(event.pointerId)) move(spotOf(event), event.shiftKey || tool() === "tilt");
    showCursor(event);
  };
  picture.onpointerup = picture.onpointercancel = (event) => {
    if (event.isPrimary) letGo();
    showCursor(event);
  };
  picture.onblur = letGo;
  picture.onkeydown = onKey;
  byId("tools").onchange = showTools;
  scene.on("document", showTools);
  scene.on("open", () => {
    place(marker, (aim = { x: 0.5, y: 0.5 }));
    showTools();
  });
}
