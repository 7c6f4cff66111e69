/* Undo and redo. A step is the requests that made it, each with the one that takes it back, so that what other clients
 * change meanwhile is left alone. */
/** @import {Action, Change} from "./types.js" */
import { statusOf } from "./api.js";
import { difference, inverseOf, merged } from "./patches.js";
import { scene } from "./scene.js";

const MOST_STEPS = 200;
const BURST_MILLISECONDS = 800;
/** Statuses which say that the scene has changed under a step, so that it will never fit again. */
const OUTDATED = [404, 409, 422];

/**
 * @typedef {object} Step
 * @property {string} label as in "Undo: add lake"
 * @property {Change[]} changes
 * @property {object} [group] edits that follow each other with the same one are one step
 */

/** @type {{done: Step[], undone: Step[]}} */
let steps = { done: [], undone: [] };
/** @type {Promise<unknown>} */
let queue = Promise.resolve();
let lastBurst = { key: "", time: 0 };

/**
 * Jobs run in the order asked, and not at all once their scene is closed.
 * @param {(own: typeof steps) => Promise<void>} job
 */
function inTurn(job) {
  const own = steps;
  const finished = queue.then(() => (own === steps ? job(own) : undefined));
  queue = finished.catch(() => {});
  return finished;
}

async function showOutcome() {
  await scene.refresh().catch(() => {}); // a lost connection is reported by connection.js
  scene.emit("history");
}

/**
 * Sends all of them, or takes back those that it has sent.
 * @param {Change[]} changes
 */
async function sendAll(changes) {
  /** @type {Change[]} */
  const sent = [];
  try {
    for (const change of changes) {
      await scene.send(change.forward);
      sent.unshift(change);
    }
  } catch (error) {
    for (const { back } of sent) await scene.send(back).catch(() => {});
    throw error;
  }
}

/**
 * @param {typeof steps} own
 * @param {Step} step
 */
function remember(own, step) {
  const last = own.done.at(-1);
  if (step.group && last?.group === step.group) {
    const [earlier] = last.changes;
    const [later] = step.changes;
    // Where both name a field, the later knows what it has become, and the earlier what it first was.
    const forward = { ...later.forward, body: merged(earlier.forward.body, later.forward.body) };
    const back = { ...earlier.back, body: merged(later.back.body, earlier.back.body) };
    last.changes = [{ forward, back }];
  } else {
    own.done = [...own.done, step].slice(-MOST_STEPS);
  }
  own.undone = [];
}

/**
 * Makes one step, whole or not at all. Throws as a request does.
 * @param {string} label
 * @param {Change[]} changes
 * @param {Change[]} [already] sent before, and part of the same step
 */
export function perform(label, changes, already = []) {
  return inTurn(async (own) => {
    await sendAll(changes);
    remember(own, { label, changes: [...already, ...changes] });
    await showOutcome();
  });
}

/**
 * Notes a step whose requests are sent elsewhere.
 * @param {string} label
 * @param {Change} change
 * @param {Promise<boolean | undefined>} sending resolves to whether they have changed anything
 */
export function record(label, change, sending) {
  inTurn(async (own) => {
    const changed = await sending;
    if (!changed) return;

    remember(own, { label, changes: [change] });
    await showOutcome();
  });
}

/**
 * @param {string} name of an object, or empty for the scene
 * @param {Record<string, any>} patch
 * @returns {Change}
 */
export function patching(name, patch) {
  const path = name ? scene.objectPath(name) : scene.path;
  const back = inverseOf(patch, fieldsOf(name));
  return { forward: { method: "PATCH", path, body: patch }, back: { method: "PATCH", path, body: back } };
}

/** @type {(name: string) => Record<string, any>} */
const fieldsOf = (name) => (name ? scene.find(name)?.object : scene.document) ?? {};

/**
 * A step that patches an object or the scene. Throws as a request does.
 * @param {string} label
 * @param {string} name of an object, or empty for the scene
 * @param {Record<string, any>} patch
 * @param {{group?: object, request?: Action}} [options] `request` is sent in place of the patch, to the same end
 */
export function edit(label, name, patch, { group, request } = {}) {
  return inTurn(async (own) => {
    const before = fieldsOf(name);
    const change = patching(name, patch);
    await scene.send(request ?? change.forward);
    await scene.refresh().catch(() => {});

    // Only the server knows which fields a preset has set.
    if (patch.preset) change.back.body = difference({ ...fieldsOf(name), state: 0 }, { ...before, state: 0 });
    remember(own, { label, changes: [change], group });
    scene.emit("history");
  });
}

/**
 * A group for edits that have no clear end, such as turns of the wheel: the same while they follow closely.
 * @param {string} key what is being changed
 */
export function burst(key) {
  const now = performance.now();
  if (key !== lastBurst.key || now - lastBurst.time > BURST_MILLISECONDS) lastBurst = { key, time: now };

  lastBurst.time = now;
  return lastBurst;
}

/** @type {(changes: Change[]) => Change[]} */
const reversed = (changes) => changes.map(({ forward, back }) => ({ forward: back, back: forward })).reverse();

/**
 * @param {"done" | "undone"} from
 * @param {"done" | "undone"} to
 */
function replay(from, to) {
  return inTurn(async (own) => {
    const step = own[from].at(-1);
    if (!step) return;

    try {
      await sendAll(from === "done" ? reversed(step.changes) : step.changes);
      own[from].pop();
      own[to].push({ ...step, group: undefined });
    } catch (error) {
      if (OUTDATED.includes(statusOf(error))) own[from].pop();
      scene.complain(error);
    }
    await showOutcome();
  });
}

export const undo = () => replay("done", "undone");
export const redo = () => replay("undone", "done");

/** The labels of the steps that undo and redo would take. */
export function nextSteps() {
  return { undo: steps.done.at(-1)?.label, redo: steps.undone.at(-1)?.label };
}

export function forgetHistory() {
  steps = { done: [], undone: [] };
  scene.emit("history");
}
