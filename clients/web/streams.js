/* Server-Sent Events over fetch, since EventSource cannot send a token. */
import { ApiError } from "./api.js";

/**
 * A stream that fails gives its cause as its last words. It is the server's trouble, so a new try may help.
 * @param {string | undefined} json
 */
function throwIfFailed(json) {
  const problem = JSON.parse(json ?? "{}");
  if (problem.detail) throw new ApiError(500, problem);
}

/**
 * Resolves when the stream ends, and throws ApiError if it ends with a cause. A heartbeat comes as an event with no name.
 * @param {Response} response
 * @param {(name: string, data: string) => void} onEvent
 */
export async function readEvents(response, onEvent) {
  const body = /** @type {ReadableStream<Uint8Array<ArrayBuffer>>} */ (response.body);
  const reader = body.pipeThrough(new TextDecoderStream()).getReader();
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
