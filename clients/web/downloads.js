/* What leaves the page: downloads, and the last action as a curl command. */
import { curlOf } from "./curl.js";
import { byId, el, setText } from "./dom.js";
import { notify } from "./notice.js";
import { scene } from "./scene.js";

const DOWNLOAD_MILLISECONDS = 60000;

const command = byId("curl");

/**
 * @param {string} path
 * @param {string} output
 */
async function download(path, output) {
  const file = await scene.attempt({ method: "GET", path, output });
  if (!file) return;

  const href = URL.createObjectURL(file);
  el("a", { href, download: output }).click();
  setTimeout(() => URL.revokeObjectURL(href), DOWNLOAD_MILLISECONDS);
}

async function copy() {
  try {
    await navigator.clipboard.writeText(command.textContent ?? "");
  } catch {
    // Pages served over plain HTTP have no clipboard, except on localhost.
    getSelection()?.selectAllChildren(command);
    const copied = document.execCommand("copy");
    if (!copied) {
      notify("The command is selected. Copy it from there.");
      return;
    }
  }

  notify("Copied the command.");
}

function showCommand() {
  const still = { method: "GET", path: `${scene.path}/frame.png`, output: `${scene.name}.png` };
  setText(command, curlOf(scene.lastAction ?? still));
}

export function startDownloads() {
  byId("save-png").onclick = () => download(`${scene.path}/frame.png?width=1920&height=1080`, `${scene.name}.png`);
  byId("save-scene").onclick = () => download(`${scene.path}?assets=embed`, `${scene.name}.json`);
  byId("copy").onclick = copy;

  scene.on("document", showCommand);
  scene.on("action", showCommand);
}
