/* Motion JPEG and Server-Sent Events over fetch: <img> and EventSource cannot send a token. */
import { ApiError } from "./api.js";

const LINE_FEED = 10;
const CARRIAGE_RETURN = 13;

/** @param {Response} response */
function bodyOf(response) {
  return /** @type {ReadableStream<Uint8Array<ArrayBuffer>>} */ (response.body);
}

/**
 * A stream that fails gives its cause as its last words. It is the server's trouble, so a new try may help.
 * @param {string | undefined} json
 */
function throwIfFailed(json) {
  const problem = JSON.parse(json ?? "{}");
  if (problem.detail) throw new ApiError(500, problem);
}

/**
 * The offset just past the first blank line, or -1.
 * @param {Uint8Array} bytes
 */
function endOfHead(bytes) {
  for (let i = 3; i < bytes.length; i++) {
    if (bytes[i] === LINE_FEED && bytes[i - 1] === CARRIAGE_RETURN && bytes[i - 2] === LINE_FEED) return i + 1;
  }
  return -1;
}

/**
 * Passes on each whole part, and returns the bytes that are left.
 * @param {Uint8Array<ArrayBuffer>} bytes
 * @param {(jpeg: Blob, tick: number) => void} onFrame
 */
function takeFrames(bytes, onFrame) {
  let rest = bytes;
  for (let start = endOfHead(rest); start >= 0; start = endOfHead(rest)) {
    const head = new TextDecoder().decode(rest.subarray(0, start));
    const end = start + Number(/^content-length: *(\d+)/im.exec(head)?.[1] ?? 0);
    if (end > rest.length) break;

    const tick = Number(/^slosh-tick: *(\d+)/im.exec(head)?.[1]);
    onFrame(new Blob([rest.subarray(start, end)], { type: "image/jpeg" }), tick);
    rest = rest.subarray(end);
  }
  return rest;
}

/**
 * Resolves when the stream ends, and throws ApiError if it ends with a cause.
 * @param {Response} response
 * @param {(jpeg: Blob, tick: number) => void} onFrame
 */
export async function readFrames(response, onFrame) {
  const reader = bodyOf(response).getReader();
  let held = new Uint8Array();

  for (let chunk = await reader.read(); !chunk.done; chunk = await reader.read()) {
    const joined = new Uint8Array(held.length + chunk.value.length);
    joined.set(held);
    joined.set(chunk.value, held.length);
    held = takeFrames(joined, onFrame);
  }

  // The cause follows the closing boundary.
  throwIfFailed(/--\r\n(\{.*\})\s*$/.exec(new TextDecoder().decode(held))?.[1]);
}

/**
 * Ends as readFrames does. A heartbeat comes as an event with no name.
 * @param {Response} response
 * @param {(name: string, data: string) => void} onEvent
 */
export async function readEvents(response, onEvent) {
  const reader = bodyOf(response).pipeThrough(new TextDecoderStream()).getReader();
  let held = "";

  for (let chunk = await reader.read(); !chunk.done; chunk = await reader.read()) {
    const events = (held + chunk.value).split("\n\n");
    held = events.pop() ?? "";

    for (const event of events) {
      const name = /^event: (.*)/m.exec(event)?.[1] ?? "";
      const data = /^data: (.*)/m.exec(event)?.[1];
      if (name === "end") throwIfFailed(data);
      onEvent(name, data ?? "");
    }
  }
}
