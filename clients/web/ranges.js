/* Sliders' ranges. The schema says what is legal, which is mostly far more than is useful. */
/** @import {Schema} from "./types.js" */

/** @type {Record<string, number[]>} For fields whose default says little about their useful range. */
const USEFUL = {
  angular_velocity: [-360, 360],
  breeze: [0, 2],
  caustics: [0, 3],
  floor_repeat: [0, 20],
  flow: [-20, 20],
  flow_variation: [0, 10],
  fov: [10, 120],
  lifetime: [0, 120],
  loop: [0, 30],
  max_aspect: [0, 3],
  min_aspect: [0, 3],
  period: [0, 32],
  rain: [0, 20],
  render_resolution: [0, 256],
  rotation: [-180, 180],
  seed: [0, 100],
  segments: [1, 128],
  spray: [0, 4],
  springs: [2, 512],
  wave_depth_propagation: [-2, 2],
};

/**
 * The next of 1, 2, 5, 10, 20…
 * @param {number} value
 */
function roundUp(value) {
  const power = 10 ** Math.floor(Math.log10(value));
  return power * ([1, 2, 5].find((factor) => factor * power >= value) ?? 10);
}

/**
 * A range that holds the value, with room to either side.
 * @param {string} key
 * @param {Schema} schema
 * @param {number} value
 */
export function softRange(key, schema, value) {
  const { minimum = -Infinity, maximum = Infinity } = schema;
  const usual = typeof schema.default === "number" ? schema.default : 0;
  const reach = roundUp(Math.max(Math.abs(usual) * 3, Math.abs(value) * 2) || 1);
  let [low, high] = USEFUL[key] ?? (maximum - minimum <= 4 && reach >= 0.05 ? [minimum, maximum] : [-reach, reach]);
  if (value < low) low = -reach;
  if (value > high) high = reach;
  const exact = 10 ** Math.floor(Math.log10((Math.min(high, maximum) - Math.max(low, minimum)) / 100));
  const step = schema.type === "integer" ? Math.max(1, exact) : exact;
  // Stops are counted from the low end, so it has to be a round number.
  const min = Number((Math.ceil(Math.max(low, minimum) / step - 1e-9) * step).toPrecision(12));
  return { min, max: Math.min(high, maximum), step: Number(step.toPrecision(1)) };
}
