/* The shapes of what the server sends. Only the type checker reads this file. */

/**
 * @typedef {number[]} Vector
 * @typedef {{position: Vector, rotation: Vector, scale: Vector}} Pose
 * @typedef {Pose & {displacement?: Displacement, wobble?: number[], moving?: boolean, fill?: number}} ObjectState
 * @typedef {Record<string, {state: {media_type: string, bounds?: Vector[], width?: number, height?: number}}>} Assets
 * @typedef {{tick: number, time: number, objects: Record<string, ObjectState>}} SceneState
 * @typedef {{type: string, visible: boolean, state: ObjectState} & Record<string, any>} SceneObject
 */

/**
 * Heights in metres: a list, or a grid with one row for each z.
 * @typedef {object} Displacement
 * @property {number} count
 * @property {number[]} values
 * @property {number} [x0] where the first column lies
 * @property {number} [dx] the step to the next; absent if the values have no such order
 * @property {number} [rows] absent for a list
 * @property {number} [z0]
 * @property {number} [dz]
 */

/**
 * An object of the open scene, with its newest state and its type's row.
 * @typedef {object} SceneEntry
 * @property {string} name
 * @property {SceneObject} object
 * @property {ObjectState} state
 * @property {import("./object-types.js").TypeRow} type
 */

/**
 * @typedef {object} Camera
 * @property {"orthographic" | "perspective"} projection
 * @property {Vector} position
 * @property {Vector} target
 * @property {number} height
 * @property {number} fov
 * @property {number} min_aspect
 * @property {number} max_aspect
 */

/**
 * @typedef {object} SceneDocument
 * @property {string} [description]
 * @property {"realtime" | "manual"} clock
 * @property {number} time_scale
 * @property {number} gravity
 * @property {number} loop
 * @property {Camera} camera
 * @property {unknown} background
 * @property {Record<string, SceneObject>} objects
 * @property {Assets} [assets]
 * @property {{tick: number, time: number}} state
 */

/**
 * One request, as it is sent and as it is shown in a curl command.
 * @typedef {object} Action
 * @property {string} method
 * @property {string} path relative to the viewer's page
 * @property {unknown} [body] JSON, or a file
 * @property {boolean} [onlyCreates] it is refused if the path names something already
 * @property {string} [output] the file that the answer is saved as
 */

/** @typedef {{forward: Action, back: Action}} Change A request, and the one that takes it back. */

/**
 * Something to add to a scene: an object, not yet placed, or a background.
 * @typedef {object} Start
 * @property {string} name what the object is called, with a number if that is taken
 * @property {string} title
 * @property {string} description
 * @property {Record<string, any>} [object]
 * @property {Record<string, unknown>} [presetFields] what the object's preset stands for
 * @property {unknown} [background] beside an object, it is only for its picture
 * @property {Start} [model] what a background's picture shows before it
 *
 * @typedef {{title: string, starts: Start[]}} Shelf
 */

/**
 * The part of JSON Schema that controls are made from.
 * @typedef {{
 *   type?: string, description?: string, default?: any, enum?: string[], anyOf?: Schema[],
 *   minimum?: number, maximum?: number, maxItems?: number, maxLength?: number,
 *   properties?: Record<string, Schema>, $defs?: Record<string, Schema>, "x-kind"?: string, "x-unit"?: string,
 *   "x-basic"?: boolean,
 * }} Schema
 */

/**
 * @typedef {object} Field
 * @property {string} key
 * @property {string} label the accessible name
 * @property {Schema} schema
 * @property {{images: string[], meshes: string[], carriers: string[], type?: string}} names of the assets and objects
 *   that it may name, and of its object's type
 * @property {(value: unknown) => void} commit null asks for the default
 *
 * @typedef {{element: HTMLElement, show: (value: any) => void}} Widget
 */

export {};
