/* Starts the parts, and shows the page that the address names. */
import { byId, setText } from "./dom.js";
import { closeGallery, openGallery } from "./gallery.js";
import { startGestures } from "./gestures.js";
import { startHand } from "./hand.js";
import { startInspector } from "./inspector.js";
import { connect } from "./link.js";
import { startPicture } from "./picture.js";
import { startPlot } from "./plot.js";
import { scene } from "./scene.js";
import { startTakeaway } from "./takeaway.js";
import { askForToken } from "./token.js";
import { startTransport } from "./transport.js";

function route() {
  const name = /^#\/scenes\/([A-Za-z0-9][\w.-]{0,63})$/.exec(location.hash)?.[1] ?? "";
  document.title = name ? `${name} · Slosh` : "Slosh";
  byId("gallery").hidden = Boolean(name);
  byId("stage").hidden = byId("back").hidden = !name;
  scene.open(name);
  connect();
  if (name) closeGallery();
  else openGallery();
}

function showAccess() {
  const button = byId("change-token");
  setText(button, scene.readOnly ? "Read-only token" : "Token");
  button.classList.toggle("warning", scene.readOnly);
}

startPicture(connect);
startHand();
startGestures();
startTransport();
startInspector();
startPlot();
startTakeaway();

scene.on("access", showAccess);
scene.on("document", showAccess);
byId("change-token").onclick = async () => (await askForToken()) && route();
document.addEventListener("visibilitychange", connect);
addEventListener("hashchange", () => {
  route();
  scrollTo(0, 0);
  // The link that was followed is hidden now, and the focus would be lost with it.
  byId(scene.name ? "scene-name" : "gallery-title").focus({ preventScroll: true });
});
route();
