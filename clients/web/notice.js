/* A passing message at the foot of the page. */
import { byId } from "./dom.js";

const notice = byId("notice");
let timer = 0;

/** @param {string} text */
export function notify(text) {
  notice.textContent = text;
  clearTimeout(timer);
  timer = setTimeout(() => notice.replaceChildren(), 4000 + 40 * text.length);
}
