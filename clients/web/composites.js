/* Controls for values that take several forms: meshes, gradients, flowmaps and backgrounds. */
/** @import {Field, Schema, Widget} from "./types.js" */
import { el } from "./dom.js";
import { choiceWidget, colourWidget, jsonWidget, numberBox, numberWidget, vectorWidget } from "./widgets.js";

const FIRST_PROFILE = [[0, -0.5], [0.3, -0.5], [0.5, 0], [0.15, 0.4], [0.2, 0.6]];
const FIRST_STOPS = [[0, "#06286e"], [0.5, "#0f9cc4"], [1, "#ffffff"]];
const MOST_STOPS = 32;

/**
 * One of the forms that a value can take.
 * @typedef {object} Form
 * @property {string} name
 * @property {(value: any) => boolean} fits
 * @property {(old: any) => unknown} start the value to begin with when it is chosen
 * @property {Widget} [detail]
 */

/**
 * A menu of forms, above the controls of the one in use.
 * @param {Field} field
 * @param {Form[]} forms
 * @returns {Widget}
 */
function formsWidget(field, forms) {
  /** @type {unknown} */
  let current;
  const menu = choiceWidget(
    { ...field, commit: (name) => field.commit(forms.find((form) => form.name === name)?.start(current)) },
    forms.map((form) => form.name),
  );
  const details = [...new Set(forms.flatMap((form) => form.detail ?? []))];
  return {
    element: el("div", { class: "stack" }, menu.element, ...details.map((detail) => detail.element)),
    show(value) {
      current = value;
      const form = forms.find((each) => each.fits(value));
      menu.show(form?.name);
      for (const detail of details) detail.element.hidden = detail !== form?.detail;
      form?.detail?.show(value);
    },
  };
}

/** @type {(schema: Schema) => string[]} */
const presetsOf = (schema) => schema.anyOf?.find((option) => option.enum)?.enum ?? [];

/** @type {(name: string) => Form} */
const presetForm = (name) => ({ name, fits: (value) => value === name, start: () => name });

/** @type {(asset: string) => Form} */
const assetForm = (asset) => ({
  name: `asset: ${asset}`,
  fits: (value) => value?.asset === asset,
  start: () => ({ asset }),
});

/**
 * Captioned controls for the keys of an object value.
 * @param {Field} field
 * @param {Record<string, (part: Field) => Widget>} makers
 * @param {(value: any) => Record<string, unknown>} [expand] turns a short form into the object
 * @returns {Widget}
 */
function partsWidget(field, makers, expand = (value) => value) {
  const schemas = field.schema.anyOf?.find((option) => option.properties)?.properties ?? {};
  /** @type {Record<string, unknown>} */
  let whole = {};
  const parts = Object.entries(makers).map(([key, make]) => {
    /** @param {unknown} value */
    const commit = (value) => field.commit(value instanceof Error ? value : (whole = { ...whole, [key]: value }));
    return { key, widget: make({ ...field, key, label: `${field.label} ${key}`, schema: schemas[key], commit }) };
  });
  const rows = parts.flatMap(({ key, widget }) => [el("span", { class: "caption" }, key), widget.element]);
  return {
    element: el("div", { class: "stack" }, ...rows),
    show(value) {
      whole = expand(value);
      for (const { key, widget } of parts) widget.show(whole[key]);
    },
  };
}

/** @type {(field: Field) => Widget} */
export function meshWidget(field) {
  const shaped = partsWidget(field, { segments: numberWidget }, (value) => (value.shape ? value : { shape: value }));
  const turned = partsWidget(field, { profile: jsonWidget, segments: numberWidget });
  return formsWidget(field, [
    ...presetsOf(field.schema).map((name) => ({
      ...presetForm(name),
      fits: (/** @type {any} */ value) => (value?.shape ?? value) === name,
      detail: shaped,
    })),
    { name: "profile", fits: (value) => value?.profile, start: () => ({ profile: FIRST_PROFILE }), detail: turned },
    ...field.names.meshes.map(assetForm),
  ]);
}

/** @type {(field: Field) => Widget} */
export function flowmapWidget(field) {
  return formsWidget(field, [
    ...presetsOf(field.schema).map(presetForm),
    { name: "direction", fits: Array.isArray, start: () => [0.7, 0.7], detail: vectorWidget(field, ["u", "v"]) },
    ...field.names.images.map(assetForm),
  ]);
}

/** @type {(field: Field) => Widget} */
function stopsWidget(field) {
  /** @type {any[][]} */
  let stops = [];
  const list = el("div", { class: "stack" });
  const more = el("button", { type: "button" }, "Add a stop");
  /** @type {((stop: any[]) => void)[]} */
  let rows = [];

  /** @param {number} index */
  function addRow(index) {
    const label = `${field.label} stop ${index + 1}`;
    const position = numberBox(`${label} position`);
    const remove = el("button", { type: "button", "aria-label": `Remove ${label}` }, "×");
    /** @type {(stop: unknown[]) => void} */
    const replace = (stop) => field.commit((stops = stops.with(index, stop)));
    const colour = colourWidget({ ...field, label, commit: (value) => replace([stops[index][0], value]) });
    position.onchange = () => {
      field.commit((stops = stops.with(index, [Number(position.value), stops[index][1]]).sort((a, b) => a[0] - b[0])));
    };
    remove.onclick = () => {
      more.focus();
      field.commit(stops.toSpliced(index, 1));
    };
    list.append(el("div", { class: "stop" }, position, colour.element, remove));
    return (/** @type {any[]} */ stop) => {
      position.value = String(Number(stop[0].toFixed(4)));
      colour.show(stop[1]);
    };
  }

  more.onclick = () => {
    const [position, colour] = stops[stops.length - 1];
    const between = ((stops.at(-2)?.[0] ?? 0) + position) / 2;
    field.commit(stops.toSpliced(-1, 0, [between, colour]));
  };
  return {
    element: el("div", { class: "stack" }, list, more),
    show(value) {
      stops = value;
      if (rows.length !== stops.length) {
        list.replaceChildren();
        rows = stops.map((_, index) => addRow(index));
      }
      rows.forEach((show, index) => show(stops[index]));
      more.disabled = stops.length >= MOST_STOPS;
    },
  };
}

/** @type {(field: Field) => Widget} */
export function gradientWidget(field) {
  /** @type {Form} */
  const none = { name: "none", fits: (value) => !value, start: () => null };
  return formsWidget(field, [
    ...(field.schema.default ? [] : [none]),
    ...presetsOf(field.schema).map(presetForm),
    { name: "stops", fits: Array.isArray, start: () => FIRST_STOPS, detail: stopsWidget(field) },
    ...field.names.images.map(assetForm),
  ]);
}

/** @type {(field: Field) => Widget} */
export function imageWidget(field) {
  return choiceWidget(field, field.names.images, "none");
}

/** @type {(field: Field) => Widget} */
export function backgroundWidget(field) {
  const makers = { top: colourWidget, bottom: colourWidget, image: imageWidget };
  /** @type {(value: any) => boolean} */
  const isPlain = (value) => !value.top;
  return formsWidget(field, [
    { name: "one colour", fits: isPlain, start: (old) => old.top ?? old, detail: colourWidget(field) },
    {
      name: "gradient or image",
      fits: (value) => !isPlain(value),
      start: (old) => ({ top: old, bottom: "#a8ecff" }),
      detail: partsWidget(field, makers),
    },
  ]);
}
