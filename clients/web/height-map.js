/* The map beside the plot: a grid of heights seen from above, with -z at the top. */
/** @import {Grid} from "./charts.js" */
import { byId, penOf } from "./dom.js";
import { clamp } from "./vector.js";

// Red, green and blue.
const REST = [16, 28, 40];
const CREST = [95, 223, 210];
const TROUGH = [255, 184, 107];

const OPAQUE = 255;
const CUT_COLOUR = "#ffffff70";
const MOST_ASPECT = 3; // a canal is squeezed, to leave the plot its room

const canvas = byId("plot-map", HTMLCanvasElement);

/**
 * @param {Grid} grid
 * @param {number} range the height that gets a crest's full colour
 */
function paint({ values, columns, rows }, range) {
  const image = new ImageData(columns, rows);
  image.data.fill(OPAQUE);

  values.forEach((height, cell) => {
    const colour = height > 0 ? CREST : TROUGH;
    // The root keeps the faint outer rings in sight.
    const share = Math.sqrt(Math.abs(height) / range);
    for (let part = 0; part < REST.length; part++) {
      image.data[4 * cell + part] = REST[part] + (colour[part] - REST[part]) * share;
    }
  });
  return image;
}

/**
 * @param {Grid | undefined} grid without one, the map is hidden
 * @param {number} range
 */
export function drawHeightMap(grid, range) {
  canvas.hidden = !grid;
  if (!grid) return;

  canvas.width = grid.columns;
  canvas.height = grid.rows;
  canvas.style.setProperty("--aspect", String(clamp(grid.aspect, 1 / MOST_ASPECT, MOST_ASPECT)));

  const pen = penOf(canvas);
  pen.putImageData(paint(grid, range), 0, 0);
  pen.fillStyle = CUT_COLOUR;
  pen.fillRect(0, grid.row, grid.columns, 1);
}
