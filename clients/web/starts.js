/* What there is to add: the server's presets, starting points for the types that have none, and uses for a file. */
/** @import {Assets, Camera, SceneEntry, Shelf, Start} from "./types.js" */
import { titleOf } from "./dom.js";
import { precise, subtract } from "./vector.js";

/** @typedef {{type: string, name: string, description: string, fields: Record<string, unknown>}} Preset */

const PIXEL_ART = 128; // a picture no larger than this keeps its pixels crisp
const Z_UP = [-90, 60, 0]; // and turned, to show a handle that lies along Y

/** @type {Camera} */
const CAMERA = {
  projection: "orthographic", position: [0, 0, 10], target: [0, 0, 0], height: 4.5, fov: 40, min_aspect: 0,
  max_aspect: 1.7778,
};

/** @type {Record<string, [string, unknown]>} Each with its description. */
const SKIES = {
  day: ["A clear blue sky.", { top: "#3d8be8", bottom: "#e4f6ff" }],
  sunset: ["Violet, down to gold.", { top: "#3b2f7f", bottom: "#ffb070" }],
  night: ["Deep blue.", { top: "#060a24", bottom: "#27467e" }],
  studio: ["A warm, pale wall.", { top: "#d9cfc4", bottom: "#faf5ee" }],
  transparent: ["Nothing, for an overlay or a cut-out.", "transparent"],
};

export const NEW_SCENE = { tick_rate: 60, camera: CAMERA, background: SKIES.day[1] };

/** @type {(name: string, description: string, object: Record<string, any>) => Start} */
const start = (name, description, object) => ({ name, title: titleOf(name), description, object });

const GLASS = { type: "container", preset: "water", fill: 0.65 };
const STAINED = [[0, "#1c2c8c"], [0.25, "#1288c8"], [0.45, "#2cd0c0"], [0.62, "#ffe08a"], [0.8, "#ff7a59"], [1, "#c42a7c"]];
const MAGIC = {
  flowmap: "north", gradient: "magic", displacement: 0.045, voronoi_scale: 2, voronoi_stretch: 6, smoothness: 0.2,
};

/** A pattern's `cell_size` is given for a picture 1 high. */
const EXTRAS = [
  start("bottle", "A bottle of something red.", { ...GLASS, mesh: "bottle", material: { color: "#e8406a" } }),
  start("cartoon", "A flask in flat colours.", { type: "container", mesh: "flask", fill: 0.6 }),
  start("river", "A stream of faceted water.", {
    type: "surface", mesh: "plane", scale: [1, 0.5, 0.5], rotation: [0, 20, 0],
    material: { voronoi_scale: 3, voronoi_stretch: 5, displacement: 0.06, flow_strength: 0.3 },
  }),
  start("whirlpool", "Lava that swirls.", {
    type: "surface", mesh: { shape: "plane", segments: 100 }, scale: [1, 0.3, 1], rotation: [0, 45, 0],
    material: {
      flowmap: "swirl", gradient: "infrared", displacement: 0.175, voronoi_scale: 4, voronoi_stretch: 3,
      voronoi_speed: 0.5, flow_loop_length: 20, flow_strength: 0.11, smoothness: 0.25,
    },
  }),
  start("orb", "A ball whose currents run from pole to pole.", { type: "surface", mesh: "sphere", material: MAGIC }),
  {
    ...start("caustics", "Sunlight that dances on whatever is behind it.", { type: "pattern", mesh: "quad", material: {
      mode: "caustics", cell_size: 0.17, radius: 0.87, focus: 0.9, distortion: 0.2, color: "#f0fff4",
    } }),
    background: { top: "#18a0c0", bottom: "#0a5c98" },
  },
  start("stained-glass", "Coloured cells that wander.", { type: "pattern", mesh: "quad", material: {
    mode: "cells", cell_size: 0.18, motion: "smooth", speed: 0.25, border_width: 0.028, gradient: STAINED,
  } }),
  start("card", "A flat colour, or one of your pictures.", {
    type: "sprite", size: [1.4, 1], material: { color: "#ffc857" },
  }),
];

/** Each shelf's title, and the types on it. */
const SHELVES = {
  "Water, from the side": ["water"],
  "Water, from above": ["basin"],
  "Bottles and glasses": ["container"],
  "Things to drop in": ["body"],
  "Flowing shapes": ["surface"],
  "Patterns and cards": ["pattern", "sprite"],
};

