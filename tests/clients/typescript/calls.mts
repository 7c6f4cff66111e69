// Calls through types generated from the OpenAPI document. It must pass tsc --strict, and is then run against a server.
import createClient from "openapi-fetch";
import type { components, paths } from "./slosh.js";

type Schemas = components["schemas"];

declare const process: { argv: string[] };
const api = createClient<paths>({ baseUrl: process.argv[2] });

const S = "/v1/scenes/{scene}";
const O = "/v1/scenes/{scene}/objects/{object}";
const scene = { path: { scene: "typed" } };
const object = (name: string) => ({ path: { scene: "typed", object: name } });
const small = { width: 32, height: 18 };

function sure<T>(answer: { data?: T; error?: Schemas["problem"] }): T {
  if (answer.error) throw new Error(`${answer.error.status} ${answer.error.pointer}: ${answer.error.detail}`);
  return answer.data as T;
}

const seen: Record<string, unknown> = {};

// Documents
sure(await api.PUT(S, { params: scene, body: {
  clock: "manual",
  background: { top: "navy", bottom: [0, 0.5, 1] },
  objects: {
    sea: { type: "water", preset: "sea", position: { x: 0, y: -2 }, swell: { height: 0.1 } },
    jar: { type: "container", mesh: { profile: [[0, 0], [0.5, 0], [0.5, 1], [0, 1]] }, rotation: 10 },
    pool: { type: "basin", cells: [32, 16], position: [30, 0, 0] },
    river: { type: "surface", material: { gradient: [[0, "#000"], [1, "#fff"]] } },
  },
  timeline: [{ at: 9, op: "patch", object: "sea", value: { damping: 2 } }],
} }));
const live = sure(await api.GET(S, { params: { ...scene, query: { assets: "list" } } }));
sure(await api.PUT(S, { params: scene, body: live }));
const created = sure(await api.POST("/v1/scenes", { params: { query: { example: "gauge" } }, body: {
  clock: "manual", objects: { jar: { fill: 0.7 } },
} }));
sure(await api.DELETE(S, { params: { path: { scene: created.name } } }));
seen.listed = sure(await api.GET("/v1/scenes", {})).scenes.some(({ name }) => name === "typed");

// Patches
const patched = sure(await api.PATCH(S, { params: scene, body: {
  gravity: 3, camera: { height: null }, objects: { river: null, sea: { swell: { height: 0 } } },
} }));
seen.gravity = patched.gravity.toFixed(1);
const redder: Body<typeof O, "patch"> = { fill: 0.25, material: { color: "red" }, rotation: null };
sure(await api.PATCH(O, { params: object("jar"), body: redder }));
sure(await api.PUT(O, { params: object("crate"), body: { type: "body", size: 1, position: [5, 9] } }));

// Commands
sure(await api.POST(`${O}/impacts`, { params: object("sea"), body: { x: 0 } }));
sure(await api.POST(`${O}/impacts`, { params: object("pool"), body: [{ x: 30, z: 0, radius: 1 }] }));
sure(await api.PUT(`${O}/transform`, { params: object("jar"), body: { position: [1, 2] } }));
sure(await api.POST(`${O}/fill`, { params: object("jar"), body: { add: 0.25 } }));
sure(await api.POST(`${O}/reset`, { params: object("jar") }));
seen.applied = sure(await api.POST(`${S}/commands`, { params: scene, body: [
  { op: "impact", object: "crate", impulse: [1, 0] },
  { op: "patch", object: "sea", value: { damping: 1 } },
  { op: "delete", object: "crate" },
] })).applied;
seen.tick = sure(await api.POST(`${S}/step`, { params: scene, body: { ticks: 2 } })).tick;

// State, narrowed by type
const jar = sure(await api.GET(O, { params: object("jar") }));
if (jar.type === "container") seen.jar = [jar.state.fill.toFixed(2), jar.position[1], jar.state.wobble.length];
seen.hashLength = live.state.hash.length;

// Touches and tokens
const place = { u: 0.5, v: 0.5 };
const hits = sure(await api.GET(`${S}/pick`, { params: { ...scene, query: place } })).hits;
seen.picked = hits.every(({ point }) => point.length === 3);
seen.touchedAt = sure(await api.POST(`${S}/touch`, { params: scene, body: place })).tick;
seen.allowed = sure(await api.POST("/v1/tokens", { body: { scene: "typed", allow: ["watch", "fill"] } })).allow;

