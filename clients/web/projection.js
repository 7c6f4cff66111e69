/* Between the picture and the world, as in server/render/projection.c. */
/** @import {Camera, Vector} from "./types.js" */
import { add, cross, dot, RADIANS, subtract, unit, X_AXIS, Y_AXIS, Z_AXIS } from "./vector.js";

/**
 * @typedef {{x: number, y: number}} Spot A place on the picture, 0 to 1 from the top left.
 * @typedef {{start: Vector, direction: Vector}} Ray
 */

const PARALLEL = 1e-9;

export class Projection {
  /**
   * @param {Camera} camera
   * @param {number} aspect
   */
  constructor(camera, aspect) {
    this.perspective = camera.projection === "perspective";
    this.eye = camera.position;

    this.forward = unit(subtract(camera.target, camera.position));
    const side = cross(this.forward, Y_AXIS);
    this.right = Math.hypot(...side) < PARALLEL ? X_AXIS : unit(side);
    this.up = cross(this.right, this.forward);

    // In perspective, these are the picture's half sides at a depth of 1.
    this.halfHeight = this.perspective ? Math.tan((camera.fov * RADIANS) / 2) : camera.height / 2;
    this.halfHeight *= Math.max(1, camera.min_aspect / aspect);
    if (camera.max_aspect > 0) this.halfHeight *= Math.min(1, camera.max_aspect / aspect);
    this.halfWidth = this.halfHeight * aspect;
  }

  /**
   * @param {Spot} spot
   * @returns {Ray}
   */
  ray({ x, y }) {
    const across = add([0, 0, 0], this.right, (2 * x - 1) * this.halfWidth);
    const aside = add(across, this.up, (1 - 2 * y) * this.halfHeight);

    if (this.perspective) return { start: this.eye, direction: add(this.forward, aside) };
    return { start: add(this.eye, aside), direction: this.forward };
  }

  /**
   * Where a spot meets the plane through a point, if it does.
   * @param {Spot} spot
   * @param {Vector} point
   * @param {Vector} [normal]
   */
  onPlane(spot, point, normal = Z_AXIS) {
    const { start, direction } = this.ray(spot);
    const facing = dot(direction, normal);
    if (Math.abs(facing) < PARALLEL) return undefined;

    // (start + distance × direction − point) · normal = 0
    const distance = dot(subtract(point, start), normal) / facing;
    if (this.perspective && distance <= 0) return undefined;
    return add(start, direction, distance);
  }

  /**
   * Where a point is seen. One behind the camera is far outside the picture.
   * @param {Vector} point
   * @returns {Spot}
   */
  spotOf(point) {
    const offset = subtract(point, this.eye);
    const depth = this.perspective ? Math.max(this.depthOf(point), PARALLEL) : 1;

    const across = dot(offset, this.right) / (depth * this.halfWidth);
    const up = dot(offset, this.up) / (depth * this.halfHeight);
    return { x: (1 + across) / 2, y: (1 - up) / 2 };
  }

  /**
   * How far a point lies ahead of the camera.
   * @param {Vector} point
   */
  depthOf(point) {
    return dot(subtract(point, this.eye), this.forward);
  }

  /**
   * How many metres the picture is high at a point's depth.
   * @param {Vector} point
   */
  heightAt(point) {
    return 2 * this.halfHeight * (this.perspective ? this.depthOf(point) : 1);
  }
}
