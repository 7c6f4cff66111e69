/* An action as a command for a POSIX shell. */
/** @import {Action} from "./types.js" */
import { currentToken } from "./token.js";

/** @param {string} word */
function quote(word) {
  return /^[\w./:-]+$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`;
}

/** @param {Action} action */
export function curlOf({ method, path, body, output }) {
  const url = new URL(path, document.baseURI);
  url.username = url.password = "";
  const words = ["curl"];
  if (url.host.startsWith("[")) words.push("-g"); // or curl takes an IPv6 address for a range
  if (method !== "GET") words.push("-X", method);
  words.push(quote(url.href));
  if (currentToken()) words.push("-H", '"Authorization: Bearer $SLOSH_TOKEN"');
  if (body instanceof File) words.push("--data-binary", quote(`@${body.name}`));
  else if (body !== undefined) words.push("-d", quote(JSON.stringify(body)));
  if (output) words.push("-o", quote(output));
  return words.join(" ");
}
