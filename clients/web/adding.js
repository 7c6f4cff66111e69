/* The Add dialog: a shelf of pictured starts for each kind of thing, or the uses of a file. */
/** @import {Sample} from "./catalogue.js" */
/** @import {Change, Shelf, Start} from "./types.js" */
import { cardOf, loadPresets, unpack } from "./catalogue.js";
import { byId, el, setText } from "./dom.js";
import { chooseTool } from "./tools.js";
import { patching, perform } from "./history.js";
import { freeName } from "./names.js";
import { replacing } from "./patches.js";
import { scene } from "./scene.js";
import { shelves } from "./starts.js";

const dialog = byId("add-dialog", HTMLDialogElement);
/** Ends the choice that is on offer. */
let dismiss = () => {};

/**
 * Resolves to the start that was chosen, if any.
 * @param {string} title
 * @param {Shelf[]} offered
 * @param {Sample} [sample] the file that they use
 * @returns {Promise<Start | undefined>}
 */
export function choose(title, offered, sample) {
  dismiss();
  const showing = new AbortController();

  return new Promise((resolve) => {
    /** @param {Start} [start] */
    function finish(start) {
      showing.abort();
      dialog.close();
      resolve(start);
    }

    /** @param {Start} start */
    function card(start) {
      const button = cardOf(start, showing.signal, sample);
      button.onclick = () => finish(start);
      return button;
    }

    const sections = offered.map((shelf) =>
      el("section", {}, el("h3", {}, shelf.title), el("div", { class: "starts" }, ...shelf.starts.map(card))));
    setText(byId("add-title"), title);
    byId("shelves").replaceChildren(...sections);
    dialog.classList.toggle("uses", Boolean(sample));

    dismiss = finish;
    // The event comes late, and may be that of the choice before.
    dialog.onclose = () => dialog.open || finish();
    dialog.showModal();
    dialog.scrollTop = 0;
  });
}

/**
 * @param {string} name
 * @param {unknown} body
 * @returns {Change}
 */
export function putting(name, body) {
  const path = scene.objectPath(name);
  return { forward: { method: "PUT", path, body }, back: { method: "DELETE", path } };
}

/**
 * Adds a start to the open scene, as one step. Throws as a request does.
 * @param {Start} start
 * @param {Change[]} [already] the upload of its file
 */
export async function add(start, already) {
  await scene.refresh(); // a name that another client has just taken would be put over
  const { document: before } = scene;
  if (!before) return;

  if (!start.object) {
    const background = replacing(before.background, start.background);
    await perform("change the background", [patching("", { background })], already);
    return;
  }

  const stage = { camera: before.camera, entries: scene.objects(), assets: before.assets ?? {} };
  const { objects, camera } = unpack(start, stage);
  /** @type {Record<string, unknown>} */
  const taken = { ...before.objects };
  let name = "";
  const puts = objects.map(([stem, object]) => {
    name = freeName(stem, taken);
    taken[name] = object;
    return putting(name, object);
  });

  // The camera is set even if it has not moved: one that frames the objects itself would jump.
  await perform(`add ${name}`, [patching("", { camera }), ...puts], already);
  scene.select(name);
  chooseTool(scene.find(name)?.type.liquid ? "touch" : "arrange");
}

export async function offerStarts() {
  try {
    const start = await choose("Add to the scene", shelves(await loadPresets()));
    if (start) await add(start);
  } catch (error) {
    scene.complain(error);
  }
}

export function startAdding() {
  byId("add").onclick = offerStarts;
  byId("add-first").onclick = offerStarts;
  scene.on("open", () => dismiss());
}
