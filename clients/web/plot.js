/* The plot under the picture: an object's displacement, or its wobble over time. */
/** @import {WobbleSample} from "./charts.js" */
/** @import {SceneEntry} from "./types.js" */
import { displacementChart, HISTORY_SECONDS, wobbleChart } from "./charts.js";
import { byId, penOf, setText } from "./dom.js";
import { drawHeightMap } from "./height-map.js";
import { scene } from "./scene.js";

const LINE_COLOURS = ["#5fdfd2", "#ffb86b"];
const FAINT_ALPHA = "24";
const LINE_WIDTH = 1.5;
const TOP_MARGIN = 2;

// The scale jumps to fit a splash and eases back, so that the wave is seen to die away.
const RANGE_EASING = 0.99;
const LEAST_RANGE = 0.05;
const FULL_PICTURE_METRES = 5;

const canvas = byId("plot", HTMLCanvasElement);
/** @type {WobbleSample[]} */
let history = [];
let plottedName = "";
/** The value at the top of the plot. */
let range = 0;
let drawQueued = false;

/** The selected object if it has a plot, or else the first that has. */
function subject() {
  const plottable = scene.objects().filter(({ type }) => type.plot);
  return plottable.find(({ name }) => name === scene.selected) ?? plottable.at(0);
}

/** @param {SceneEntry} entry */
function chartOf({ object, state, type }) {
  if (type.plot === "wobble") return wobbleChart(history);

  // The document's state has no buffer. It comes with the first event.
  if (!state.displacement) return undefined;
  return displacementChart(state.displacement, type.hasSquareBuffer?.(object) ?? false);
}

/**
 * Below this range, ripples too small to see would fill the plot. A close camera sees smaller ones.
 * @param {SceneEntry} entry
 */
function leastRange({ type }) {
  if (type.plot === "wobble" || !scene.document) return LEAST_RANGE;
  return LEAST_RANGE * Math.min(1, scene.document.camera.height / FULL_PICTURE_METRES);
}

/** @param {SceneEntry} entry */
function conditionOf({ state }) {
  if (state.fill !== undefined) return `${Math.round(state.fill * 100)}% full`;
  if (state.moving === undefined) return "";
  return state.moving ? "moving" : "at rest";
}

/** Returns a pen that draws in CSS pixels. */
function clearCanvas() {
  const width = Math.round(canvas.clientWidth * devicePixelRatio);
  const height = Math.round(canvas.clientHeight * devicePixelRatio);
  if (canvas.width !== width || canvas.height !== height) {
    canvas.width = width;
    canvas.height = height;
  }

  const pen = penOf(canvas);
  pen.setTransform(devicePixelRatio, 0, 0, devicePixelRatio, 0, 0);
  pen.clearRect(0, 0, canvas.clientWidth, canvas.clientHeight);
  return pen;
}

/**
 * @param {CanvasRenderingContext2D} pen
 * @param {number[][]} points
 * @param {string} colour
 * @param {number} zero the y of the axis
 */
function drawLine(pen, points, colour, zero) {
  if (!points.length) return;
  const width = canvas.clientWidth;

  pen.beginPath();
  for (const [x, value] of points) pen.lineTo(x * width, zero - ((zero - TOP_MARGIN) * value) / range);
  pen.lineWidth = LINE_WIDTH;
  pen.lineJoin = "round";
  pen.strokeStyle = colour;
  pen.stroke();

  pen.lineTo(points[points.length - 1][0] * width, zero);
  pen.lineTo(points[0][0] * width, zero);
  pen.fillStyle = colour + FAINT_ALPHA;
  pen.fill();
}

/**
 * @param {number[][][]} lines the first is drawn on top
 * @param {boolean} signed whether to leave room below zero
 */
function drawLines(lines, signed) {
  const pen = clearCanvas();
  const zero = signed ? canvas.clientHeight / 2 : canvas.clientHeight - 1;

  pen.fillStyle = `#ffffff${FAINT_ALPHA}`;
  pen.fillRect(0, zero, canvas.clientWidth, 1);
  for (let index = lines.length - 1; index >= 0; index--) drawLine(pen, lines[index], LINE_COLOURS[index], zero);
}

function draw() {
  drawQueued = false;
  const entry = subject();
  byId("plot-card").hidden = !entry;
  if (!entry) return;

  const chart = chartOf(entry);
  if (!chart) {
    drawHeightMap(undefined, range);
    drawLines([], true);
    return;
  }

  const peak = Math.max(0, ...chart.lines.flat().map(([, value]) => Math.abs(value)));
  range = Math.max(peak, range * RANGE_EASING, leastRange(entry));
  drawHeightMap(chart.grid, range);
  drawLines(chart.lines, !entry.type.onlyRises?.(entry.object));

  const where = chart.where ? ` at ${chart.where}` : "";
  setText(byId("plot-title"), `${chart.title} of ${entry.name}${where}`);
  setText(byId("plot-motion"), conditionOf(entry));
  setText(byId("plot-peak"), `peak ${peak.toFixed(3)}${chart.unit}`);
  setText(byId("plot-left"), chart.ends[0]);
  setText(byId("plot-right"), chart.ends[1]);
  byId("plot-legend").hidden = chart.lines.length < 2;
}

/**
 * @param {number} now
 * @param {number[]} wobble
 */
function remember(now, wobble) {
  // A restart sets the clock back, and leaves samples in the future.
  history = history.filter(({ time }) => time < now && time > now - HISTORY_SECONDS);
  history.push({ time: now, wobble });
}

function update() {
  const entry = subject();
  const name = entry?.name ?? "";
  if (name !== plottedName) {
    plottedName = name;
    history = [];
    range = 0;
  }

  if (scene.state && entry?.state.wobble) remember(scene.state.time, entry.state.wobble);

  if (!drawQueued) requestAnimationFrame(draw);
  drawQueued = true;
}

export function startPlot() {
  for (const topic of /** @type {const} */ (["open", "document", "state", "select"])) scene.on(topic, update);
  new ResizeObserver(update).observe(canvas);
}
