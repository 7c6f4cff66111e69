/* Keeps the open scene's streams running while the tab is visible, through outages and restarts. */
import { explain, get, listExamples, sceneExists, statusOf } from "./api.js";
import { byId, setText } from "./dom.js";
import { loadSchema } from "./inspector.js";
import { pause } from "./pacing.js";
import { showPicture } from "./picture.js";
import { scene } from "./scene.js";
import { readEvents } from "./streams.js";
import { askForToken } from "./token.js";

// In milliseconds.
const POLL = 1500; // no event tells of other clients' changes to the document
const SILENCE = 15000; // the server sends something every second
const FIRST_RETRY = 100;
const LONGEST_RETRY = 2000;

const USUAL_EVENTS_PER_SECOND = 30;

const remedy = byId("remedy", HTMLButtonElement);
let running = new AbortController();

/**
 * @param {"connecting" | "live" | "lost" | "stopped"} status
 * @param {string} [message]
 * @param {[string, () => Promise<unknown>]} [offer] a button's label, and what it does before connecting again
 */
function report(status, message = "", offer) {
  byId("stage").dataset.link = status;
  setText(byId("trouble-text"), message);
  remedy.hidden = !offer;
  if (!offer) return;

  const [label, mend] = offer;
  setText(remedy, label);
  remedy.onclick = async () => {
    const mended = await mend();
    if (mended) connect();
  };
}

function eventsPerSecond() {
  const rates = scene.objects().map(({ type }) => type.eventsPerSecond ?? Infinity);
  return Math.min(USUAL_EVENTS_PER_SECOND, ...rates);
}

/**
 * @param {boolean} create whether a missing example is started
 * @param {AbortSignal} signal
 */
async function prepare(create, signal) {
  const examples = await listExamples(signal);
  await loadSchema(signal);
  scene.example = examples.find(({ name }) => name === scene.name);

  if (create && scene.example) {
    const exists = await sceneExists(scene.name, signal);
    if (!exists) await scene.send({ method: "PUT", path: `${scene.path}?example=${scene.name}` });
  }

  signal.throwIfAborted();
  await scene.refresh(signal);
}

/**
 * Settles as soon as any part of the connection ends.
 * @param {AbortSignal} outer
 */
async function watch(outer) {
  const own = new AbortController();
  const signal = AbortSignal.any([outer, own.signal]);
  let heard = performance.now();

  async function events() {
    const response = await get(`${scene.path}/events?fps=${eventsPerSecond()}`, signal);
    await readEvents(response, (name, data) => {
      heard = performance.now();
      if (name !== "state" || signal.aborted) return;
      scene.state = JSON.parse(data);
      scene.emit("state");
    });
  }

  async function documents() {
    for (;;) {
      await pause(POLL, signal);
      await scene.refresh(signal);
    }
  }

  async function silence() {
    while (!signal.aborted && performance.now() - heard < SILENCE) await pause(POLL, signal);
  }

  try {
    await Promise.race([showPicture(signal, () => report("live")), events(), documents(), silence()]);
  } finally {
    own.abort();
  }
}

/**
 * Returns whether trying again could help.
 * @param {unknown} error
 */
function reportFailure(error) {
  const status = statusOf(error);
  if (status === 401) {
    report("stopped", explain(error), ["Enter the token", askForToken]);
  } else if (status === 403 && scene.readOnly) {
    report("stopped", "This example is not running, and this token may not start it.", ["Change token", askForToken]);
  } else if (status === 404 && scene.example) {
    const start = () => scene.attempt({ method: "PUT", path: `${scene.path}?example=${scene.name}` });
    report("stopped", "This scene has been deleted.", ["Start it again", start]);
  } else if (status === 404) {
    report("stopped", `There is no scene called “${scene.name}”. It will show here once there is.`);
  } else if (status >= 400 && status < 500 && status !== 429) {
    report("stopped", explain(error), ["Try again", async () => true]);
  } else {
    report("lost", status ? `Reconnecting… ${explain(error)}` : "Reconnecting…");
    return true;
  }
  return status === 404;
}

/** Starts afresh for the open scene, or stops if there is none or nobody can see it. */
export async function connect() {
  running.abort();
  running = new AbortController();
  const { signal } = running;
  if (!scene.name || document.hidden) return;

  // An example comes back after an outage, but not after someone has deleted it.
  let create = !scene.document;
  if (create) report("connecting");

  for (let failures = 0; !signal.aborted; failures++) {
    try {
      await prepare(create, signal);
      create = false;
      const began = performance.now();
      await watch(signal);
      if (performance.now() - began > POLL) failures = 0;
    } catch (error) {
      if (signal.aborted) return;
      const worthRetrying = reportFailure(error);
      if (!worthRetrying) return;
      if (statusOf(error) !== 404) create = true;
    }

    await pause(Math.min(FIRST_RETRY * 2 ** failures, LONGEST_RETRY), signal);
  }
}
