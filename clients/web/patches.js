/* Merge patches (RFC 7386), in which null removes a key. */

/** @type {(value: unknown) => value is Record<string, any>} */
export const isObject = (value) => typeof value === "object" && value !== null && !Array.isArray(value);

/**
 * `over` laid on `under`, with its nulls kept.
 * @param {any} under
 * @param {any} over
 * @returns {any}
 */
export function merged(under, over) {
  if (!isObject(under) || !isObject(over)) return over;

  const changed = Object.entries(over).map(([key, value]) => [key, merged(under[key], value)]);
  return { ...under, ...Object.fromEntries(changed) };
}

/**
 * The patch that takes a patch back.
 * @param {unknown} patch
 * @param {unknown} before
 * @returns {unknown}
 */
export function inverseOf(patch, before) {
  if (!isObject(patch) || !isObject(before)) return before ?? null;
  return Object.fromEntries(Object.entries(patch).map(([key, value]) => [key, inverseOf(value, before[key])]));
}

/**
 * The patch that turns one value into another.
 * @param {unknown} from
 * @param {unknown} to
 * @returns {unknown}
 */
export function difference(from, to) {
  if (!isObject(from) || !isObject(to)) return to ?? null;

  const changed = Object.keys({ ...from, ...to }).filter((key) => JSON.stringify(from[key]) !== JSON.stringify(to[key]));
  return Object.fromEntries(changed.map((key) => [key, difference(from[key], to[key])]));
}

/**
 * The patch that replaces a value outright: keys that go must be named.
 * @param {unknown} old
 * @param {unknown} value
 */
export function replacing(old, value) {
  if (!isObject(old) || !isObject(value)) return value;
  return { ...Object.fromEntries(Object.keys(old).map((key) => [key, null])), ...value };
}
