/* Gives the view on /embed/{scene} the options in the address of its page. */
"use strict";

for (const view of document.querySelectorAll("slosh-view")) {
  // OBS has nobody to press Play, whatever its computer's settings say about motion.
  if ("obsstudio" in window) {
    view.setAttribute("autoplay", "always");
    view.classList.add("unattended");
  }

  const query = new URLSearchParams(location.search);
  for (const name of ["token", "fps", "quality", "autoplay"]) {
    const value = query.get(name);
    if (value !== null) view.setAttribute(name, value);
  }
}
