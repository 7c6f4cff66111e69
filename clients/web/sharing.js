/* The Share dialog. Its links carry scoped tokens, made for them: never the token that the viewer was given. */
import { explain, request, statusOf } from "./api.js";
import { byId, setText } from "./dom.js";
import { copyText, save } from "./downloads.js";
import { scene } from "./scene.js";
import { currentToken } from "./token.js";

const PICTURE = "width=1280&height=720";
const LOOP_SECONDS = { usual: 3, longest: 8 };
const GIF = "width=480&height=270&fps=20";
const SHEET = "width=320&height=180&fps=12";
const LINKS = ["tag", "overlay", "png", "gif"];
const LOOPBACK = /^(localhost|127\.[\d.]+|\[::1\])$/;

const dialog = byId("share-dialog", HTMLDialogElement);
const mayTouch = byId("may-touch", HTMLInputElement);
const lasting = byId("lasting", HTMLSelectElement);
let linking = new AbortController();

/**
 * @param {string} text
 * @param {boolean} [failed]
 */
function report(text, failed = false) {
  const status = byId("share-status");
  setText(status, text);
  status.classList.toggle("error", failed);
}

/** @param {string} path */
function urlOf(path) {
  const url = new URL(path, document.baseURI);
  url.username = url.password = "";
  return url.href;
}

/**
 * The scene's own loop, unless it has none or a long one.
 * @param {string} route
 * @param {string} size
 */
function loopPath(route, size) {
  const own = scene.document?.loop ?? 0;
  const duration = own > 0 && own <= LOOP_SECONDS.longest ? "" : `&duration=${LOOP_SECONDS.usual}`;
  return `v1/${route}?scene=${scene.name}&loop=true${duration}&${size}`;
}

/**
 * @param {string[]} allow
 * @param {AbortSignal} signal
 */
async function scopedToken(allow, signal) {
  const body = { scene: scene.name, allow, expires_in: Number(lasting.value) };
  const response = await request({ method: "POST", path: "v1/tokens", body }, signal);
  return encodeURIComponent((await response.json()).token);
}

/** @param {Record<string, string>} links */
function showLinks(links) {
  for (const name of LINKS) {
    setText(byId(`${name}-text`), links[name] ?? "");
    byId(`copy-${name}`, HTMLButtonElement).disabled = !links[name];
  }

  const open = byId("open-overlay");
  if (links.overlay) open.setAttribute("href", links.overlay);
  else open.removeAttribute("href");
}

async function makeLinks() {
  linking.abort();
  linking = new AbortController();
  const { signal } = linking;
  showLinks({});
  report("");

  try {
    const watching = await scopedToken(["watch"], signal);
    const live = mayTouch.checked ? await scopedToken(["watch", "touch"], signal) : watching;
    showLinks({
      tag: `<script src="${urlOf("embed.js")}"></script>\n<slosh-view src="${urlOf(scene.path)}" token="${live}"></slosh-view>`,
      overlay: urlOf(`embed/${scene.name}?token=${live}`),
      png: urlOf(`${scene.path}/frame.png?${PICTURE}&token=${watching}`),
      gif: urlOf(`${loopPath("render.gif", GIF)}&token=${watching}`),
    });
  } catch (error) {
    const cause = statusOf(error) === 403 && currentToken() ? "that takes the server's full token." : explain(error);
    if (!signal.aborted) report(`Files can be saved, but no link was made: ${cause}`, true);
  }
}

/**
 * Fetches all of the files before it saves any.
 * @param {string} id of the button
 * @param {() => Record<string, string>} paths by the name of the file
 */
function offerFiles(id, paths) {
  const button = byId(id);

  button.onclick = async () => {
    if (button.getAttribute("aria-disabled") === "true") return;
    const wanted = Object.entries(paths());
    const names = wanted.map(([name]) => name).join(" and ");
    button.setAttribute("aria-disabled", "true");
    report(`Making ${names}…`);

    try {
      const files = [];
      let hasSeam = false;
      for (const [output, path] of wanted) {
        const response = await request({ method: "GET", path });
        hasSeam ||= response.headers.has("Slosh-Seam");
        files.push({ output, content: await response.blob() });
      }

      for (const { output, content } of files) save(content, output);
      scene.note({ method: "GET", path: wanted[0][1], output: wanted[0][0] });
      report(`Saved ${names}.${hasSeam ? " Something in the scene does not repeat, so the loop has a seam." : ""}`);
    } catch (error) {
      report(explain(error), true);
    }
    button.removeAttribute("aria-disabled");
  };
}

function openDialog() {
  const notes = ["A link reaches this scene alone, and cannot edit it."];
  if (LOOPBACK.test(location.hostname)) notes.push(`At ${location.hostname}, it works on this machine only.`);
  if (!currentToken()) notes.push("This server has no token, so links end when it restarts.");

  setText(byId("share-note"), notes.join(" "));
  dialog.showModal();
  makeLinks();
}

export function startSharing() {
  byId("share").onclick = openDialog;
  byId("terms").onchange = makeLinks;
  scene.on("open", () => dialog.close());

  for (const name of LINKS) {
    byId(`copy-${name}`).onclick = async () => {
      const copied = await copyText(byId(`${name}-text`));
      report(copied ? "Copied." : "It is selected. Copy it from there.");
    };
  }

  offerFiles("save-png", () => ({ [`${scene.name}.png`]: `${scene.path}/frame.png?width=1920&height=1080` }));
  offerFiles("save-gif", () => ({ [`${scene.name}.gif`]: loopPath("render.gif", GIF) }));
  offerFiles("save-scene", () => ({ [`${scene.name}.json`]: `${scene.path}?assets=embed` }));
  // The atlas names its picture "sheet.png".
  offerFiles("save-sheet", () => ({ "sheet.png": loopPath("sheet.png", SHEET), "sheet.json": loopPath("sheet.json", SHEET) }));
}