/** @type {(presets: Preset[], each: Start) => Start} */
function withPreset(presets, each) {
  const preset = presets.find(({ type, name }) => type === each.object?.type && name === each.object.preset);
  return { ...each, presetFields: preset?.fields };
}

/** @type {(presets: Preset[]) => Start[]} */
export function presetStarts(presets) {
  return presets.map(({ type, name, description }) => withPreset(presets, start(name, description, { type, preset: name })));
}

/** @type {(presets: Preset[]) => Start} What a body brings with it to a scene that has no water. */
export const usualWater = (presets) => withPreset(presets, start("lake", "", { type: "water", preset: "lake" }));

/** @type {(presets: Preset[]) => Start[]} */
export function skyStarts(presets) {
  return Object.entries(SKIES).map(([name, [description, background]]) => ({
    name, title: titleOf(name), description, background, model: usualWater(presets),
  }));
}

/**
 * @param {Preset[]} presets
 * @returns {Shelf[]}
 */
export function shelves(presets) {
  const all = [...EXTRAS.map((each) => withPreset(presets, each)), ...presetStarts(presets)];
  const stocked = Object.entries(SHELVES).map(([title, types]) => ({
    title,
    starts: all.filter(({ object }) => types.includes(object?.type)),
  }));

  return [...stocked, { title: "Backgrounds", starts: skyStarts(presets) }];
}

/**
 * @param {string} asset
 * @param {Assets[string]["state"]} picture
 * @returns {Start[]}
 */
function pictureUses(asset, { width = 1, height = 1 }) {
  const material = { image: asset, filter: Math.max(width, height) <= PIXEL_ART ? "nearest" : "linear" };
  const size = [width / height, 1];
  const background = { top: "#ffffff", bottom: "#ffffff", image: asset };

  return [
    { ...start(asset, "It stands in the scene.", { type: "sprite", size, material }), title: "A cut-out" },
    { name: "background", title: "The background", description: "It fills the frame.", background },
    {
      ...start(asset, "It falls in and floats.", { type: "body", shape: "box", size, density: 0.6, ballast: 1, material }),
      title: "Something afloat",
    },
    {
      ...start("bottle", "It is wrapped round a bottle.", {
        ...GLASS, mesh: "bottle", material: { color: "#ffb640", label: asset },
      }),
      title: "A label",
    },
    {
      ...start("pool", "It lies under rippling water.", {
        type: "basin", preset: "pool", size: [8, (8 * height) / width],
        material: { floor: asset, water_color: "#d4f4fa", murk: 0.04, caustics: 1.5 },
      }),
      title: "A pool's floor",
    },
  ];
}

/** @type {(asset: string, bounds: number[][]) => Start[]} */
function meshUses(asset, [low, high]) {
  const mesh = { asset };
  // A surface's lengths are in the mesh's own units.
  const side = Math.max(...subtract(high, low));
  const flow = { displacement: precise(0.012 * side), voronoi_scale: precise(4 / side), flow_strength: precise(0.3 * side) };
  const filled = { ...GLASS, mesh, material: { color: "#28b4f5", cloudiness: 0.3 } };
  const cup = { ...filled, holds: "cavity", open: true };

  return [
    { ...start(asset, "The liquid fills the whole shape.", filled), title: "Full of liquid" },
    { ...start(asset, "The liquid lies in its hollow.", cup), title: "A cup" },
    { ...start(asset, "For one modelled with Z up.", { ...cup, rotation: Z_UP }), title: "A cup, stood up" },
    { ...start(asset, "Faceted water runs over it.", { type: "surface", mesh, material: flow }), title: "Flowing" },
  ];
}

/**
 * What an uploaded file can be.
 * @param {Preset[]} presets
 * @param {string} asset its name
 * @param {Assets[string]["state"]} state
 */
export function usesOf(presets, asset, state) {
  const uses = state.bounds ? meshUses(asset, state.bounds) : pictureUses(asset, state);
  return uses.map((each) => ({ ...withPreset(presets, each), model: each.object ? undefined : usualWater(presets) }));
}

/** @type {(assets?: Assets) => {camera: Camera, entries: SceneEntry[], assets: Assets}} */
export const emptyStage = (assets = {}) => ({ camera: CAMERA, entries: [], assets });
