/* What lies under a spot of the picture. */
/** @import {Spot} from "./projection.js" */
/** @import {TypeRow} from "./object-types.js" */
/** @import {SceneEntry} from "./types.js" */
import { getJson } from "./api.js";
import { cornersOf, fillsPicture, frameAround } from "./extent.js";
import { ASPECT } from "./picture.js";
import { Projection } from "./projection.js";
import { scene } from "./scene.js";
import { clamp, rounded, subtract, Y_AXIS, Z_AXIS } from "./vector.js";

const PATIENCE_MILLISECONDS = 5000; // all other input waits for the answer

export function currentProjection() {
  return scene.document && new Projection(scene.document.camera, ASPECT);
}

/**
 * The visible objects whose types have a key in their row.
 * @param {keyof TypeRow} key
 */
export function visibleWith(key) {
  return scene.objects().filter(({ object, type }) => object.visible && type[key]);
}

/** The visible objects that the Touch tool drags. */
export function movables() {
  return visibleWith("isLoose").filter(({ object, type }) => type.isLoose?.(object));
}

/**
 * The objects that are drawn at a spot, from front to back. The server knows their true shapes.
 * @param {Spot} spot
 * @returns {Promise<SceneEntry[]>}
 */
async function drawnAt({ x, y }) {
  const [u, v] = [x, y].map((share) => rounded(clamp(share, 0, 1)));
  const path = `${scene.path}/pick?u=${u}&v=${v}&aspect=${rounded(ASPECT)}`;

  /** @type {{hits: {object: string}[]}} */
  const { hits } = await getJson(path, AbortSignal.timeout(PATIENCE_MILLISECONDS)).catch(() => ({ hits: [] }));
  return hits.flatMap(({ object }) => scene.find(object) ?? []);
}

/**
 * The object in front, of those that the Touch tool drags.
 * @param {Spot} spot
 */
export async function pickMovable(spot) {
  if (movables().length === 0) return undefined;
  return (await drawnAt(spot)).find(({ object, type }) => type.isLoose?.(object));
}

/**
 * The object in front. Liquids and scenery give way to a thing that is seen through them.
 * @param {Projection} projection
 * @param {Spot} spot
 */
export async function pickAny(projection, spot) {
  /** @param {SceneEntry} entry */
  const isScenery = (entry) => fillsPicture(frameAround(cornersOf(entry, scene.document?.assets ?? {}), projection));

  const drawn = await drawnAt(spot);
  return drawn.find((entry) => !entry.type.liquid && !isScenery(entry)) ?? drawn.at(0);
}

/**
 * Where a spot touches a liquid. One that is seen from the side can also be touched from the air above it.
 * @param {Projection} projection
 * @param {Spot} spot
 * @param {SceneEntry} entry
 */
function touchLiquid(projection, spot, entry) {
  const area = entry.type.liquid?.(entry);
  if (!area) return undefined;

  const [width, height, length] = area.size;
  const fromAbove = length > 0;
  const point = projection.onPlane(spot, entry.state.position, fromAbove ? Y_AXIS : Z_AXIS);
  if (!point) return undefined;

  const [x, y, z] = subtract(point, entry.state.position);
  const pastEdge = fromAbove ? Math.abs(z) > length / 2 : y < -height / 2;
  if (pastEdge || Math.abs(x) > width / 2) return undefined;

  const above = fromAbove ? 0 : Math.max(0, y - height / 2);
  return { ...entry, area, point, fromAbove, above };
}

/**
 * The liquid at a spot or, failing that, the nearest below it.
 * @param {Projection} projection
 * @param {Spot} spot
 */
export function pickLiquid(projection, spot) {
  return visibleWith("liquid")
    .flatMap((entry) => touchLiquid(projection, spot, entry) ?? [])
    .sort((a, b) => a.above - b.above || projection.depthOf(a.point) - projection.depthOf(b.point))
    .at(0);
}
