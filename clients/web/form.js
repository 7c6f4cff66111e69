/* A form made from a schema. Each edit is a merge patch of its own. */
/** @import {Field, Schema, Widget} from "./types.js" */
import { ApiError, explain } from "./api.js";
import { backgroundWidget, flowmapWidget, gradientWidget, imageWidget, meshWidget } from "./composites.js";
import { el, titleOf } from "./dom.js";
import { Newest } from "./pacing.js";
import { replacing } from "./patches.js";
import { presetWidget } from "./presets.js";
import {
  choiceWidget, colourWidget, jsonWidget, numberWidget, switchWidget, textWidget, vectorWidget,
} from "./widgets.js";

const AXES = ["x", "y", "z", "t"];
const PLACEMENT = ["position", "rotation", "scale", "visible", "foreground", "floats_on"];
const FIRST_SECTIONS = ["Placement", "Material", "General"];
const EDITED_ELSEWHERE = ["objects", "assets"];
const WIDE = ["text", "points", "subtree", "gradient", "background", "preset"];

/** @type {Record<string, (field: Field) => Widget>} By x-kind. */
const WIDGETS = {
  asset: imageWidget,
  background: backgroundWidget,
  boolean: switchWidget,
  carrier: (field) => choiceWidget(field, field.names.carriers, "nothing"),
  choice: (field) => choiceWidget(field, field.schema.enum ?? [], field.schema.default ? undefined : "auto"),
  color: colourWidget,
  flowmap: flowmapWidget,
  gradient: gradientWidget,
  integer: numberWidget,
  mesh: meshWidget,
  number: numberWidget,
  points: jsonWidget,
  preset: presetWidget,
  rotation: (field) => vectorWidget(field, AXES.slice(0, 3)),
  scale: (field) => vectorWidget(field, AXES.slice(0, 3), 1),
  size: (field) => vectorWidget(field, ["width", "height"], 1),
  subtree: jsonWidget,
  text: textWidget,
  vector: (field) => vectorWidget(field, AXES.slice(0, field.schema.maxItems)),
};

/**
 * A preset is expanded into other fields and not kept, so the schema gives it no kind of its own. An object's name is
 * mere text to it.
 * @param {string} key
 * @param {Schema} schema
 */
function kindOf(key, schema) {
  if (key === "preset" && schema.enum) return "preset";
  if (key === "floats_on") return "carrier";
  return schema["x-kind"] ?? "";
}

/** @typedef {{path: string[], schema: Schema}} Place */

/**
 * All that have a control, those of groups included.
 * @param {Schema} schema
 * @param {string[]} [within]
 * @returns {Place[]}
 */
function fieldsOf(schema, within = []) {
  return Object.entries(schema.properties ?? {}).flatMap(([key, field]) => {
    const path = [...within, key];
    if (field["x-kind"] === "group") return fieldsOf(field, path);
    return kindOf(key, field) in WIDGETS && !EDITED_ELSEWHERE.includes(key) ? [{ path, schema: field }] : [];
  });
}

/** @param {Place} field */
function sectionOf({ path }) {
  if (path.length > 1) return titleOf(path[0]);
  return PLACEMENT.includes(path[0]) ? "Placement" : "General";
}

class Row {
  /** @type {unknown} */
  value;
  #shown = "?";
  #typing = false;
  #sending = new Newest();

