/* Draws the stream's frames, chooses their size and counts them. */
import { byId, penOf, setText } from "./dom.js";
import { Newest } from "./pacing.js";
import { scene } from "./scene.js";

export const ASPECT = 16 / 9;
/* Few sizes, so that viewers share the server's work. */
const WIDTHS = [640, 960, 1280];

const canvas = byId("picture", HTMLCanvasElement);
const glow = byId("glow", HTMLCanvasElement);
const size = byId("size", HTMLSelectElement);
const decoding = new Newest();

/** @type {number[]} When each recent frame was drawn. */
let drawn = [];
let lastTick = -1;
let glowed = -Infinity;
let streamWidth = 0;

function wantedWidth() {
  const needed = canvas.clientWidth * Math.min(devicePixelRatio, 2) * 0.9;
  return Number(size.value) || (WIDTHS.find((width) => width >= needed) ?? WIDTHS[WIDTHS.length - 1]);
}

export function streamQuery() {
  streamWidth = wantedWidth();
  return `width=${streamWidth}&height=${streamWidth / ASPECT}`;
}

/**
 * @param {Blob} jpeg
 * @param {number} tick
 * @param {AbortSignal} signal
 * @param {() => void} onShown
 */
export function showFrame(jpeg, tick, signal, onShown) {
  decoding.run(async () => {
    const bitmap = await createImageBitmap(jpeg).catch(() => undefined);
    if (bitmap && !signal.aborted) {
      draw(bitmap, tick);
      onShown();
    }
    bitmap?.close();
  });
}

/**
 * @param {ImageBitmap} bitmap
 * @param {number} tick
 */
function draw(bitmap, tick) {
  const now = performance.now();
  if (canvas.width !== bitmap.width) [canvas.width, canvas.height] = [bitmap.width, bitmap.height];
  penOf(canvas).drawImage(bitmap, 0, 0);
  if (now - glowed > 2000) {
    penOf(glow).drawImage(bitmap, 0, 0, glow.width, glow.height);
    glowed = now;
  }
  if (tick !== lastTick) drawn.push(now); // a still scene's frame is repeated as a heartbeat
  lastTick = tick;
}

function showRate() {
  const now = performance.now();
  drawn = drawn.filter((time) => now - time < 2000);
  const rate = drawn.length > 1 ? ((drawn.length - 1) * 1000) / (drawn[drawn.length - 1] - drawn[0]) : 0;
  setText(byId("rate"), `${scene.paused ? 0 : Math.round(rate)} fps`);
}

/** @param {() => void} restart called when the stream should have another size */
export function startPicture(restart) {
  function resize() {
    if (scene.document && wantedWidth() !== streamWidth) restart();
  }
  new ResizeObserver(resize).observe(canvas);
  size.onchange = resize;
  setInterval(showRate, 500);
  scene.on("open", () => {
    for (const each of [canvas, glow]) penOf(each).clearRect(0, 0, each.width, each.height);
    glowed = -Infinity;
    drawn = [];
  });
}
