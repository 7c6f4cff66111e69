/* The front page: stills of the examples and of the live scenes. Streams would use up the browser's connections. */
import { explain, get, listExamples, listScenes, NO_LIST, scenePath, statusOf } from "./api.js";
import { byId, el, setText, titleOf } from "./dom.js";
import { pause } from "./pacing.js";
import { offerStill } from "./still.js";

const PAGE = 12;
const SIZE = "width=640&height=360";
const LARGE = "width=1280&height=720";
const FIRST = [
  "lagoon", "bar", "pour", "pond", "fountain", "harbour", "gauge", "potion", "shelf", "night-pond", "lava-swirl",
  "pool", "magic-orb",
];
const USUAL_MOMENT = 1.2;
/** @type {Record<string, number>} In seconds, for examples that take longer to get going. */
const MOMENTS = { fountain: 3, lagoon: 6, pour: 3 };

/** @type {Map<string, string>} Examples never change, so their stills are kept. */
const kept = new Map();
let running = new AbortController();
/** Stills load one after another, which leaves connections free and the server responsive. */
let queue = Promise.resolve();

/**
 * @param {HTMLImageElement} image
 * @param {string} path
 * @param {AbortSignal} signal
 */
async function loadStill(image, path, signal) {
  try {
    const url = URL.createObjectURL(await (await get(path, signal)).blob());
    image.src = url;
    if (path.startsWith("v1/examples/")) kept.set(path, url);
    else await image.decode().finally(() => URL.revokeObjectURL(url));
  } catch {
    image.parentElement?.classList.add("missing");
  }
}

/**
 * @param {{name: string, title: string, description?: string, still: string}} entry
 * @param {AbortSignal} signal
 */
function card({ name, title, description, still }, signal) {
  const image = el("img", { alt: "", width: 640, height: 360, src: kept.get(still) });
  if (!image.src) queue = queue.then(() => loadStill(image, still, signal));
  const text = [el("strong", {}, title), el("span", {}, description ?? "")];
  const link = el("a", { href: `#/scenes/${name}` }, el("div", { class: "still" }, image), ...text);
  link.onclick = () => offerStill(name, image);
  return el("li", {}, link);
}

/**
 * @param {string | undefined} after
 * @param {AbortSignal} signal
 */
async function addScenes(after, signal) {
  const { scenes, next, total } = await listScenes(PAGE, after, signal);
  const cards = scenes.map(({ name }) =>
    card({ name, title: name, still: `${scenePath(name)}/frame.webp?${SIZE}` }, signal),
  );
  if (after) {
    byId("scenes").append(...cards);
    cards[0]?.querySelector("a")?.focus();
  } else {
    byId("scenes").replaceChildren(...cards);
  }
  byId("scenes-section").hidden = total === 0;
  setText(byId("scene-count"), String(total));
  const more = byId("more", HTMLButtonElement);
  more.hidden = !next;
  more.onclick = async () => {
    more.disabled = true;
    await addScenes(next, signal).catch((error) => signal.aborted || setText(byId("gallery-status"), explain(error)));
    more.disabled = false;
  };
}

/** @param {AbortSignal} signal */
async function fill(signal) {
  /** @type {(example: {name: string}) => number} */
  const rank = ({ name }) => (FIRST.includes(name) ? FIRST.indexOf(name) : FIRST.length);
  const examples = (await listExamples(signal)).sort((a, b) => rank(a) - rank(b));
  await addScenes(undefined, signal).catch((error) => {
    if (statusOf(error) !== NO_LIST) throw error;
    byId("scenes-section").hidden = true;
  });
  byId("examples").replaceChildren(
    ...examples.map((example, index) => {
      const moment = MOMENTS[example.name] ?? USUAL_MOMENT;
      const still = `v1/examples/${example.name}/frame.webp?time=${moment}&${index ? SIZE : LARGE}`;
      return card({ ...example, title: titleOf(example.name), still }, signal);
    }),
  );
}

export function closeGallery() {
  running.abort();
}

export async function openGallery() {
  running.abort();
  const { signal } = (running = new AbortController());
  const status = byId("gallery-status");
  while (!signal.aborted) {
    try {
      await fill(signal);
      return setText(status, "");
    } catch (error) {
      if (signal.aborted) return;
      setText(status, explain(error));
      if (statusOf(error) === 401) return; // the prompt was cancelled
    }
    await pause(2000, signal);
  }
}
