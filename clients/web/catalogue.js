/* A start as the objects that it comes to, and as a card with its picture. */
/** @import {Stage} from "./placing.js" */
/** @import {Preset} from "./starts.js" */
/** @import {Action, Assets, Camera, Start} from "./types.js" */
import { explain, getJson, request, statusOf } from "./api.js";
import { zoom } from "./camera.js";
import { el, setText } from "./dom.js";
import { arrivalOf, needsWater, place } from "./placing.js";
import { emptyStage, NEW_SCENE, usualWater } from "./starts.js";

const PICTURE = "v1/render.webp?width=320&height=180";
/** @type {Record<string, {time: number, closer: number}>} By how the object arrives: the moment, and the zoom. */
const SHOTS = { falling: { time: 0.3, closer: 1.6 }, standing: { time: 1.2, closer: 1.4 } };
const USUAL_SHOT = { time: 1.2, closer: 1 };

/**
 * A file that a start's picture needs.
 * @typedef {{name: string, uri: string, state: Assets[string]["state"]}} Sample
 */

/** @type {Preset[]} */
let presets = [];
/** @type {Map<string, string>} By request. Built-in starts never change, so their pictures are kept. */
const kept = new Map();
/** Pictures are drawn one after another, which leaves the server free for the live scene. */
let queue = Promise.resolve();

export async function loadPresets() {
  if (presets.length === 0) presets = (await getJson("v1/presets")).presets;
  return presets;
}

/**
 * The objects to put, the start's own last, and the camera to see them with.
 * @param {Start} start
 * @param {Stage} stage
 * @returns {{objects: [string, Record<string, any>][], camera: Camera | null}}
 */
export function unpack(start, stage) {
  if (!needsWater(start, stage)) {
    const { object, camera } = place(start, stage);
    return { objects: [[start.name, object]], camera };
  }

  const water = place(usualWater(presets), stage);
  const wetted = { ...stage, camera: water.camera ?? stage.camera, entries: [...stage.entries, water.entry] };
  const { object, camera } = place(start, wetted);
  return { objects: [[water.entry.name, water.object], [start.name, object]], camera };
}

/**
 * The request for a picture of what a start makes of a new scene.
 * @param {Start} start
 * @param {Sample} [sample]
 * @returns {Action}
 */
function pictureOf(start, sample) {
  const { objects, camera } = unpack(start.model ?? start, emptyStage(sample && { [sample.name]: sample }));
  const { time, closer } = SHOTS[arrivalOf(start.model ?? start)] ?? USUAL_SHOT;
  const path = `${PICTURE}&time=${time}`;
  const shown = {
    background: start.background ?? NEW_SCENE.background,
    camera: camera ? zoom(closer)(camera) : {},
    objects: Object.fromEntries(objects.map(([, object], index) => [`object-${index}`, object])),
  };

  if (sample) return { method: "POST", path, body: { ...shown, assets: { [sample.name]: sample.uri } } };
  return { method: "GET", path: `${path}&document=${encodeURIComponent(JSON.stringify(shown))}` };
}

/**
 * A button with a start's picture and title. One that the server refuses to draw is disabled, and says why.
 * @param {Start} start
 * @param {AbortSignal} signal ends the wait for its picture
 * @param {Sample} [sample]
 */
export function cardOf(start, signal, sample) {
  const action = pictureOf(start, sample);
  const key = JSON.stringify(action);
  const image = el("img", { alt: "", width: 320, height: 180, src: kept.get(key) });
  const still = el("span", { class: "still" }, image);
  const note = el("small", {}, start.description);
  const card = el("button", { type: "button", class: "start", value: start.title, title: start.description },
    still, el("strong", {}, start.title), note);

  async function load() {
    try {
      image.src = kept.get(key) ?? URL.createObjectURL(await (await request(action, signal)).blob());
      if (sample) await image.decode().finally(() => URL.revokeObjectURL(image.src));
      else kept.set(key, image.src);
    } catch (error) {
      still.classList.add("missing");
      card.disabled = statusOf(error) === 422;
      if (card.disabled) setText(note, explain(error));
    }
  }

  if (!image.src) queue = queue.then(load);
  return card;
}
