/* The side panel: a choice of the scene or one object, and its form. */
/** @import {Action, SceneEntry, Schema} from "./types.js" */
import { getJson } from "./api.js";
import { copyChosen, deleteChosen } from "./arranging.js";
import { byId, setText } from "./dom.js";
import { Form } from "./form.js";
import { burst, edit } from "./history.js";
import { scene } from "./scene.js";
import { deleteScene } from "./scenes.js";

const GLIDE_SECONDS = 0.4;

const menu = byId("subject", HTMLSelectElement);
/** @type {Schema | undefined} */
let schema;
/** @type {Form | undefined} */
let form;
/** What the menu and the form were built for. Building them again would take the focus away. */
const built = { menu: "", form: "" };

/** @param {AbortSignal} signal */
export async function loadSchema(signal) {
  schema ??= await getJson("scene.schema.json", signal);
}

function showMenu() {
  const entries = scene.objects().map(({ name, object }) => [`${name} · ${object.type}`, name]);
  if (built.menu !== JSON.stringify(entries)) {
    built.menu = JSON.stringify(entries);
    menu.replaceChildren(new Option("The scene", ""), ...entries.map(([text, name]) => new Option(text, name)));
  }
  if (menu.value !== scene.selected) menu.value = scene.selected;
}

/** What a field may name. */
function namesInScene() {
  const assets = Object.entries(scene.document?.assets ?? {});
  /** @param {boolean} image */
  const named = (image) =>
    assets.filter(([, { state }]) => state.media_type.startsWith("image/") === image).map(([name]) => name);
  const carriers = scene.objects().filter(({ type }) => type.carries).map(({ name }) => name);
  return { images: named(true), meshes: named(false), carriers };
}

/**
 * The request for an edit of one field: a glide where the object's type has one, or else the patch itself.
 * @param {string} path
 * @param {SceneEntry["type"] | undefined} type
 * @param {any} patch
 * @returns {Action}
 */
function requestFor(path, type, patch) {
  const [[key, to]] = Object.entries(patch);
  const route = type?.glides?.[key];
  if (!route || typeof to !== "number") return { method: "PATCH", path, body: patch };

  // A glide takes ticks, so a paused scene would never show it.
  const timing = scene.paused ? {} : { duration: GLIDE_SECONDS };
  return { method: "POST", path: `${path}/${route}`, body: { to, ...timing } };
}

/**
 * @param {string} title
 * @param {string} help
 */
function showHelp(title, help) {
  setText(byId("help-title"), title);
  setText(byId("help-text"), help);
}

function show() {
  if (!schema || !scene.document) return;
  showMenu();
  const { object, type } = scene.find(scene.selected) ?? {};
  const path = object ? scene.objectPath(scene.selected) : scene.path;
  const names = { ...namesInScene(), type: object?.type };
  const purpose = JSON.stringify([path, names]);
  if (!form || built.form !== purpose) {
    built.form = purpose;
    const own = object ? (schema.$defs?.[object.type] ?? {}) : schema;
    const name = scene.selected;
    /** @type {(body: Record<string, unknown>, label: string) => Promise<void>} */
    const patch = (body, label) => {
      const group = body.preset ? undefined : burst(`${path} ${label}`);
      return edit(`change ${label.toLowerCase()}`, name, body, { group, request: requestFor(path, type, body) });
    };
    form = new Form(own, names, patch, showHelp);
    byId("fields").replaceChildren(form.element);
    showHelp("", own.description ?? "");
  }
  byId("duplicate").hidden = !object;
  byId("remove").title = object ? "Delete this object (Del)" : "Delete this scene";
  form.show(object ?? scene.document);
}

export function startInspector() {
  menu.onchange = () => scene.select(menu.value);
  byId("duplicate").onclick = copyChosen;
  byId("remove").onclick = async () => {
    await (scene.selected ? deleteChosen() : deleteScene());
    menu.focus(); // another press would mean the whole scene
  };
  scene.on("open", () => (form = undefined));
  scene.on("document", show);
  scene.on("select", show);
}
