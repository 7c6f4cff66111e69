/* <slosh-view src="http://host/v1/scenes/NAME" token="...">: a live Slosh scene in any page. See docs/embedding.md.
 *
 * This is a plain script, in one file, so that any origin can load it. The block keeps its names out of the page's.
 * From the top: frame sizes, the screen, the video decoder, two kinds of link to the server, input, and the element. */
"use strict";

if (!customElements.get("slosh-view")) {
  /**
   * @typedef {{width: number, height: number}} Size
   * @typedef {{u: number, v: number}} Spot In shares of the frame, from its top left.
   * @typedef {Size & {tick: number, format: string}} Frame
   * @typedef {Frame & {seq: number, transparent: boolean, key?: boolean, codec?: string, timestamp?: number}} Header
   * @typedef {"idle" | "connecting" | "live" | "resting" | "paused" | "reconnecting" | "failed"} Status
   *
   * @typedef {object} Owner What a link needs of its element.
   * @property {(name: string) => string | null} option
   * @property {(route: string, query?: Record<string, unknown>) => URL} url
   * @property {(url: URL, options: RequestInit) => Promise<Response>} request
   * @property {(maxSide: number) => Size} size
   * @property {(picture: CanvasImageSource, frame: Frame) => void} show
   * @property {(allowed: boolean) => void} allowTouch
   * @property {(name: string, detail: unknown) => void} emit
   */

  // In milliseconds.
  const FIRST_RETRY = 250;
  const LONGEST_RETRY = 10000;
  const STEADY_AFTER = 5000; // a link that lasted this long starts the retries afresh
  const PING_AFTER = 5000; // of silence
  const DEAD_AFTER = 20000;
  const RESIZE_DELAY = 250;
  const DECODER_PATIENCE = 200;
  const STILL_POLL = 250; // between requests, while polling shows no change
  const STROKE_INTERVAL = 70;

  // In pixels of the page.
  const SIGHT_MARGIN = 100;
  const STROKE_SPACING = 12;

  const KEY_STEP = 0.05; // in shares of the frame
  const USUAL_FPS = 30;

  const BAD_REQUEST = 400;
  const UNAUTHORIZED = 401;
  const FORBIDDEN = 403;
  const NOT_FOUND = 404;
  const UPGRADE_REQUIRED = 426;
  const TOO_MANY_REQUESTS = 429;
  const CLOSE_CODE_BASE = 4000; // the server closes a socket with this plus an HTTP status

  /** Why there is no picture, in words for the page's visitor. */
  class Problem extends Error {
    /**
     * @param {number} code an HTTP status, or 0 if the server was not reached
     * @param {string} [detail]
     */
    constructor(code, detail) {
      super(detail ?? (code ? `the server answered ${code}` : "the server cannot be reached"));
      this.code = code;
    }

    /** Whether the server is down or busy, rather than asked for something wrong. */
    get isOutage() {
      return this.code < 400 || this.code === TOO_MANY_REQUESTS || this.code >= 500;
    }
  }

  /**
   * @param {unknown} error
   * @param {number} code
   */
  function hasCode(error, code) {
    return error instanceof Problem && error.code === code;
  }

  /**
   * Throws a Problem unless the answer is a success.
   * @param {URL} url
   * @param {RequestInit} options
   */
  async function request(url, options) {
    const response = await fetch(url, options).catch(() => undefined);
    if (!response) throw new Problem(0);
    if (response.ok) return response;

    const problem = await response.json().catch(() => ({}));
    throw new Problem(response.status, problem?.detail);
  }

  /**
   * Resolves after a time, or at once on abort.
   * @param {number} milliseconds
   * @param {AbortSignal} signal
   * @returns {Promise<void>}
   */
  function sleep(milliseconds, signal) {
    return new Promise((resolve) => {
      const timer = setTimeout(finish, signal.aborted ? 0 : milliseconds);
      function finish() {
        clearTimeout(timer);
        signal.removeEventListener("abort", finish);
        resolve();
      }
      signal.addEventListener("abort", finish);
    });
  }

  /* ---- Frame sizes. There are few, since viewers of one size share the server's work. ---- */

  const LONG_SIDES = [160, 240, 320, 480, 640, 960, 1280, 1920];
  const MOST_PIXELS = 1920 * 1080;
  const LONGEST_FOR_DENSITY = 1280; // beyond this, a dense screen is not worth the frame rate that it costs
  const MOST_DENSITY = 2;
  const LEAST_SIDE = 16; // a macroblock of video
  const STRETCH = 1.1; // a frame may be enlarged this much before the next size is taken
  const STILL_SIDE = 320;
  const COMMON_SIDE = 640; // at 16:9, for every view that finds no room for a stream of its own size

  /* Shapes are powers of (4/3)^(1/2). That includes 1:1, 4:3, 16:9 and 64:27 exactly, and any other is within
   * half a step of one, which is 7.5%. */
  const SHAPE_STEP = Math.log(4 / 3) / 2;

  /** @param {Size} size */
  function longSideOf({ width, height }) {
    return Math.max(width, height);
  }

  /**
   * @param {number} longSide
   * @param {number} aspect
   * @returns {Size} with even sides, as video needs
   */
  function sizeOf(longSide, aspect) {
    const exact = longSide / Math.max(aspect, 1 / aspect);
    const shortSide = Math.max(2 * Math.round(exact / 2), LEAST_SIDE);
    return aspect >= 1 ? { width: longSide, height: shortSide } : { width: shortSide, height: longSide };
  }

  /**
   * @param {Size} box in pixels of the page
   * @param {number} maxSide
   */
  function frameSize(box, maxSide) {
    const aspect = Math.exp(Math.round(Math.log(box.width / box.height) / SHAPE_STEP) * SHAPE_STEP);
    const side = longSideOf(box);
    const denseSide = Math.min(side * Math.min(devicePixelRatio, MOST_DENSITY), LONGEST_FOR_DENSITY);
    const needed = Math.max(side, denseSide) / STRETCH;

    // A token's limit is a size too, which all its holders share.
    const sides = LONG_SIDES.map((long) => Math.min(long, 2 * Math.floor(maxSide / 2)));
    const sizes = sides.map((long) => sizeOf(long, aspect)).filter((size) => size.width * size.height <= MOST_PIXELS);
    return sizes.find((size) => longSideOf(size) >= needed) ?? sizes[sizes.length - 1];
  }

  /* ---- The screen: all that is in the shadow tree. ---- */

  const STYLE = new CSSStyleSheet();
  STYLE.replaceSync(`
    :host { display: block; position: relative; max-width: 100%; aspect-ratio: 16 / 9; overflow: hidden;
      contain: size; contain-intrinsic-width: 640px; }
    :host([hidden]) { display: none; }

    canvas { position: absolute; inset: 0; width: 100%; height: 100%; border-radius: inherit; object-fit: cover;
      outline-offset: -2px; user-select: none; -webkit-user-select: none; -webkit-tap-highlight-color: transparent; }
    :host([resolution]) canvas { object-fit: contain; }
    canvas[tabindex] { cursor: pointer; touch-action: pan-y pinch-zoom; }

    span { display: none; position: absolute; width: 22px; height: 22px; margin: -13px; border: 2px solid #fff;
      border-radius: 50%; box-shadow: 0 0 0 2px #0009, inset 0 0 0 2px #0009; pointer-events: none; }
    canvas:focus-visible ~ span { display: block; }

    p, button { position: absolute; box-sizing: border-box; border: 0; background: #101820e0; color: #fff; }
    p { inset: 8px; width: fit-content; max-width: min(34em, 100% - 16px); height: fit-content; margin: auto;
      padding: 8px 14px; border-radius: 10px; font: 14px / 1.4 system-ui, sans-serif; text-align: center;
      overflow-wrap: anywhere; }
    p:empty { padding: 0; }
    :host([status="reconnecting"]) p { margin-bottom: 0; animation: unseen 1.5s; pointer-events: none; }
    @keyframes unseen { from, to { opacity: 0; } }

    button { top: 6px; right: 6px; display: none; place-items: center; width: 32px; height: 32px; padding: 0;
      border-radius: 50%; opacity: 0; pointer-events: none; cursor: pointer; }
    :host([status="live"]) button, :host([status="paused"]) button, :host([status="resting"]) button,
    button:focus { display: grid; }
    :host(:hover) button, button:focus-visible, button.paused { opacity: 1; pointer-events: auto; }
    button::before { content: ""; box-sizing: border-box; width: 12px; height: 14px; border: solid;
      border-width: 0 4px; }
    button.paused::before { margin-left: 3px; border-width: 0 6px; clip-path: polygon(0 0, 100% 50%, 0 100%); }
  `);

  class Screen {
    canvas = document.createElement("canvas");
    marker = document.createElement("span");
    message = document.createElement("p");
    button = document.createElement("button");
    /** @type {"nothing" | "still" | "frame"} */
    shows = "nothing";

    /** @param {HTMLElement} host */
    constructor(host) {
      this.host = host;
      this.canvas.part.add("picture");
      this.message.part.add("message");
      this.message.setAttribute("role", "status");
      this.button.part.add("button");

      const root = host.attachShadow({ mode: "open" });
      root.adoptedStyleSheets = [STYLE];
      root.append(this.canvas, this.marker, this.message, this.button);
    }

    /** @returns {Size} */
    get box() {
      return { width: Math.max(this.canvas.clientWidth, 1), height: Math.max(this.canvas.clientHeight, 1) };
    }

    #erase() {
      const pen = /** @type {CanvasRenderingContext2D} */ (this.canvas.getContext("2d"));
      pen.clearRect(0, 0, this.canvas.width, this.canvas.height);
      return pen;
    }

    clear() {
      this.#erase();
      this.shows = "nothing";
    }

    /**
     * @param {CanvasImageSource} picture
     * @param {Size} size
     * @param {"still" | "frame"} kind
     */
    draw(picture, { width, height }, kind) {
      if (this.canvas.width !== width) this.canvas.width = width;
      if (this.canvas.height !== height) this.canvas.height = height;
      this.#erase().drawImage(picture, 0, 0, width, height);
      this.shows = kind;
    }

    /** The frame's size on the page. It is centred, and either covers the box or lies within it. */
    get #extent() {
      const { box, canvas } = this;
      const choose = this.host.hasAttribute("resolution") ? Math.min : Math.max;
      const scale = choose(box.width / canvas.width, box.height / canvas.height);
      return { width: canvas.width * scale, height: canvas.height * scale };
    }

    /**
     * @param {PointerEvent} event
     * @returns {Spot}
     */
    spotOf({ offsetX, offsetY }) {
      return {
        u: 0.5 + (offsetX - this.box.width / 2) / this.#extent.width,
        v: 0.5 + (offsetY - this.box.height / 2) / this.#extent.height,
      };
    }

    /** @param {Spot} spot */
    mark({ u, v }) {
      this.marker.style.left = `calc(50% + ${(u - 0.5) * this.#extent.width}px)`;
      this.marker.style.top = `calc(50% + ${(v - 0.5) * this.#extent.height}px)`;
    }

    /** @param {{label: string, touchable: boolean, paused: boolean, message: string}} state */
    describe({ label, touchable, paused, message }) {
      const { canvas, button } = this;
      canvas.setAttribute("role", touchable ? "application" : "img");
      canvas.setAttribute("aria-label", touchable ? `${label}. Arrow keys aim, and Enter touches.` : label);
      if (touchable) canvas.tabIndex = 0;
      else canvas.removeAttribute("tabindex");

      button.classList.toggle("paused", paused);
      button.setAttribute("aria-label", paused ? "Play" : "Pause");

      // Equal text is left alone, or a screen reader would repeat it.
      if (this.message.textContent !== message) this.message.textContent = message;
    }
  }

  /* ---- H.264, through WebCodecs. Only a secure page has it. ---- */

  const USUAL_CODEC = "avc1.42c01f"; // Constrained Baseline, level 3.1
  const MOST_HELD = 60; // a decoder that has swallowed this many frames is of no use

  // The pixels are sRGB. The stream tags their transfer as BT.709 for players, which a browser might convert.
  /** @type {VideoColorSpaceInit} */
  const COLOR_SPACE = { matrix: "smpte170m", primaries: "bt709", transfer: "iec61966-2-1", fullRange: false };

  /** @type {Promise<boolean>} */
  const hasVideo = (async () => {
    if (!("VideoDecoder" in window)) return false;
    const { supported } = await VideoDecoder.isConfigSupported({ codec: USUAL_CODEC });
    return Boolean(supported);
  })().catch(() => false);

  class Video {
    /** @type {VideoDecoder | undefined} */
    #decoder;
    #configuration = "";
    /** @type {Header[]} Of the frames inside the decoder. */
    #held = [];
    #onOutput = () => {};

    /**
     * @param {Owner["show"]} show
     * @param {() => void} onFailure
     */
    constructor(show, onFailure) {
      this.show = show;
      this.onFailure = onFailure;
    }

    /** @param {VideoFrame} picture */
    #output(picture) {
      const header = this.#held.shift();
      if (header) this.show(picture, header);
      picture.close();
      this.#onOutput();
    }

    /** @param {Header} header */
    #configure({ codec = USUAL_CODEC, width, height }) {
      const configuration = `${codec} ${width} ${height}`;
      if (configuration === this.#configuration) return;

      this.close();
      this.#configuration = configuration;
      this.#decoder = new VideoDecoder({ output: (picture) => this.#output(picture), error: this.onFailure });
      this.#decoder.configure({ codec, colorSpace: COLOR_SPACE, optimizeForLatency: true });
    }

    /**
     * Resolves once the decoder is ready for more. Some decoders keep a frame until the next comes.
     * @param {Header} header
     * @param {ArrayBuffer} data
     */
    async decode(header, data) {
      try {
        if (header.key) this.#configure(header);
        const type = header.key ? "key" : "delta";
        this.#decoder?.decode(new EncodedVideoChunk({ type, timestamp: header.timestamp ?? 0, data }));
      } catch {
        this.onFailure();
        return;
      }

      this.#held.push(header);
      if (this.#held.length > MOST_HELD) this.onFailure();

      await new Promise((resolve) => {
        this.#onOutput = () => resolve(undefined);
        setTimeout(resolve, DECODER_PATIENCE);
      });
    }

    close() {
      if (this.#decoder?.state === "configured") this.#decoder.close();
      this.#decoder = undefined;
      this.#configuration = "";
      this.#held = [];
    }
  }

  /* ---- Links. Each serves one connection: `run` settles when it ends, and `resize` and `touch` work until then. ---- */

  /** The WebSocket, which docs/socket.md describes. */
  class SocketLink {
    /** Whether the server's first message came. */
    opened = false;
    /** @type {WebSocket | undefined} */
    #socket;
    #video;
    #videoWorks = false;
    #transparent = false;
    /** Whether the scene had too many different streams to add this view's. */
    #crowded = false;
    #maxSide = Infinity;
    /** The settings that were last asked for, as JSON. */
    #asked = "";
    /** @type {Header | undefined} Of the binary message that comes next. */
    #header;
    #heard = performance.now();
    #lastId = 0;
    /** @type {Map<number, {resolve: (result: any) => void, reject: (problem: Problem) => void}>} */
    #questions = new Map();
    /** @type {(problem: Problem) => void} */
    #end = () => {};

    /** @param {Owner} owner */
    constructor(owner) {
      this.owner = owner;
      this.#video = new Video(owner.show, () => this.#giveUpVideo());
    }

    /** It opens with no pictures, since their size depends on the token's limit, which it then tells. */
    get url() {
      const { option } = this.owner;
      const state = option("state") === null ? null : true;
      return this.owner.url("socket", { format: "none", fps: option("fps"), quality: option("quality"), state });
    }

    #open() {
      const { url } = this;
      url.protocol = url.protocol.replace("http", "ws");
      const socket = new WebSocket(url);
      socket.binaryType = "arraybuffer";

      // In order and one at a time, since an acknowledgement covers all that came before.
      let queue = Promise.resolve();
      socket.onmessage = ({ data }) => {
        this.#heard = performance.now();
        queue = queue.then(() => this.#receive(data)).catch(() => this.#end(new Problem(0, "a picture was damaged")));
      };
      socket.onclose = ({ code }) => {
        queue = queue.then(() => this.#end(new Problem(Math.max(code - CLOSE_CODE_BASE, 0))));
      };
      return socket;
    }

    /** @param {AbortSignal} signal */
    async run(signal) {
      this.#videoWorks = await hasVideo;
      if (signal.aborted) return;

      const stop = () => this.#end(new Problem(0));
      const watchdog = setInterval(() => this.#checkSilence(), PING_AFTER);
      signal.addEventListener("abort", stop);
      try {
        this.#socket = this.#open();
        await new Promise((_, reject) => (this.#end = reject));
      } finally {
        signal.removeEventListener("abort", stop);
        clearInterval(watchdog);
        this.#close();
      }
    }

    #close() {
      this.#socket?.close();
      this.#socket = undefined;
      this.#video.close();
      for (const { reject } of this.#questions.values()) reject(new Problem(0));
      this.#questions.clear();
    }

    /** A still scene sends nothing, and a page cannot see pings, so it asks something harmless. */
    #checkSilence() {
      const silence = performance.now() - this.#heard;
      if (silence > DEAD_AFTER) this.#end(new Problem(0, "the server has stopped answering"));
      else if (silence > PING_AFTER) this.#ask({ watch: {} }).catch(() => {});
    }

    /** @param {object} message */
    #send(message) {
      if (this.#socket?.readyState === WebSocket.OPEN) this.#socket.send(JSON.stringify(message));
    }

    /**
     * @param {object} message
     * @returns {Promise<any>}
     */
    #ask(message) {
      if (this.#socket?.readyState !== WebSocket.OPEN) return Promise.reject(new Problem(0));

      this.#lastId += 1;
      this.#send({ id: this.#lastId, ...message });
      return new Promise((resolve, reject) => this.#questions.set(this.#lastId, { resolve, reject }));
    }

    get #format() {
      const chosen = this.owner.option("transport") ?? (this.#transparent ? "png" : "h264");
      return chosen === "h264" && !this.#videoWorks ? "jpeg" : chosen;
    }

    /** Asks for the pictures that suit, unless it has already. */
    resize() {
      const common = sizeOf(Math.min(COMMON_SIDE, this.#maxSide), 16 / 9);
      const watch = { format: this.#format, ...(this.#crowded ? common : this.owner.size(this.#maxSide)) };
      if (!this.opened || JSON.stringify(watch) === this.#asked) return;

      this.#asked = JSON.stringify(watch);
      this.#ask({ watch }).catch((problem) => this.#askForLess(watch.format, problem));
    }

    /**
     * @param {string} format that was refused
     * @param {Problem} problem
     */
    #askForLess(format, problem) {
      if (problem.code === TOO_MANY_REQUESTS && !this.#crowded) {
        this.#crowded = true;
        this.#asked = "";
        this.resize();
      } else if (format === "h264" && !problem.isOutage) {
        this.#giveUpVideo();
      } else {
        this.#end(problem);
      }
    }

    #giveUpVideo() {
      this.#videoWorks = false;
      this.#video.close();
      this.resize();
    }

    /** @param {Spot & {aspect: number}} touch */
    touch(touch) {
      return this.#ask({ touch });
    }

    /** @param {string | ArrayBuffer} data */
    async #receive(data) {
      if (!this.#socket) return;

      if (typeof data !== "string") {
        if (this.#header) await this.#receivePicture(this.#header, data);
        this.#send({ ack: this.#header?.seq });
        return;
      }

      const message = JSON.parse(data);
      this.#receiveText(message);
      if (message.seq && !message.bytes) this.#send({ ack: message.seq });
    }

    /** @param {any} message */
    #receiveText(message) {
      const question = this.#questions.get(message.id);
      this.#questions.delete(message.id);

      switch (message.type) {
        case "hello":
          this.opened = true;
          this.#maxSide = message.max_side ?? Infinity;
          this.owner.allowTouch(message.allow.includes("touch"));
          this.resize();
          break;
        case "picture":
          this.#header = message;
          break;
        case "state":
          this.owner.emit("state", message);
          break;
        case "answer":
          question?.resolve(message.result);
          break;
        case "error":
          question?.reject(new Problem(message.status, message.detail));
          break;
        case "end":
          this.#end(new Problem(message.status, message.detail));
          break;
      }
    }

    /**
     * @param {Header} header
     * @param {ArrayBuffer} data
     */
    async #receivePicture(header, data) {
      if (header.transparent !== this.#transparent) {
        this.#transparent = header.transparent;
        this.resize();
      }

      // It would flash black where the page should show.
      const lacksAlpha = this.#format === "png" && header.format !== "png";
      if (lacksAlpha) return;

      if (header.format !== "h264") {
        this.#video.close();
        const picture = await createImageBitmap(new Blob([data]));
        if (this.#socket) this.owner.show(picture, header);
        picture.close();
      } else if (this.#videoWorks) {
        await this.#video.decode(header, data);
      }
    }
  }

  /** One request for each frame: for where a proxy lets no WebSocket through. */
  class PollingLink {
    #maxSide = Infinity;
    /** @type {Size} */
    #size;
    /** Between requests, in milliseconds. */
    #interval;

    /** @param {Owner} owner */
    constructor(owner) {
      this.owner = owner;
      this.#interval = 1000 / (Number(owner.option("fps")) || USUAL_FPS);
      this.#size = owner.size(this.#maxSide);
    }

    resize() {
      this.#size = this.owner.size(this.#maxSide);
    }

    /**
     * Nothing tells a token's limits here, so it goes slower or smaller when it is refused. WebP has alpha.
     * @param {AbortSignal} signal
     * @returns {Promise<Response>}
     */
    async #fetchFrame(signal) {
      const size = this.#size;
      const url = this.owner.url("frame.webp", { ...size, samples: 1, quality: this.owner.option("quality") });
      try {
        return await this.owner.request(url, { signal });
      } catch (problem) {
        if (hasCode(problem, TOO_MANY_REQUESTS)) {
          this.#interval = Math.min(2 * this.#interval, LONGEST_RETRY);
          await sleep(this.#interval, signal);
          return this.#fetchFrame(signal);
        }

        const smaller = LONG_SIDES.filter((side) => side < longSideOf(size)).pop();
        if (!hasCode(problem, FORBIDDEN) || !smaller || smaller >= this.#maxSide) throw problem;

        this.#maxSide = smaller;
        this.resize();
        return this.#fetchFrame(signal);
      }
    }

    /** @param {AbortSignal} signal */
    async run(signal) {
      this.owner.allowTouch(true);

      for (let lastTag = ""; !signal.aborted; ) {
        const began = performance.now();
        const response = await this.#fetchFrame(signal);
        const picture = await createImageBitmap(await response.blob());

        const tag = response.headers.get("ETag") ?? String(began);
        const frame = { tick: Number(response.headers.get("Slosh-Tick")), format: "webp" };
        const changed = tag !== lastTag;
        if (changed) this.owner.show(picture, { ...frame, width: picture.width, height: picture.height });
        picture.close();
        lastTag = tag;

        await sleep(began + Math.max(this.#interval, changed ? 0 : STILL_POLL) - performance.now(), signal);
      }
    }

    /** @param {Spot & {aspect: number}} touch */
    async touch(touch) {
      const body = JSON.stringify(touch);
      const response = await this.owner.request(this.owner.url("touch"), { method: "POST", body });
      return response.json();
    }
  }

  /* ---- Input. ---- */

  /**
   * A mouse touches as it is pressed. A finger may be about to scroll, in which case the browser cancels it, so it
   * touches once it lifts or has moved sideways.
   * @param {Screen} screen
   * @param {(spot: Spot) => void} touch
   */
  function listenToPointers(screen, touch) {
    const { canvas } = screen;
    /** @type {Map<number, {x: number, y: number, touchedAt?: number}>} Where each pressed pointer last acted. */
    const pressed = new Map();

    /** @param {PointerEvent} event */
    function act(event) {
      pressed.set(event.pointerId, { x: event.clientX, y: event.clientY, touchedAt: event.timeStamp });
      touch(screen.spotOf(event));
    }

    canvas.onpointerdown = (event) => {
      if (event.button !== 0 || !canvas.hasAttribute("tabindex")) return;

      canvas.setPointerCapture(event.pointerId);
      if (event.pointerType === "mouse") act(event);
      else pressed.set(event.pointerId, { x: event.clientX, y: event.clientY });
    };

    canvas.onpointermove = (event) => {
      const last = pressed.get(event.pointerId);
      if (!last) return;

      const [across, down] = [Math.abs(event.clientX - last.x), Math.abs(event.clientY - last.y)];
      if (Math.hypot(across, down) < STROKE_SPACING) return;

      const isDue = last.touchedAt === undefined ? across > down : event.timeStamp - last.touchedAt >= STROKE_INTERVAL;
      if (isDue) act(event);
    };

    canvas.onpointerup = (event) => {
      const last = pressed.get(event.pointerId);
      if (last && last.touchedAt === undefined) act(event);
      pressed.delete(event.pointerId);
    };

    canvas.onpointercancel = (event) => pressed.delete(event.pointerId);
  }

  /**
   * @param {Screen} screen
   * @param {(spot: Spot) => void} touch
   */
  function listenToKeys(screen, touch) {
    /** @type {Record<string, [number, number] | undefined>} */
    const arrows = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };
    const aim = { u: 0.5, v: 0.5 };

    screen.canvas.onfocus = () => screen.mark(aim);
    screen.canvas.onkeydown = (event) => {
      const arrow = arrows[event.key];
      const isTouch = event.key === "Enter" || event.key === " ";
      if (event.altKey || event.ctrlKey || event.metaKey || !(arrow || isTouch)) return;
      event.preventDefault();

      if (arrow) {
        aim.u = Math.min(Math.max(aim.u + arrow[0] * KEY_STEP, 0), 1);
        aim.v = Math.min(Math.max(aim.v + arrow[1] * KEY_STEP, 0), 1);
        screen.mark(aim);
      } else if (!event.repeat) {
        touch({ ...aim });
      }
    };
  }

  /* ---- The element. ---- */

  const TRANSPORTS = ["h264", "jpeg", "png"];
  const RESOLUTION = /^(\d+)x(\d+)$/;
  const LINK_ATTRIBUTES = ["src", "token", "transport", "fps", "quality", "state"]; // a change starts a new link
  const reducedMotion = matchMedia("(prefers-reduced-motion: reduce)");

  class SloshView extends HTMLElement {
    static observedAttributes = [...LINK_ATTRIBUTES, "resolution", "autoplay", "label", "passive"];

    /** @type {Record<string, string>} For its HTTP requests. A socket can carry none, so if it needs them, it polls. */
    headers = {};

    #screen = new Screen(this);
    /** @type {Status} */
    #status = "idle";
    #message = "";
    /** @type {boolean | undefined} Unknown until the first layout. */
    #inSight;
    /** @type {boolean | undefined} What the visitor or the page chose, which overrides `autoplay`. */
    #chosePause;
    #mayTouch = false;
    /** @type {AbortController | undefined} Ends the links and the retries between them. */
    #running;
    /** @type {SocketLink | PollingLink | undefined} */
    #link;
    /** Ends the listeners outside the element. */
    #attached = new AbortController();
    #resizeTimer = 0;

    #sight = new IntersectionObserver(
      (entries) => {
        this.#inSight = entries[entries.length - 1].isIntersecting;
        this.#update();
      },
      { rootMargin: `${SIGHT_MARGIN}px` },
    );
    #sizes = new ResizeObserver(() => this.#resizeSoon());

    constructor() {
      super();

      // A touch that misses the frame, or comes too soon after others, is nothing to tell the visitor of.
      const touch = (/** @type {Spot} */ { u, v }) => this.touch(u, v).catch(() => {});
      listenToPointers(this.#screen, touch);
      listenToKeys(this.#screen, touch);
      this.#screen.button.onclick = () => (this.paused ? this.play() : this.pause());
    }

    connectedCallback() {
      this.#attached = new AbortController();
      const { signal } = this.#attached;
      document.addEventListener("visibilitychange", () => this.#update(), { signal });
      reducedMotion.addEventListener("change", () => this.#update(), { signal });
      this.#followDensity(signal);

      this.#sight.observe(this);
      this.#sizes.observe(this);
      this.#update();
    }

    disconnectedCallback() {
      this.#attached.abort();
      this.#sight.disconnect();
      this.#sizes.disconnect();
      this.#inSight = undefined;
      this.#update();
    }

    /**
     * @param {string} name
     * @param {string | null} before
     * @param {string | null} value
     */
    attributeChangedCallback(name, before, value) {
      if (before === value) return;

      if (name === "src") this.#screen.clear();
      if (name === "resolution") this.#link?.resize();
      if (LINK_ATTRIBUTES.includes(name) || this.#status === "failed") this.#stop();

      // Later, so that a script can change several.
      queueMicrotask(() => this.#update());
    }

    get src() {
      return this.getAttribute("src") ?? "";
    }

    set src(value) {
      this.setAttribute("src", value);
    }

    get token() {
      return this.getAttribute("token") ?? "";
    }

    set token(value) {
      this.setAttribute("token", value);
    }

    get status() {
      return this.#status;
    }

    get paused() {
      const autoplay = this.getAttribute("autoplay");
      return this.#chosePause ?? (autoplay === "never" || (autoplay !== "always" && reducedMotion.matches));
    }

    /** After a failure, this also tries again at once. */
    play() {
      this.#chosePause = false;
      if (this.#status !== "live") this.#stop();
      this.#update();
    }

    /** Holds this view's picture. The scene goes on. */
    pause() {
      this.#chosePause = true;
      this.#update();
    }

    /**
     * Resolves to the server's answer, which names what was touched.
     * @param {number} u from 0 at the frame's left to 1
     * @param {number} v from 0 at its top to 1
     */
    async touch(u, v) {
      if (!(u >= 0 && u <= 1 && v >= 0 && v <= 1)) throw new RangeError("u and v must be from 0 to 1");
      if (!this.#link || this.#status !== "live") throw new Problem(0, "the view is not live");

      const { width, height } = this.#screen.canvas;
      const answer = await this.#link.touch({ u, v, aspect: width / height });
      this.#emit("touch", { ...answer, u, v });
      return answer;
    }

    /**
     * @param {string} name
     * @param {unknown} detail
     */
    #emit(name, detail) {
      this.dispatchEvent(new CustomEvent(`slosh-${name}`, { detail, bubbles: true, composed: true }));
    }

    /**
     * @param {Status} status
     * @param {Problem} [problem]
     */
    #report(status, problem) {
      const message = problem?.message ?? "";
      const changed = status !== this.#status || message !== this.#message;
      this.#status = status;
      this.#message = message;

      this.#describe();
      if (this.getAttribute("status") !== status) this.setAttribute("status", status);
      if (changed) this.#emit("status", { status, code: problem?.code ?? 0, message });
    }

    #describe() {
      let message = "";
      if (this.#status === "reconnecting") message = `Reconnecting: ${this.#message}`;
      if (this.#status === "failed") message = `Cannot show the scene: ${this.#message}`;

      const hasLink = this.#status === "live" || this.#status === "resting";
      this.#screen.describe({
        label: this.getAttribute("label") ?? "Live simulation",
        touchable: hasLink && this.#mayTouch && !this.hasAttribute("passive"),
        paused: this.paused,
        message,
      });
    }

    /**
     * Zooming, or moving to another screen, may leave the element's own size as it was.
     * @param {AbortSignal} signal
     */
    #followDensity(signal) {
      const onChange = () => {
        this.#resizeSoon();
        this.#followDensity(signal);
      };
      matchMedia(`(resolution: ${devicePixelRatio}dppx)`).addEventListener("change", onChange, { signal, once: true });
    }

    /** Each new size costs the server a key frame, so this waits until the resizing is over. */
    #resizeSoon() {
      clearTimeout(this.#resizeTimer);
      this.#resizeTimer = setTimeout(() => this.#link?.resize(), RESIZE_DELAY);
    }

    /** @returns {Status | undefined} why there should be no link, if so */
    get #reasonToRest() {
      if (!this.isConnected || !this.src) return "idle";
      if (this.paused && this.#screen.shows === "frame") return "paused";
      if (this.#inSight === undefined) return "connecting";
      if (!this.#inSight || document.hidden) return "resting";
      return undefined;
    }

    #update() {
      const reason = this.#reasonToRest;
      if (reason) {
        this.#stop();
        this.#report(reason);
      } else if (this.#running) {
        this.#describe();
      } else {
        this.#running = new AbortController();
        this.#keepConnected(this.#running.signal);
      }
    }

    #stop() {
      this.#running?.abort();
      this.#running = undefined;
      this.#link = undefined;
    }

    /** @type {Owner["url"]} */
    #url(route, query = {}) {
      const url = new URL(this.src, document.baseURI);
      const token = this.token.trim() || url.searchParams.get("token");
      url.pathname = `${url.pathname.replace(/\/$/, "")}/${route}`;
      url.search = "";
      url.hash = "";

      for (const [key, value] of Object.entries({ ...query, token })) {
        if (value !== null) url.searchParams.set(key, String(value));
      }
      return url;
    }

    /** @type {Owner["request"]} */
    #request(url, options) {
      return request(url, { ...options, headers: this.headers });
    }

    /** @type {Owner["size"]} */
    #size(maxSide) {
      const [, width, height] = RESOLUTION.exec(this.getAttribute("resolution") ?? "")?.map(Number) ?? [];
      return width ? { width, height } : frameSize(this.#screen.box, maxSide);
    }

    /** @returns {string | undefined} what is wrong with the attributes */
    get #mistake() {
      const transport = this.getAttribute("transport");
      if (transport !== null && !TRANSPORTS.includes(transport)) return `transport must be ${TRANSPORTS.join(" or ")}`;

      const resolution = this.getAttribute("resolution");
      if (resolution !== null && !RESOLUTION.test(resolution)) return "resolution must look like 1280x720";

      try {
        const { protocol, pathname } = this.#url("socket");
        if (/^https?:$/.test(protocol) && /\/v1\/scenes\/[^/]+\/socket$/.test(pathname)) return undefined;
      } catch {
        // It is not a URL at all.
      }
      return "src must look like https://host/v1/scenes/NAME";
    }

    /**
     * @param {AbortSignal} signal
     * @returns {Owner}
     */
    #ownerUntil(signal) {
      return {
        option: (name) => this.getAttribute(name),
        url: (route, query) => this.#url(route, query),
        request: (url, options) => this.#request(url, options),
        size: (maxSide) => this.#size(maxSide),
        allowTouch: (allowed) => (this.#mayTouch = allowed),
        emit: (name, detail) => this.#emit(name, detail),
        show: (picture, frame) => {
          if (!signal.aborted) this.#show(picture, frame);
        },
      };
    }

    /** @type {Owner["show"]} */
    #show(picture, { tick, format, width, height }) {
      this.#screen.draw(picture, { width, height }, "frame");
      if (this.paused) this.#update();
      else if (this.#status !== "live") this.#report("live");
      this.#emit("frame", { tick, format, width, height, canvas: this.#screen.canvas });
    }

    /**
     * A small picture, unless there is a better one by the time it comes. Throws the Problem, if there is one.
     * @param {AbortSignal} signal
     */
    async #showStill(signal) {
      const size = frameSize(this.#size(Infinity), STILL_SIDE);
      const response = await this.#request(this.#url("frame.webp", { ...size, samples: 1 }), { signal });
      const picture = await createImageBitmap(await response.blob());
      if (!signal.aborted && this.#screen.shows !== "frame") this.#screen.draw(picture, size, "still");
      picture.close();
    }

    /**
     * Resolves if the socket could not open although the server would have let it. Otherwise throws, in the end.
     * @param {AbortSignal} signal
     */
    async #watchSocket(signal) {
      const link = new SocketLink(this.#ownerUntil(signal));
      this.#link = link;
      try {
        await link.run(signal);
      } catch (problem) {
        if (link.opened) throw problem;

        // A browser keeps the cause of a refused socket to itself.
        await this.#request(link.url, { signal }).catch((refusal) => {
          if (refusal.code !== UPGRADE_REQUIRED) throw refusal;
        });
      }
    }

    /**
     * Throws the Problem that ends it.
     * @param {boolean} isRetry
     * @param {AbortSignal} signal
     */
    async #watch(isRetry, signal) {
      // A browser holds back sockets to a server that has failed some, so a retry first sees whether it is there.
      // Only the still's size may be what is forbidden.
      if (isRetry) {
        await this.#showStill(signal).catch((error) => {
          if (!hasCode(error, FORBIDDEN)) throw error;
        });
      } else if (this.#screen.shows === "nothing") {
        this.#showStill(signal).catch(() => {});
      }

      // Twice, since the server may have come up between a socket and the question why it failed.
      await this.#watchSocket(signal);
      await this.#watchSocket(signal);
      if (signal.aborted) return;

      this.#link = new PollingLink(this.#ownerUntil(signal));
      await this.#link.run(signal);
    }

    /**
     * A browser tells no more of a server that shuts this page out than of one that is down.
     * @param {unknown} error
     * @param {AbortSignal} signal
     */
    async #explain(error, signal) {
      const problem = error instanceof Problem ? error : new Problem(0);
      const url = this.#url("socket");
      if (problem.code || url.origin === window.origin) return problem;

      const isLoopback = /^(127\.[\d.]+|\[::1\]|(.+\.)?localhost)$/.test(url.hostname);
      if (location.protocol === "https:" && url.protocol === "http:" && !isLoopback)
        return new Problem(BAD_REQUEST, "this page is https, so src must be https too");
      if (url.searchParams.has("token") || this.#screen.shows !== "nothing") return problem;

      const answered = await fetch(url, { mode: "no-cors", signal }).catch(() => undefined);
      if (!answered) return problem;
      return new Problem(UNAUTHORIZED, "a view on another origin than the server's needs a token");
    }

    /** @param {AbortSignal} signal */
    async #keepConnected(signal) {
      if (this.#mistake) {
        this.#report("failed", new Problem(BAD_REQUEST, this.#mistake));
        return;
      }
      this.#report("connecting");

      for (let failures = 0; !signal.aborted; failures++) {
        const began = performance.now();
        const error = await this.#watch(failures > 0, signal).catch((thrown) => thrown);
        if (signal.aborted) return;
        if (this.#status === "live" && performance.now() - began > STEADY_AFTER) failures = 0;

        const problem = await this.#explain(error, signal);
        if (signal.aborted) return;
        this.#report(problem.isOutage ? "reconnecting" : "failed", problem);

        // A scene that is missing may yet be made.
        if (!problem.isOutage && problem.code !== NOT_FOUND) return;

        // By chance from half of it to all, so that a server's viewers do not all come back at once.
        const delay = Math.min(FIRST_RETRY * 2 ** failures, LONGEST_RETRY);
        await sleep((delay * (1 + Math.random())) / 2, signal);
      }
    }
  }

  customElements.define("slosh-view", SloshView);
}
