/* The bearer token, and the dialog that asks for it. It is kept only as long as the tab. */
import { byId } from "./dom.js";

const KEY = "slosh-token";
const dialog = byId("token-dialog", HTMLDialogElement);
const input = byId("token", HTMLInputElement);

let token = "";
/** @type {Promise<boolean> | undefined} */
let asking;

/** @param {string} value */
function keep(value) {
  token = value;
  try {
    sessionStorage.setItem(KEY, value);
  } catch {
    // With storage blocked, a reload asks again.
  }
}

function recall() {
  const url = new URL(location.href);
  const given = url.searchParams.get("token");
  if (given !== null) {
    if (/^[!-~]+$/.test(given)) keep(given);
    url.searchParams.delete("token");
    history.replaceState(null, "", url);
  }
  try {
    token ||= sessionStorage.getItem(KEY) ?? "";
  } catch {
    // As above.
  }
}

export function currentToken() {
  return token;
}

/**
 * Resolves to whether a token was entered. Callers that overlap share one dialog.
 * @param {string} [complaint]
 */
export function askForToken(complaint = "") {
  asking ??= new Promise((resolve) => {
    byId("token-error").textContent = complaint;
    byId("change-token").hidden = false;
    dialog.returnValue = "";
    dialog.onclose = () => {
      const entered = dialog.returnValue === "use";
      if (entered) keep(input.value.trim());
      input.value = "";
      asking = undefined;
      resolve(entered);
    };
    dialog.showModal();
  });
  return asking;
}

recall();
byId("change-token").hidden = !token;
byId("token-cancel").onclick = () => dialog.close();
