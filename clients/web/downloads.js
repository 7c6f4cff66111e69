/* What leaves the page: files, copied text, and the last action as a curl command. */
import { curlOf } from "./curl.js";
import { byId, el, setText } from "./dom.js";
import { notify } from "./notice.js";
import { scene } from "./scene.js";

const DOWNLOAD_MILLISECONDS = 60000;

const command = byId("curl");

/**
 * @param {Blob} file
 * @param {string} name
 */
export function save(file, name) {
  const href = URL.createObjectURL(file);
  el("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), DOWNLOAD_MILLISECONDS);
}

/**
 * Resolves to whether its text is on the clipboard. If not, it is left selected.
 * @param {HTMLElement} element
 */
export async function copyText(element) {
  try {
    await navigator.clipboard.writeText(element.textContent ?? "");
    return true;
  } catch {
    // Pages served over plain HTTP have no clipboard, except on localhost.
    getSelection()?.selectAllChildren(element);
    return document.execCommand("copy");
  }
}

async function copy() {
  const copied = await copyText(command);
  notify(copied ? "Copied the command." : "The command is selected. Copy it from there.");
}

function showCommand() {
  const still = { method: "GET", path: `${scene.path}/frame.png`, output: `${scene.name}.png` };
  setText(command, curlOf(scene.lastAction ?? still));
}

export function startDownloads() {
  byId("copy").onclick = copy;

  scene.on("document", showCommand);
  scene.on("action", showCommand);
}
