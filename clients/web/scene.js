/* The open scene: what is known of it, and the requests that change it. */
/** @import {Action, SceneDocument, SceneState} from "./types.js" */
import { explain, getJson, request, scenePath, statusOf } from "./api.js";
import { notify } from "./notice.js";
import { currentToken } from "./token.js";

/** @typedef {"open" | "document" | "state" | "select" | "action" | "access"} News */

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
  #news = new EventTarget();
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

  /** The objects, each with its newest state. */
  objects() {
    return Object.entries(this.document?.objects ?? {}).map(([name, object]) => ({
      name,
      object,
      state: this.state && Object.hasOwn(this.state.objects, name) ? this.state.objects[name] : object.state,
    }));
  }

  /** @param {string} name */
  find(name) {
    return this.objects().find((entry) => entry.name === name);
  }

  /**
   * @param {News} news
   * @param {() => void} listener
   */
  on(news, listener) {
    this.#news.addEventListener(news, listener);
  }

  /** @param {News} news */
  tell(news) {
    this.#news.dispatchEvent(new Event(news));
  }

  /** @param {string} name empty closes the scene */
  open(name) {
    this.name = name;
    this.document = this.state = this.example = this.lastAction = undefined;
    this.selected = "";
    this.#newestRead = ++this.#reads;
    this.tell("open");
  }

  /** @param {string} name */
  select(name) {
    this.selected = name;
    this.tell("select");
  }

  /** @param {AbortSignal} [signal] */
  async refresh(signal) {
    if (!this.name) return;
    const read = ++this.#reads;
    /** @type {SceneDocument} */
    const fresh = await getJson(`${this.path}?assets=list`, signal);
    if (read < this.#newestRead) return; // overtaken, or meant for a scene that has since been closed
    this.#newestRead = read;
    const first = !this.document;
    this.document = fresh;
    if (first) this.selected = this.#star();
    else if (!this.find(this.selected)) this.selected = "";
    this.tell("document");
  }

  /** The object that the scene is most likely about. */
  #star() {
    const types = ["water", "container", "surface", "pattern"];
    return types.flatMap((type) => this.objects().filter(({ object }) => object.type === type))[0]?.name ?? "";
  }

  /**
   * Sends what the user asked for, and remembers it for the curl command.
   * @param {Action} action
   */
  async send(action) {
    try {
      const response = await request(action);
      const answer = await response.blob();
      this.lastAction = action;
      this.tell("action");
      return answer;
    } catch (error) {
      if (statusOf(error) === 403 && currentToken()) {
        this.#readOnlyToken = currentToken();
        this.tell("access");
      }
      throw error;
    }
  }

  /**
   * The same, with a failure shown as a notice.
   * @param {Action} action
   */
  async attempt(action) {
    try {
      return await this.send(action);
    } catch (error) {
      notify(this.readOnly ? "This token may watch, but not change anything." : explain(error));
      return undefined;
    }
  }

  /**
   * An attempt at something that alters the document. Resolves to whether it worked.
   * @param {Action} action
   */
  async change(action) {
    if (!(await this.attempt(action))) return false;
    await this.refresh().catch(() => {}); // a lost connection is reported by the link
    return true;
  }
}

export const scene = new Scene();