// Buffers
seen.springs = sure(await api.GET(`${O}/displacement`, { params: object("sea") })).values.length > 2;
seen.cells = sure(await api.GET(`${O}/displacement.f32`, { params: object("pool"), parseAs: "arrayBuffer" })).byteLength / 4;
seen.dented = sure(await api.GET(`${O}/sample`, { params: { ...object("sea"), query: { x: 0 } } })).displacement < 0;

// Pictures and files
const png = sure(await api.GET(`${S}/frame.png`, { params: { ...scene, query: small }, parseAs: "blob" }));
const asset = { path: { scene: "typed", name: "sky" } };
seen.width = sure(await api.PUT(`${S}/assets/{name}`, { params: asset, body: png, bodySerializer: (body) => body })).width;
const snapshot = sure(await api.GET(`${S}/snapshot`, { params: scene, parseAs: "blob" }));
sure(await api.PUT(`${S}/snapshot`, { params: scene, body: snapshot, bodySerializer: (body) => body }));
const lake: Schemas["scene"] = { objects: { lake: { type: "water" } } };
seen.rendered = sure(await api.POST("/v1/render.rgba", {
  params: { query: small }, body: lake, parseAs: "arrayBuffer",
})).byteLength;
const atlas = sure(await api.GET("/v1/sheet.json", {
  params: { query: { example: "gauge", ...small, duration: 1, fps: 2, fields: { "objects.jar.fill": 0.7 } } },
  querySerializer: { object: { style: "form", explode: true } },
}));
seen.atlas = Object.values(atlas.frames).map(({ frame }) => frame.w);

// Events
const events = sure(await api.GET(`${S}/events`, { params: scene, parseAs: "stream" }));
const reader = events!.pipeThrough(new TextDecoderStream()).getReader();
let text = "";
while (!/^data: .*\n/m.test(text)) text += (await reader.read()).value;
await reader.cancel();
const state: Schemas["state_event"] = JSON.parse(/^data: (.*)/m.exec(text)![1]);
const pool = state.objects.pool;
if (pool.type === "basin") seen.rows = pool.displacement.values.length / pool.displacement.columns;

// The server itself, and a refusal
seen.presets = sure(await api.GET("/v1/presets")).presets.some(({ fields }) => "spray" in fields);
seen.health = typeof sure(await api.GET("/healthz")).status;
seen.limit = sure(await api.GET("/v1/info")).limits.scenes > 0;
seen.refused = (await api.PATCH(O, { params: object("sea"), body: { damping: -1 } })).error?.pointer;

console.log(JSON.stringify(seen));

/** openapi-fetch infers the type of a call's body, and may so overlook an unknown field. This type does not. */
type Body<Path extends keyof paths, Method extends keyof paths[Path]> =
  paths[Path][Method] extends { requestBody: { content: { "application/json": infer Json } } } ? Json : never;

/** Never called. tsc fails unless it finds a mistake after each mark. */
export async function mistakes(splash: Schemas["splash_event"]) {
  // @ts-expect-error: no such field
  await api.PUT(O, { params: object("sea"), body: { type: "water", dampng: 1 } });
  // @ts-expect-error: no such type
  await api.PUT(O, { params: object("sea"), body: { type: "sea" } });
  // @ts-expect-error: no such field in a patch
  await api.PATCH(O, { params: object("sea"), body: { dampng: 1 } satisfies Body<typeof O, "patch"> });
  // @ts-expect-error: no such style
  await api.PATCH(O, { params: object("jar"), body: { material: { style: "foggy" } } });
  // @ts-expect-error: not a number
  await api.PATCH(S, { params: scene, body: { objects: { sea: { damping: "much" } } } });
  // @ts-expect-error: no such field in a command's patch
  await api.POST(`${S}/commands`, { params: scene, body: [{ op: "patch", object: "sea", value: { dampng: 1 } }] });
  // @ts-expect-error: a command of a timeline needs its time
  const untimed: Schemas["scene"] = { timeline: [{ op: "reset", object: "sea" }] };
  // @ts-expect-error: a field of another type
  const mixed: Schemas["object"] = { type: "water", fill: 1 };
  // @ts-expect-error: no such permission
  await api.POST("/v1/tokens", { body: { scene: "typed", allow: ["delete"] } });
  // @ts-expect-error: a sample needs x
  await api.GET(`${O}/sample`, { params: { ...object("sea"), query: { y: 0 } } });
  // @ts-expect-error: a water's state has no fill
  if (jar.type === "water") return jar.state.fill;
  // @ts-expect-error: a splash has no values
  return [splash.values, untimed, mixed];
}
