/* The editor's buttons, and the keys that work anywhere on a scene's page. */
import { offerStarts } from "./adding.js";
import { bringNearer, copyChosen, deleteChosen, scaleBy } from "./arranging.js";
import { frameAll, fromTheFront, steer, zoom } from "./camera.js";
import { byId } from "./dom.js";
import { burst, forgetHistory, nextSteps, redo, undo } from "./history.js";
import { scene } from "./scene.js";
import { createScene } from "./scenes.js";
import { mode } from "./tools.js";

export const SIZE_STEP = 1.15;

/** Where keys are for typing, and have an undo of their own. */
const TYPING = 'textarea, [type="text"], [type="number"], [type="password"]';

/**
 * Scales the chosen object while arranging; otherwise zooms.
 * @param {number} factor
 */
export function enlarge(factor) {
  if (mode() === "arrange" && scene.selected) scaleBy(factor);
  else steer(zoom(factor), burst("camera"));
}

/** @type {(event: KeyboardEvent) => (() => unknown) | undefined} */
function shortcutFor({ key, ctrlKey, metaKey, shiftKey }) {
  const deletes = (key === "Delete" || key === "Backspace") && mode() === "arrange";
  if (!ctrlKey && !metaKey) return deletes ? deleteChosen : undefined;

  /** @type {Record<string, () => unknown>} */
  const shortcuts = { z: shiftKey ? redo : undo, y: redo, d: copyChosen };
  return shortcuts[key.toLowerCase()];
}

/** @param {KeyboardEvent} event */
function onKey(event) {
  const shortcut = shortcutFor(event);
  const elsewhere = document.activeElement?.matches(TYPING) || document.querySelector("dialog[open]");
  if (!shortcut || event.altKey || elsewhere || !scene.document) return;

  event.preventDefault();
  shortcut();
}

function showHistory() {
  for (const [id, label] of Object.entries(nextSteps())) {
    const button = byId(id);
    // A disabled button would lose the focus at the last step.
    button.setAttribute("aria-disabled", String(!label));
    button.title = label ? `${button.getAttribute("aria-label")}: ${label}` : `Nothing to ${id}`;
  }
}

async function beginScene() {
  const button = byId("new-scene", HTMLButtonElement);
  button.disabled = true;
  await createScene().catch(scene.complain);
  button.disabled = false;

  if (scene.document) offerStarts();
}

export function startEditing() {
  const buttons = {
    "new-scene": beginScene,
    undo,
    redo,
    smaller: () => enlarge(1 / SIZE_STEP),
    larger: () => enlarge(SIZE_STEP),
    further: () => bringNearer(-1),
    nearer: () => bringNearer(1),
    "zoom-out": () => enlarge(1 / SIZE_STEP),
    "zoom-in": () => enlarge(SIZE_STEP),
    front: () => steer(fromTheFront),
    fit: frameAll,
  };
  for (const [id, action] of Object.entries(buttons)) byId(id).onclick = action;

  document.addEventListener("keydown", onKey);
  scene.on("history", showHistory);
  scene.on("open", forgetHistory);
}
