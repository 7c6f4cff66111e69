/* The plot under the picture: a water's or surface's displacement, or a container's wobble over time. */
/** @import {Displacement, SceneObject} from "./types.js" */
import { byId, penOf, setText } from "./dom.js";
import { scene } from "./scene.js";

const HISTORY = 5; // seconds of wobble
const COLOURS = ["#5fdfd2", "#ffb86b"];

/**
 * @typedef {object} Chart
 * @property {string} title
 * @property {number[][][]} lines each a list of [x from 0 to 1, value]
 * @property {string[]} ends labels for the left and right of the axis
 * @property {string} unit
 */

const canvas = byId("plot", HTMLCanvasElement);
/** @type {{time: number, wobble: number[]}[]} */
let history = [];
let plotted = "";
let reach = 0;
let queued = false;

/** @type {(value: number) => string} */
const short = (value) => String(Number(value.toPrecision(3))).replace("-", "−");

function subject() {
  const all = scene.objects().filter(({ object }) => ["water", "surface", "container"].includes(object.type));
  return all.find(({ name }) => name === scene.selected) ?? all.at(0);
}

/**
 * Keeps the value furthest from rest in each stretch, so that no spike is lost.
 * @param {number[]} values
 */
function thin(values) {
  const stride = Math.ceil(values.length / 600);
  const points = [];
  for (let i = 0; i < values.length; i += stride) {
    const peak = values.slice(i, i + stride).reduce((a, b) => (Math.abs(b) > Math.abs(a) ? b : a));
    points.push([i / Math.max(values.length - 1, 1), peak]);
  }
  return points;
}

/**
 * @param {SceneObject} object
 * @param {Displacement} displacement
 * @returns {Chart}
 */
function displacementChart(object, { values, count, x0 = 0, dx }) {
  const title = "Displacement";
  if (dx) {
    return { title, lines: [thin(values)], ends: [x0, x0 + dx * (count - 1)].map((x) => `${short(x)} m`), unit: " m" };
  }
  // A grid's middle row is a true cross-section; other meshes can only go in the buffer's order.
  const side = Math.sqrt(count);
  const grid = Number.isInteger(side) && ["plane", "quad"].includes(object.mesh.shape ?? object.mesh);
  const [first, length] = grid ? [side * Math.floor(side / 2), side] : [0, count];
  const ends = [first, first + length - 1].map((index) => `vertex ${index}`);
  return { title, lines: [thin(values.slice(first, first + length))], ends, unit: "" };
}

/** @returns {Chart} */
function wobbleChart() {
  const now = history.at(-1)?.time ?? 0;
  const lines = [0, 1].map((axis) => history.map(({ time, wobble }) => [1 - (now - time) / HISTORY, wobble[axis]]));
  return { title: "Wobble", lines, ends: [`${HISTORY} s ago`, "now"], unit: "" };
}

/**
 * @param {number[][][]} lines
 * @param {boolean} signed whether to leave room below zero
 */
function drawLines(lines, signed) {
  const [width, height] = [canvas.clientWidth, canvas.clientHeight];
  const size = [width, height].map((side) => Math.round(side * devicePixelRatio));
  if (canvas.width !== size[0] || canvas.height !== size[1]) [canvas.width, canvas.height] = size;
  const pen = penOf(canvas);
  pen.setTransform(devicePixelRatio, 0, 0, devicePixelRatio, 0, 0);
  pen.clearRect(0, 0, width, height);
  pen.fillStyle = "#ffffff24";
  const zero = signed ? height / 2 : height - 1;
  pen.fillRect(0, zero, width, 1);
  pen.lineWidth = 1.5;
  pen.lineJoin = "round";
  for (const [index, points] of [...lines.entries()].reverse()) {
    if (!points.length) continue;
    pen.beginPath();
    for (const [x, value] of points) pen.lineTo(x * width, zero - ((zero - 2) * value) / reach);
    pen.strokeStyle = COLOURS[index];
    pen.stroke();
    pen.lineTo(points[points.length - 1][0] * width, zero);
    pen.lineTo(points[0][0] * width, zero);
    pen.fillStyle = `${COLOURS[index]}24`;
    pen.fill();
  }
}

function draw() {
  queued = false;
  const entry = subject();
  byId("plot-card").hidden = !entry;
  if (!entry) return;
  const { displacement, wobble } = entry.state;
  const chart = displacement ? displacementChart(entry.object, displacement) : wobble && wobbleChart();
  if (!chart) return drawLines([], true);
  const peak = chart.lines.flat().reduce((most, [, value]) => Math.max(most, Math.abs(value)), 0);
  // The scale jumps to fit a splash and eases back, so that the wave is seen to die away.
  reach = Math.max(peak, reach * 0.99, 0.05);
  drawLines(chart.lines, entry.object.type !== "surface" || entry.object.material.displacement < 0);
  setText(byId("plot-title"), `${chart.title} of ${entry.name}`);
  setText(byId("plot-peak"), `peak ${peak.toFixed(3)}${chart.unit}`);
  setText(byId("plot-left"), chart.ends[0]);
  setText(byId("plot-right"), chart.ends[1]);
  byId("plot-legend").hidden = !wobble;
}

function update() {
  const entry = subject();
  if ((entry?.name ?? "") !== plotted) [plotted, history, reach] = [entry?.name ?? "", [], 0];
  if (scene.state && entry?.state.wobble) {
    const now = scene.state.time;
    history = history.filter(({ time }) => time < now && time > now - HISTORY);
    history.push({ time: now, wobble: entry.state.wobble });
  }
  if (!queued) requestAnimationFrame(draw);
  queued = true;
}

export function startPlot() {
  for (const news of /** @type {const} */ (["open", "document", "state", "select"])) scene.on(news, update);
  new ResizeObserver(update).observe(canvas);
}
