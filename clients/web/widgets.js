/* Controls for plain values. */
/** @import {Field, Widget} from "./types.js" */
import { el } from "./dom.js";
import { softRange } from "./ranges.js";

/** @type {(value: unknown) => string} */
const numberText = (value) =>
  typeof value !== "number" ? "" : String(Number.isInteger(value) ? value : Number(value.toPrecision(6)));

/**
 * With no limits of its own: the server's refusal explains them better.
 * @param {string} label
 */
export function numberBox(label) {
  return el("input", { type: "number", step: "any", "aria-label": label, placeholder: "auto" });
}

/** @param {HTMLInputElement} slider */
function paintTrack(slider) {
  const share = (slider.valueAsNumber - Number(slider.min)) / (Number(slider.max) - Number(slider.min));
  slider.style.setProperty("--share", `${share * 100}%`);
}

/** @type {(field: Field) => Widget} */
export function numberWidget({ key, label, schema, commit }) {
  const slider = el("input", { type: "range", "aria-label": label });
  const box = numberBox(`${label} value`);
  slider.oninput = () => {
    box.value = slider.value;
    paintTrack(slider);
    commit(slider.valueAsNumber);
  };
  // What is not a number goes as text, to be refused rather than taken for an empty box.
  box.onchange = () => commit(box.validity.badInput ? "" : box.value ? box.valueAsNumber : null);
  return {
    element: el("div", { class: "number" }, slider, box),
    show(value) {
      const number = value ?? 0;
      if (!slider.max || number < Number(slider.min) - Number(slider.step) || number > Number(slider.max)) {
        Object.assign(slider, softRange(key, schema, number));
      }
      slider.value = String(number);
      box.value = numberText(value);
      paintTrack(slider);
    },
  };
}

/**
 * @param {Field} field
 * @param {string[]} axes
 * @param {number} [blank] what an empty box counts as
 * @returns {Widget}
 */
export function vectorWidget({ label, commit }, axes, blank = 0) {
  const boxes = [...axes, "w"].map((axis) => numberBox(`${label} ${axis}`));
  const element = el("div", { class: "vector" });
  element.onchange = () => {
    const shown = boxes.filter((box) => box.parentNode);
    commit(shown.some((box) => box.value) ? shown.map((box) => (box.value ? box.valueAsNumber : blank)) : null);
  };
  return {
    element,
    show(value) {
      const count = Math.max(axes.length, value?.length ?? 0); // a rotation may be a quaternion
      if (element.children.length !== count) element.replaceChildren(...boxes.slice(0, count));
      boxes.forEach((box, i) => (box.value = numberText(value?.[i])));
    },
  };
}

/**
 * @param {Field} field
 * @param {string[]} choices
 * @param {string} [none] the name of a choice that leaves the field out
 * @returns {Widget}
 */
export function choiceWidget({ label, commit }, choices, none) {
  const element = el("select", { "aria-label": label });
  if (none) element.append(new Option(none, ""));
  element.append(...choices.map((choice) => new Option(choice, choice)));
  element.onchange = () => commit(element.value || null);
  return { element, show: (value) => (element.value = value ?? "") };
}

/** @type {(field: Field) => Widget} */
export function switchWidget({ label, commit }) {
  const element = el("input", { type: "checkbox", role: "switch", "aria-label": label });
  element.onchange = () => commit(element.checked);
  return { element, show: (value) => (element.checked = Boolean(value)) };
}

/** @type {(field: Field) => Widget} */
export function textWidget({ label, schema, commit }) {
  const element = el("textarea", { rows: 2, maxlength: schema.maxLength, "aria-label": label });
  element.onchange = () => commit(element.value || null);
  return { element, show: (value) => (element.value = value ?? "") };
}

/** @type {(field: Field) => Widget} */
export function jsonWidget({ label, commit }) {
  const element = el("textarea", { class: "code", rows: 4, spellcheck: "false", "aria-label": `${label} as JSON` });
  element.onchange = () => {
    try {
      commit(JSON.parse(element.value.trim() || "null"));
    } catch (error) {
      commit(error);
    }
  };
  return {
    element,
    show(value) {
      const rows = Array.isArray(value) ? value.map((row) => JSON.stringify(row)) : [];
      element.value = rows.length ? `[${rows.join(",\n ")}]` : "";
    },
  };
}

/** @type {(share: number) => string} */
const hexByte = (share) => Math.round(share * 255).toString(16).padStart(2, "0");

/** @type {(field: Field) => Widget} */
export function colourWidget({ label, commit }) {
  const swatch = el("input", { type: "color", "aria-label": label });
  const alpha = el("input", { type: "range", max: 1, step: 0.01, class: "alpha", "aria-label": `${label} alpha` });
  const text = el("input", { type: "text", class: "code", spellcheck: "false", "aria-label": `${label} hex` });
  swatch.oninput = alpha.oninput = () => {
    text.value = swatch.value + (alpha.valueAsNumber < 1 ? hexByte(alpha.valueAsNumber) : "");
    alpha.style.color = swatch.value;
    commit(text.value);
  };
  text.onchange = () => commit(text.value.trim() || null);
  return {
    element: el("div", { class: "colour" }, swatch, alpha, text),
    show(value = "#000000") {
      const digits = Array.isArray(value) ? value.map(hexByte).join("") : value.slice(1);
      text.value = `#${digits.length < 6 ? digits.replace(/./g, "$&$&") : digits}`;
      alpha.style.color = swatch.value = text.value.slice(0, 7);
      alpha.value = String(parseInt(text.value.slice(7) || "ff", 16) / 255);
    },
  };
}
