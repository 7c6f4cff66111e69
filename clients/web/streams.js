/* Motion JPEG and Server-Sent Events over fetch: <img> and EventSource cannot send a token. */

/** @param {Response} response */
function bodyOf(response) {
  return /** @type {ReadableStream<Uint8Array<ArrayBuffer>>} */ (response.body);
}

/**
 * The offset just past the first blank line, or -1.
 * @param {Uint8Array} bytes
 */
function endOfHead(bytes) {
  for (let i = 3; i < bytes.length; i++) {
    if (bytes[i] === 10 && bytes[i - 1] === 13 && bytes[i - 2] === 10) return i + 1;
  }
  return -1;
}

/**
 * Resolves when the stream ends.
 * @param {Response} response
 * @param {(jpeg: Blob, tick: number) => void} onFrame
 */
export async function readFrames(response, onFrame) {
  const reader = bodyOf(response).getReader();
  const decoder = new TextDecoder();
  let held = new Uint8Array();
  for (let chunk = await reader.read(); !chunk.done; chunk = await reader.read()) {
    const joined = new Uint8Array(held.length + chunk.value.length);
    joined.set(held);
    joined.set(chunk.value, held.length);
    held = joined;
    for (let start = endOfHead(held); start >= 0; start = endOfHead(held)) {
      const head = decoder.decode(held.subarray(0, start));
      const end = start + Number(/^content-length: *(\d+)/im.exec(head)?.[1] ?? 0);
      if (end > held.length) break;
      const tick = Number(/^slosh-tick: *(\d+)/im.exec(head)?.[1]);
      onFrame(new Blob([held.subarray(start, end)], { type: "image/jpeg" }), tick);
      held = held.subarray(end);
    }
  }
}

/**
 * Resolves when the stream ends. A heartbeat comes as an event with no name.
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
      onEvent(/^event: (.*)/m.exec(event)?.[1] ?? "", /^data: (.*)/m.exec(event)?.[1] ?? "");
    }
  }
}
