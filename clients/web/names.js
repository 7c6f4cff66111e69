/* Names for new scenes, objects and assets. */

const LONGEST_STEM = 56; // of 64, which leaves room for a number

/**
 * "Café sign.png" as "cafe-sign".
 * @param {string} text a title, or a file's name
 * @param {string} fallback for one that has no letter or digit of a name in it
 */
export function stemOf(text, fallback) {
  const plain = text.replace(/\.\w+$/, "").normalize("NFKD").replace(/\p{Mark}/gu, "").toLowerCase();
  const words = plain.match(/[a-z0-9]+/g) ?? [fallback];
  return words.join("-").slice(0, LONGEST_STEM);
}

/** @type {(stem: string, number: number) => string} "lake", "lake-2", "lake-3"… */
export const numbered = (stem, number) => (number > 1 ? `${stem}-${number}` : stem);

/**
 * @param {string} stem
 * @param {object} [taken] by name
 */
export function freeName(stem, taken = {}) {
  let number = 1;
  while (Object.hasOwn(taken, numbered(stem.slice(0, LONGEST_STEM), number))) number += 1;
  return numbered(stem.slice(0, LONGEST_STEM), number);
}
