/* Making and deleting whole scenes. */
import { listExamples, request, sceneExists, scenePath, statusOf } from "./api.js";
import { numbered } from "./names.js";
import { scene } from "./scene.js";
import { NEW_SCENE } from "./starts.js";

const TAKEN = 412;
const MOST_LOST_RACES = 5;

/**
 * Resolves once the viewer shows a scene's document, or has gone elsewhere.
 * @param {string} name
 * @returns {Promise<void>}
 */
function visit(name) {
  return new Promise((resolve) => {
    const waiting = new AbortController();
    function check() {
      if (scene.name === name && !scene.document) return;
      waiting.abort();
      resolve();
    }

    scene.on("open", check, waiting.signal);
    scene.on("document", check, waiting.signal);
    location.hash = `#/scenes/${name}`;
  });
}

/**
 * Makes a scene under a name that no other has, nor any example, and opens it. Throws as a request does.
 * @param {string} [stem]
 * @param {unknown} [body] its document
 */
export async function createScene(stem = "my-scene", body = NEW_SCENE) {
  const { signal } = new AbortController();
  const examples = await listExamples(signal);

  for (let number = 1, lost = 0; ; number++) {
    const name = numbered(stem, number);
    if (examples.some((example) => example.name === name)) continue;
    const exists = await sceneExists(name, signal);
    if (exists) continue;

    try {
      await request({ method: "PUT", path: scenePath(name), body, onlyCreates: true });
      return await visit(name);
    } catch (error) {
      lost += 1;
      if (statusOf(error) !== TAKEN || lost > MOST_LOST_RACES) throw error;
    }
  }
}

export async function deleteScene() {
  const sure = confirm(`Delete the scene “${scene.name}” and its files, for everyone? This cannot be undone.`);
  if (!sure) return;

  const deleted = await scene.attempt({ method: "DELETE", path: scene.path });
  if (deleted) location.hash = "#/";
}
