/* The choice of tool, and the hint that says what it does in this scene. */
import { byId, setText } from "./dom.js";
import { holding } from "./dragging.js";
import { DROPS } from "./object-types.js";
import { movables, visibleWith } from "./picking.js";
import { scene } from "./scene.js";

const inputs = [...byId("tools").querySelectorAll("input")];

export function tool() {
  return inputs.find((input) => input.checked)?.value ?? "touch";
}

/** All tools but two are ways to play. */
export function mode() {
  const name = tool();
  return name === "arrange" || name === "camera" ? name : "play";
}

/** @param {string} name */
export function chooseTool(name) {
  for (const input of inputs) input.checked = input.value === name;
  showTools();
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
  if (scene.objects().length === 0) return "";
  if (tool() === "camera") return "Drag to orbit. Scroll or pinch to zoom.";
  if (tool() === "arrange") return scene.selected ? "Drag to move, or a corner to scale." : "Press something to choose it.";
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

export function showTools() {
  for (const input of inputs) input.disabled = !isUseful(input.value);
  if (!isUseful(tool())) inputs[0].checked = true;

  const stage = byId("stage");
  stage.dataset.mode = mode();
  stage.classList.toggle("blank", Boolean(scene.document) && scene.objects().length === 0);
  stage.classList.toggle("chosen", Boolean(scene.selected));
  // Where there is nothing to touch, a finger on the picture scrolls the page.
  byId("picture").classList.toggle("touchable", mode() !== "play" || Object.values(targets()).includes(true));

  byId("marker").classList.toggle("holding", Boolean(holding()));
  setText(byId("hint"), scene.document ? hint() : "");
}

export function startTools() {
  byId("tools").onchange = showTools;
  scene.on("document", showTools);
  scene.on("select", showTools);
  scene.on("open", () => chooseTool("touch"));
}
