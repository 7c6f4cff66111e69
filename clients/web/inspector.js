/* The side panel: a choice of the scene or one object, and its form. */
/** @import {Schema} from "./types.js" */
import { getJson } from "./api.js";
import { byId, setText } from "./dom.js";
import { Form } from "./form.js";
import { scene } from "./scene.js";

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

function assetNames() {
  const assets = Object.entries(scene.document?.assets ?? {});
  /** @param {boolean} image */
  const named = (image) =>
    assets.filter(([, { state }]) => state.media_type.startsWith("image/") === image).map(([name]) => name);
  return { images: named(true), meshes: named(false) };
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
  const object = scene.find(scene.selected)?.object;
  const path = object ? scene.objectPath(scene.selected) : scene.path;
  const assets = assetNames();
  const purpose = JSON.stringify([path, object?.type, assets]);
  if (!form || built.form !== purpose) {
    built.form = purpose;
    const own = object ? (schema.$defs?.[object.type] ?? {}) : schema;
    /** @param {unknown} body */
    const patch = async (body) => {
      await scene.send({ method: "PATCH", path, body });
      await scene.refresh();
    };
    form = new Form(own, assets, patch, showHelp);
    byId("fields").replaceChildren(form.element);
    showHelp("", own.description ?? "");
  }
  byId("remove").hidden = !object;
  form.show(object ?? scene.document);
}

export function startInspector() {
  menu.onchange = () => scene.select(menu.value);
  byId("remove").onclick = async () => {
    if (await scene.change({ method: "DELETE", path: scene.objectPath(scene.selected) })) menu.focus();
  };
  scene.on("open", () => (form = undefined));
  scene.on("document", show);
  scene.on("select", show);
}
