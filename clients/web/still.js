/* The still that stands in for the live picture until its first frame comes. */
import { get } from "./api.js";
import { byId, penOf } from "./dom.js";
import { scene } from "./scene.js";

const QUICK_FRAME = "frame.webp?width=320&height=180&samples=1";

const canvas = byId("still", HTMLCanvasElement);
/** @type {{name: string, image: HTMLImageElement} | undefined} */
let offered;
/** @type {AbortController | undefined} */
let loading;

/**
 * A card of the front page has its scene's still already.
 * @param {string} name
 * @param {HTMLImageElement} image
 */
export function offerStill(name, image) {
  offered = image.naturalWidth ? { name, image } : undefined;
}

/** @param {HTMLImageElement | ImageBitmap} image */
function show(image) {
  [canvas.width, canvas.height] = [image.width, image.height];
  penOf(canvas).drawImage(image, 0, 0, canvas.width, canvas.height);
  canvas.hidden = false;
}

function onOpen() {
  loading?.abort();
  loading = undefined;
  canvas.hidden = true;

  if (offered?.name === scene.name) show(offered.image);
  offered = undefined;
}

async function onDocument() {
  if (loading || !canvas.hidden) return;

  loading = new AbortController();
  const { signal } = loading;
  try {
    const response = await get(`${scene.path}/${QUICK_FRAME}`, signal);
    const bitmap = await createImageBitmap(await response.blob());
    if (!signal.aborted) show(bitmap);
    bitmap.close();
  } catch {
    // The stream will show the scene, or say what is wrong.
  }
}

export function startStill() {
  scene.on("open", onOpen);
  scene.on("document", onDocument);
}
