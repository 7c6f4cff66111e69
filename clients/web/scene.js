/* The open scene: what is known of it, and the requests that change it. */
/** @import {Action, SceneDocument, SceneEntry, SceneState} from "./types.js" */
import { explain, getJson, request, scenePath, statusOf } from "./api.js";
import { notify } from "./notice.js";
import { OBJECT_TYPES } from "./object-types.js";
import { currentToken } from "./token.js";

/** @typedef {"open" | "document" | "state" | "select" | "action" | "access" | "history"} Topic */

class Scene {
  name = "";
  /** @type {SceneDocument | undefined} */
  document;
  /** @type {SceneState | undefined} */
  state;
  /** @type {{description?: string} | undefined} The built-in scene of the same name. */
  example;
  /** The object in the inspector; empty for the scene itself. */
  selected = "";
  /** @type {Action | undefined} */
  lastAction;
  /** @type {string | undefined} A token that the server has refused a write with. */
  #readOnlyToken;
  #listeners = new EventTarget();
  #reads = 0;
  #newestRead = 0;

  get path() {
    return scenePath(this.name);
  }

  get paused() {
    return this.document?.clock === "manual" || this.document?.time_scale === 0;
  }

  get readOnly() {
    return this.#readOnlyToken === currentToken();
  }

  /** @param {string} name */
  objectPath(name) {
    return `${this.path}/objects/${name}`;
  }

  /** @returns {SceneEntry[]} */
  objects() {
    const states = this.state?.objects ?? {};

    return Object.entries(this.document?.objects ?? {}).map(([name, object]) => ({
      name,
      object,
      state: Object.hasOwn(states, name) ? states[name] : object.state,
      type: OBJECT_TYPES[object.type] ?? {},
    }));
  }

  /** @param {string} name */
  find(name) {
    return this.objects().find((entry) => entry.name === name);
  }

  /**
   * @param {Topic} topic
   * @param {() => void} listener
   * @param {AbortSignal} [signal] stops it listening
   */
  on(topic, listener, signal) {
    this.#listeners.addEventListener(topic, listener, { signal });
  }

  /** @param {Topic} topic */
  emit(topic) {
    this.#listeners.dispatchEvent(new Event(topic));
  }

  /** @param {string} name empty closes the scene */
  open(name) {
    this.name = name;
    this.document = undefined;
    this.state = undefined;
    this.example = undefined;
    this.lastAction = undefined;
    this.selected = "";

    // Answers that are still on their way belong to the scene before.
    this.#reads += 1;
    this.#newestRead = this.#reads;
    this.emit("open");
  }

  /** @param {string} name */
  select(name) {
    this.selected = name;
    this.emit("select");
  }

  /** @param {AbortSignal} [signal] */
  async refresh(signal) {
    if (!this.name) return;

    this.#reads += 1;
    const read = this.#reads;
    /** @type {SceneDocument} */
    const fresh = await getJson(`${this.path}?assets=list`, signal);
    if (read < this.#newestRead) return; // overtaken, or meant for a scene that has since been closed
    this.#newestRead = read;

    const first = !this.document;
    this.document = fresh;
    if (first) this.selected = this.#mostProminent();
    else if (!this.find(this.selected)) this.selected = "";
    this.emit("document");
  }

  /** The object that the scene is most likely about. */
  #mostProminent() {
    /** @param {SceneEntry} entry */
    const prominence = (entry) => entry.type.prominence ?? 0;

    const ranked = this.objects().filter(prominence).sort((a, b) => prominence(b) - prominence(a));
    return ranked.at(0)?.name ?? "";
  }

  /**
   * Remembers a request for the curl command.
   * @param {Action} action
   */
  note(action) {
    this.lastAction = action;
    this.emit("action");
  }

  /**
   * Sends what the user asked for, and notes it.
   * @param {Action} action
   */
  async send(action) {
    try {
      const response = await request(action);
      const answer = await response.blob();

      this.note(action);
      return answer;
    } catch (error) {
      if (statusOf(error) === 403 && currentToken()) {
        this.#readOnlyToken = currentToken();
        this.emit("access");
      }
      throw error;
    }
  }

  /** @type {(error: unknown) => void} Shows a request's failure as a notice. */
  complain = (error) => {
    notify(this.readOnly ? "This token may watch, but not change anything." : explain(error));
  };

  /**
   * Sends it, with a failure shown as a notice.
   * @param {Action} action
   */
  async attempt(action) {
    try {
      return await this.send(action);
    } catch (error) {
      this.complain(error);
      return undefined;
    }
  }

  /**
   * An attempt at something that alters the document. Resolves to whether it worked.
   * @param {Action} action
   */
  async change(action) {
    const answer = await this.attempt(action);
    if (!answer) return false;

    await this.refresh().catch(() => {}); // a lost connection is reported by connection.js
    return true;
  }
}

export const scene = new Scene();
