/* Runs the <slosh-view> that shows the open scene, and counts its frames. */
import { ApiError, explain, request, statusOf } from "./api.js";
import { byId, penOf, setText } from "./dom.js";
import { scene } from "./scene.js";
import { currentToken } from "./token.js";

export const ASPECT = 16 / 9;

const TOKEN_SECONDS = 24 * 60 * 60;
// In milliseconds.
const GLOW_INTERVAL = 2000;
const RATE_WINDOW = 2000;

const view = /** @type {HTMLElement & {headers: object, play(): void, pause(): void}} */ (byId("picture"));
const glow = byId("glow", HTMLCanvasElement);
const size = byId("size", HTMLSelectElement);

/** @type {number[]} When each recent frame was drawn. */
let drawn = [];
let lastTick = -1;
let glowed = -Infinity;

/**
 * How the view gets in. It puts its token in URLs, where the full one must never go.
 * @param {AbortSignal} signal
 * @returns {Promise<{token?: string, headers?: Record<string, string>}>}
 */
async function credentials(signal) {
  if (!currentToken()) return {};

  const body = { scene: scene.name, allow: ["watch"], expires_in: TOKEN_SECONDS };
  try {
    const response = await request({ method: "POST", path: "v1/tokens", body }, signal);
    return { token: (await response.json()).token };
  } catch (error) {
    if (statusOf(error) !== 403) throw error;
    if (explain(error).includes("only read")) return { token: currentToken() };

    // Behind a proxy that rewrites Host, every POST seems to come from another origin, whichever token it has.
    return { headers: { Authorization: `Bearer ${currentToken()}` } };
  }
}

/**
 * Shows the open scene until the signal aborts. Throws ApiError as soon as the picture is lost.
 * @param {AbortSignal} signal
 * @param {() => void} onLive
 */
export async function showPicture(signal, onLive) {
  const { token = "", headers = {} } = await credentials(signal);
  signal.throwIfAborted();

  await new Promise((resolve, reject) => {
    /** @param {Event} event */
    function onStatus(event) {
      const { status, code, message } = /** @type {CustomEvent} */ (event).detail;
      if (status === "live") onLive();
      if (status !== "reconnecting" && status !== "failed") return;

      // A refusal of the view's token says nothing of the user's, and the next try brings a new one.
      reject(new ApiError(code === 401 ? 500 : code, { detail: message }));
    }

    view.addEventListener("slosh-status", onStatus, { signal });
    signal.addEventListener("abort", () => {
      view.pause();
      resolve(undefined);
    });

    view.headers = headers;
    view.setAttribute("token", token);
    view.setAttribute("src", scene.path);
    view.play();
  });
}

/** @param {Event} event */
function onFrame(event) {
  const { tick, canvas } = /** @type {CustomEvent} */ (event).detail;
  const now = performance.now();

  if (now - glowed > GLOW_INTERVAL) {
    penOf(glow).clearRect(0, 0, glow.width, glow.height);
    penOf(glow).drawImage(canvas, 0, 0, glow.width, glow.height);
    glowed = now;
  }

  if (tick !== lastTick) drawn.push(now); // video repeats a still scene's frame
  lastTick = tick;
}

function showRate() {
  const now = performance.now();
  drawn = drawn.filter((time) => now - time < RATE_WINDOW);
  const rate = drawn.length > 1 ? ((drawn.length - 1) * 1000) / (drawn[drawn.length - 1] - drawn[0]) : 0;
  setText(byId("rate"), `${scene.paused ? 0 : Math.round(rate)} fps`);
}

function chooseSize() {
  const width = Number(size.value);
  if (width) view.setAttribute("resolution", `${width}x${width / ASPECT}`);
  else view.removeAttribute("resolution");
}

export function startPicture() {
  view.addEventListener("slosh-frame", onFrame);
  size.onchange = chooseSize;
  chooseSize(); // a reload may have kept the choice
  setInterval(showRate, 500);

  scene.on("open", () => {
    view.removeAttribute("src");
    penOf(glow).clearRect(0, 0, glow.width, glow.height);
    glowed = -Infinity;
    drawn = [];
  });
}