  /**
   * @param {Form} form
   * @param {string[]} path
   * @param {Schema} schema
   */
  constructor(form, path, schema) {
    const key = path[path.length - 1];
    const kind = kindOf(key, schema);
    const id = `field-${path.join("-")}`;
    this.form = form;
    this.path = path;
    this.pointer = `/${path.join("/")}`;
    const label = titleOf(path.filter((part) => part !== "material").join(" "));
    this.label = label;
    this.widget = WIDGETS[kind]({ key, label, schema, names: form.names, commit: (value) => this.#commit(value) });
    this.error = el("p", { class: "error", id: `${id}-error`, role: "alert" });
    const unit = el("small", {}, schema["x-unit"]?.replace("degrees", "°") ?? "");
    this.element = el(
      "div",
      { class: WIDE.includes(kind) ? "field wide" : "field", "data-pointer": this.pointer },
      el("span", { class: "name", title: schema.description }, schema["x-basic"] ? label : titleOf(key), "\u00a0", unit),
      this.widget.element,
      el("p", { id: `${id}-help`, hidden: "" }, schema.description ?? ""),
      this.error,
    );
    this.element.addEventListener("input", () => (this.#typing = true), true);
    this.element.addEventListener("change", () => (this.#typing = false), true);
    const showHelp = () => form.onHelp(titleOf(key), schema.description ?? "");
    this.element.addEventListener("focusin", ({ target }) => {
      showHelp();
      if (target instanceof Element) target.setAttribute("aria-describedby", `${id}-error ${id}-help`);
    });
    this.element.addEventListener("focusout", () => (this.#typing = false));
    this.element.addEventListener("pointerenter", showHelp);
  }

  /** Shows the server's value, unless that would undo what the user is doing. */
  show() {
    const text = JSON.stringify(this.value) ?? "";
    if (this.#typing || this.#sending.busy || text === this.#shown) return;
    this.#shown = text;
    this.widget.show(this.value);
  }

  /** @param {string} message */
  complain(message) {
    this.error.textContent = message;
    this.element.classList.toggle("invalid", Boolean(message));
    if (message) this.element.closest("details")?.setAttribute("open", "");
  }

  /** @param {unknown} value */
  async #commit(value) {
    if (value instanceof Error) return this.complain(`This is not JSON: ${value.message}`);
    await this.#sending.run(async () => {
      const patch = this.path.reduceRight((inner, key) => ({ [key]: inner }), replacing(this.value, value));
      try {
        await this.form.onPatch(patch, this.label);
        for (const row of this.form.rows) row.complain("");
        this.#shown = "?";
      } catch (error) {
        this.form.blame(error, this);
        // An invalid entry stays to be corrected; after any other failure the control goes back.
        if (!(error instanceof ApiError && error.status === 422)) this.#shown = "?";
      }
    });
    this.show();
  }
}

export class Form {
  /** @type {Row[]} */
  rows = [];

  /**
   * @param {Schema} schema
   * @param {Field["names"]} names
   * @param {(patch: any, label: string) => Promise<void>} onPatch
   * @param {(title: string, help: string) => void} onHelp
   */
  constructor(schema, names, onPatch, onHelp) {
    this.names = names;
    this.onPatch = onPatch;
    this.onHelp = onHelp;

    const fields = fieldsOf(schema);
    const isFirst = (/** @type {Place} */ { path, schema: field }) => field["x-basic"] || path[0] === "preset";
    const folded = fields.filter((field) => !isFirst(field));
    const titles = new Set([...FIRST_SECTIONS, ...folded.map(sectionOf)]);

    const sections = [...titles].flatMap((title) => {
      const rows = this.#rowsFor(folded.filter((field) => sectionOf(field) === title));
      return rows.length ? [el("details", {}, el("summary", {}, title), ...rows)] : [];
    });
    this.element = el("div", {}, el("div", { class: "basics" }, ...this.#rowsFor(fields.filter(isFirst))), ...sections);
  }

  /** @param {Place[]} fields */
  #rowsFor(fields) {
    const rows = fields.map(({ path, schema }) => new Row(this, path, schema));
    this.rows.push(...rows);
    return rows.map((row) => row.element);
  }

  /** @param {Record<string, any>} values */
  show(values) {
    for (const row of this.rows) {
      row.value = row.path.reduce((within, key) => within?.[key], values);
      row.show();
    }
  }

  /**
   * Puts an error beside the field that its pointer names, which may not be the one that was edited.
   * @param {unknown} error
   * @param {Row} edited
   */
  blame(error, edited) {
    const pointer = error instanceof ApiError ? error.pointer : undefined;
    (this.rows.find((row) => `${pointer}/`.startsWith(`${row.pointer}/`)) ?? edited).complain(explain(error));
  }
}
