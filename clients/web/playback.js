/* Pause, step and restart, and the scene's heading and clock. */
import { byId, setText } from "./dom.js";
import { forgetHistory } from "./history.js";
import { scene } from "./scene.js";

export async function togglePause() {
  const stalled = scene.document?.time_scale === 0 ? { time_scale: 1 } : {};
  const body = scene.paused ? { clock: "realtime", ...stalled } : { clock: "manual" };
  await scene.change({ method: "PATCH", path: scene.path, body });
}

export async function step() {
  const { path } = scene;
  if (scene.document?.clock !== "manual") {
    const paused = await scene.change({ method: "PATCH", path, body: { clock: "manual" } });
    if (!paused) return;
  }

  await scene.attempt({ method: "POST", path: `${path}/step`, body: { ticks: 1 } });
}

async function restart() {
  const { path, name, example } = scene;
  // A scene that only shares an example's name must not be replaced by it.
  if (example && example.description === scene.document?.description) {
    const replaced = await scene.change({ method: "PUT", path: `${path}?example=${name}` });
    if (replaced) forgetHistory();
    return;
  }

  const current = await scene.attempt({ method: "GET", path: `${path}?assets=list` });
  if (current) await scene.change({ method: "PUT", path, body: JSON.parse(await current.text()) });
}

function showDocument() {
  setText(byId("scene-name"), scene.name);
  setText(byId("description"), scene.document?.description ?? "");
  setText(byId("pause-label"), scene.paused ? "Play" : "Pause");
  setText(byId("status"), scene.paused ? "Paused" : "Live");
  byId("stage").classList.toggle("paused", scene.paused);
  byId("stage").classList.toggle("empty", !scene.document);
}

function showClock() {
  const { state } = scene;
  setText(byId("time"), state ? `${state.time.toFixed(2)} s` : "");
  setText(byId("tick"), state ? `tick ${state.tick}` : "");
}

export function startPlayback() {
  byId("pause").onclick = togglePause;
  byId("step").onclick = step;
  byId("restart").onclick = restart;
  scene.on("open", showDocument);
  scene.on("open", showClock);
  scene.on("document", showDocument);
  scene.on("state", showClock);
}
