/* A form made from a schema. Each edit is a merge patch of its own. */
/** @import {Field, Schema, Widget} from "./types.js" */
import { ApiError, explain } from "./api.js";
import { backgroundWidget, flowmapWidget, gradientWidget, imageWidget, meshWidget } from "./composites.js";
import { el, titleOf } from "./dom.js";
import { Newest } from "./pacing.js";
import {
  choiceWidget, colourWidget, jsonWidget, numberWidget, switchWidget, textWidget, vectorWidget,
} from "./widgets.js";

const AXES = ["x", "y", "z", "t"];
const PLACEMENT = ["position", "rotation", "scale", "visible"];
const WIDE = ["text", "points", "subtree", "gradient", "background"];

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
  preset: (field) => choiceWidget(field, field.schema.enum ?? [], "apply one…"),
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

/** @type {(value: unknown) => value is Record<string, unknown>} */
const isObject = (value) => typeof value === "object" && value !== null && !Array.isArray(value);

/**
 * The merge patch that replaces a value outright: keys that go must be named.
 * @param {unknown} old
 * @param {unknown} value
 */
function replacing(old, value) {
  if (!isObject(old) || !isObject(value)) return value;
  return { ...Object.fromEntries(Object.keys(old).map((key) => [key, null])), ...value };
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
    this.widget = WIDGETS[kind]({ key, label, schema, names: form.names, commit: (value) => this.#commit(value) });
    this.error = el("p", { class: "error", id: `${id}-error`, role: "alert" });
    const unit = el("small", {}, schema["x-unit"]?.replace("degrees", "°") ?? "");
    this.element = el(
      "div",
      { class: WIDE.includes(kind) ? "field wide" : "field", "data-pointer": this.pointer },
      el("span", { class: "name", title: schema.description }, titleOf(key), "\u00a0", unit),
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
        await this.form.onPatch(patch);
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
   * @param {(patch: unknown) => Promise<void>} onPatch
   * @param {(title: string, help: string) => void} onHelp
   */
  constructor(schema, names, onPatch, onHelp) {
    this.names = names;
    this.onPatch = onPatch;
    this.onHelp = onHelp;
    const fields = Object.entries(schema.properties ?? {}).filter(([key]) => key !== "objects" && key !== "assets");
    const groups = fields.filter(([, field]) => field["x-kind"] === "group");
    groups.sort(([a], [b]) => Number(b === "material") - Number(a === "material"));
    this.element = el(
      "div",
      {},
      ...this.#section("General", [], fields.filter(([key]) => !PLACEMENT.includes(key)), true),
      ...groups.flatMap(([key, group], index) =>
        this.#section(titleOf(key), [key], Object.entries(group.properties ?? {}), index === 0),
      ),
      ...this.#section("Placement", [], fields.filter(([key]) => PLACEMENT.includes(key)), false),
    );
  }

  /**
   * @param {string} title
   * @param {string[]} path
   * @param {[string, Schema][]} fields
   * @param {boolean} open
   */
  #section(title, path, fields, open) {
    const rows = fields
      .filter(([key, schema]) => kindOf(key, schema) in WIDGETS)
      .map(([key, schema]) => new Row(this, [...path, key], schema));
    this.rows.push(...rows);
    const children = [el("summary", {}, title), ...rows.map((row) => row.element)];
    return rows.length ? [el("details", { open: open ? "" : undefined }, ...children)] : [];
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
