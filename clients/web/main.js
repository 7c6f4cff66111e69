/* Starts the parts, and shows the page that the address names. */
import { startAdding } from "./adding.js";
import { startArranging } from "./arranging.js";
import { connect } from "./connection.js";
import { byId, setText } from "./dom.js";
import { startDownloads } from "./downloads.js";
import { startDragging } from "./dragging.js";
import { startEditing } from "./editing.js";
import { startFiles } from "./files.js";
import { closeGallery, openGallery } from "./gallery.js";
import { startGestures } from "./gestures.js";
import { startInspector } from "./inspector.js";
import { startInteraction } from "./interaction.js";
import { startPicture } from "./picture.js";
import { startPlayback } from "./playback.js";
import { startPlot } from "./plot.js";
import { scene } from "./scene.js";
import { startSharing } from "./sharing.js";
import { startStill } from "./still.js";
import { askForToken } from "./token.js";
import { startTools } from "./tools.js";

function route() {
  const name = /^#\/scenes\/([A-Za-z0-9][\w.-]{0,63})$/.exec(location.hash)?.[1] ?? "";

  document.title = name ? `${name} · Slosh` : "Slosh";
  byId("gallery").hidden = Boolean(name);
  byId("stage").hidden = !name;
  byId("back").hidden = !name;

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

startPicture();
startStill();
startInteraction();
startDragging();
startTools();
startGestures();
startPlayback();
startInspector();
startPlot();
startDownloads();
startAdding();
startArranging();
startEditing();
startFiles();
startSharing();

scene.on("access", showAccess);
scene.on("document", showAccess);
byId("change-token").onclick = async () => {
  const changed = await askForToken();
  if (changed) route();
};
document.addEventListener("visibilitychange", connect);
addEventListener("hashchange", () => {
  route();
  scrollTo(0, 0);
  // The link that was followed is hidden now, and the focus would be lost with it.
  byId(scene.name ? "scene-name" : "gallery-title").focus({ preventScroll: true });
});
route();
