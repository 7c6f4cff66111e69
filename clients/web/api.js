/* Requests to the server. Paths are relative, so the viewer works under a proxy's prefix. */
/** @import {Action} from "./types.js" */
import { askForToken, currentToken } from "./token.js";

export class ApiError extends Error {
  /**
   * @param {number} status
   * @param {{detail?: string, pointer?: string}} problem
   */
  constructor(status, problem) {
    super(problem.detail ?? `The server answered ${status}.`);
    this.status = status;
    this.pointer = problem.pointer;
  }
}

/**
 * 0 when the server was not reached.
 * @param {unknown} error
 */
export function statusOf(error) {
  return error instanceof ApiError ? error.status : 0;
}

/** @param {unknown} error */
export function explain(error) {
  if (!(error instanceof ApiError)) return "The server cannot be reached.";
  return error.status === 401 ? "This server needs a token." : error.message;
}

/**
 * Throws ApiError unless the answer is a success. A 401 asks for the token and tries again.
 * @param {Action} action
 * @param {AbortSignal} [signal]
 */
export async function request({ method, path, body, onlyCreates }, signal) {
  const isFile = body instanceof Blob;
  const content = isFile ? body : JSON.stringify(body);

  for (;;) {
    const token = currentToken();
    const headers = new Headers(token ? { Authorization: `Bearer ${token}` } : {});
    if (body !== undefined) headers.set("Content-Type", isFile ? "application/octet-stream" : "application/json");
    if (onlyCreates) headers.set("If-None-Match", "*");
    // Through the cache, a second tab's request would wait for the first tab's endless stream.
    const response = await fetch(path, { method, headers, signal, body: content, cache: "no-store" });
    if (response.ok) return response;
    const problem = await response.json().catch(() => ({}));
    const again =
      response.status === 401 &&
      (token !== currentToken() || (await askForToken(token ? "The server refused that token." : "")));
    if (!again) throw new ApiError(response.status, problem);
  }
}

/**
 * @param {string} path
 * @param {AbortSignal} [signal]
 */
export function get(path, signal) {
  return request({ method: "GET", path }, signal);
}

/**
 * @param {string} path
 * @param {AbortSignal} [signal]
 * @returns {Promise<any>}
 */
export async function getJson(path, signal) {
  return (await get(path, signal)).json();
}

/** @param {string} name */
export function scenePath(name) {
  return `v1/scenes/${encodeURIComponent(name)}`;
}

/**
 * @param {AbortSignal} signal
 * @returns {Promise<{name: string, description?: string}[]>}
 */
export async function listExamples(signal) {
  return (await getJson("v1/examples", signal)).examples;
}

/**
 * @param {number} limit
 * @param {string | undefined} after
 * @param {AbortSignal} signal
 * @returns {Promise<{scenes: {name: string}[], next?: string, total: number}>}
 */
export function listScenes(limit, after, signal) {
  return getJson(`v1/scenes?limit=${limit}${after ? `&after=${after}` : ""}`, signal);
}

/** What the sharding proxy answers for the list of scenes. */
export const NO_LIST = 501;

/**
 * Looks in the list, since browsers log every 404 as an error.
 * @param {string} name
 * @param {AbortSignal} signal
 */
export async function sceneExists(name, signal) {
  try {
    return await isListed(name, signal);
  } catch (error) {
    if (statusOf(error) !== NO_LIST) throw error;
    return getJson(`${scenePath(name)}?assets=list`, signal).then(
      () => true,
      (refusal) => (statusOf(refusal) === 404 ? false : Promise.reject(refusal)),
    );
  }
}

/**
 * @param {string} name
 * @param {AbortSignal} signal
 */
async function isListed(name, signal) {
  let page = await listScenes(100, name.slice(0, -1), signal);
  while (page.next && page.next < name) page = await listScenes(100, page.next, signal);
  return page.scenes.some((scene) => scene.name === name);
}
