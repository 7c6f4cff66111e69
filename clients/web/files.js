/* Files that are dropped on the page or chosen: pictures and meshes join the scene, and a scene file opens as a new one. */
/** @import {Change} from "./types.js" */
import { add, choose } from "./adding.js";
import { explain, request } from "./api.js";
import { loadPresets } from "./catalogue.js";
import { byId, el, penOf } from "./dom.js";
import { freeName, stemOf } from "./names.js";
import { notify } from "./notice.js";
import { scene } from "./scene.js";
import { createScene } from "./scenes.js";
import { usesOf } from "./starts.js";

const SAMPLE_PIXELS = 320;

const chooser = byId("file", HTMLInputElement);

/** @type {(file: File) => boolean} The server tells the other kinds apart by their content. */
const isSceneFile = (file) => /\.jsonc?$/i.test(file.name);

/**
 * @param {Blob} file
 * @returns {Promise<string>}
 */
function dataUriOf(file) {
  return new Promise((resolve, reject) => {
    const reader = new FileReader();
    reader.onload = () => resolve(String(reader.result));
    reader.onerror = () => reject(reader.error);
    reader.readAsDataURL(file);
  });
}

/**
 * A small copy of a picture, which is all that the cards need; any other file, whole.
 * @param {File} file
 */
async function sampleOf(file) {
  const bitmap = await createImageBitmap(file).catch(() => undefined);
  const share = bitmap ? SAMPLE_PIXELS / Math.max(bitmap.width, bitmap.height) : 1;
  if (!bitmap || share >= 1) return dataUriOf(file);

  const canvas = el("canvas", { width: Math.ceil(bitmap.width * share), height: Math.ceil(bitmap.height * share) });
  penOf(canvas).drawImage(bitmap, 0, 0, canvas.width, canvas.height);
  bitmap.close();
  return canvas.toDataURL();
}

/**
 * Uploads it, asks what it is to be, and takes it away again if it is to be nothing.
 * @param {File} file
 */
async function addAsset(file) {
  const presets = await loadPresets();
  const name = freeName(stemOf(file.name, "file"), scene.document?.assets);
  const path = `${scene.path}/assets/${name}`;
  /** @type {Change} */
  const upload = { forward: { method: "PUT", path, body: file, onlyCreates: true }, back: { method: "DELETE", path } };

  await scene.send(upload.forward);
  let used = false;
  try {
    await scene.refresh();
    const state = scene.document?.assets?.[name]?.state;
    if (!state) return;

    const sample = { name, state, uri: await sampleOf(file) };
    const start = await choose(`Use ${file.name} as…`, [{ title: "", starts: usesOf(presets, name, state) }], sample);
    if (start) await add(start, [upload]);
    used = Boolean(start);
  } finally {
    if (!used) await request(upload.back);
  }
}

/**
 * A scene file with the files that it names by path put into it, where they came along. One that is not plain JSON goes as
 * it is: the server reads comments, and words the errors.
 * @param {File} file
 * @param {File[]} others
 */
async function documentOf(file, others) {
  const parsed = await file.text().then(JSON.parse).catch(() => undefined);
  let changed = false;

  for (const [name, asset] of Object.entries(parsed?.assets ?? {})) {
    const given = others.find((other) => other.name === String(asset?.uri ?? asset).split("/").at(-1));
    if (!given) continue;

    parsed.assets[name] = await dataUriOf(given);
    changed = true;
  }
  return changed ? parsed : file;
}

/** @param {File[]} files */
async function take(files) {
  const sceneFile = files.find(isSceneFile);
  byId("add-dialog", HTMLDialogElement).close();

  for (const file of sceneFile ? [sceneFile] : files) {
    try {
      if (file === sceneFile) {
        await createScene(stemOf(file.name, "scene"), await documentOf(file, files));
        return;
      }
      if (!scene.name) await createScene();
      await addAsset(file);
    } catch (error) {
      notify(`${file.name}: ${error instanceof DOMException ? "This file cannot be read." : explain(error)}`);
    }
  }
}

/** @type {(event: DragEvent) => boolean} */
const bringsFiles = (event) => Boolean(event.dataTransfer?.types.includes("Files"));

export function startFiles() {
  for (const button of document.querySelectorAll(".choose-file")) button.addEventListener("click", () => chooser.click());
  chooser.onchange = () => {
    take([...(chooser.files ?? [])]);
    chooser.value = ""; // or the same file could not be chosen twice
  };

  document.ondragover = (event) => {
    if (!bringsFiles(event)) return;
    event.preventDefault();
    document.body.classList.add("dropping");
  };
  document.ondragleave = (event) => {
    if (!event.relatedTarget) document.body.classList.remove("dropping");
  };
  document.ondrop = (event) => {
    if (!bringsFiles(event)) return;
    event.preventDefault();
    document.body.classList.remove("dropping");
    take([...(event.dataTransfer?.files ?? [])]);
  };
}
