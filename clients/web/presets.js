/* The inspector's row of pictured presets. */
/** @import {Field, Widget} from "./types.js" */
import { cardOf, loadPresets } from "./catalogue.js";
import { el } from "./dom.js";
import { scene } from "./scene.js";
import { presetStarts } from "./starts.js";

/** Only one row is on the page at a time, and the pictures of the one before need not be drawn. */
let showing = new AbortController();

/** @type {(field: Field) => Widget} */
export function presetWidget({ label, names, commit }) {
  const element = el("div", { class: "presets", role: "group", "aria-label": label });
  showing.abort();
  showing = new AbortController();
  const { signal } = showing;

  async function fill() {
    const presets = await loadPresets();
    for (const start of presetStarts(presets.filter(({ type }) => type === names.type))) {
      const card = cardOf(start, signal);
      card.onclick = () => commit(start.name);
      element.append(card);
    }
  }

  fill().catch(scene.complain);
  return { element, show() {} }; // a scene does not keep a preset's name
}
