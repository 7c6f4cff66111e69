/* From the picture into the world, as server/render/projection.c does the reverse. */
/** @import {Camera, Vector} from "./types.js" */
import { add, cross, dot, RADIANS, unit } from "./vector.js";

/**
 * @typedef {{x: number, y: number}} Spot A place on the picture, 0 to 1 from the top left.
 * @typedef {{start: Vector, direction: Vector}} Ray
 */

export class Lens {
  /**
   * @param {Camera} camera
   * @param {number} aspect
   */
  constructor(camera, aspect) {
    this.perspective = camera.projection === "perspective";
    this.eye = camera.position;
    this.forward = unit(add(camera.target, camera.position, -1));
    const side = cross(this.forward, [0, 1, 0]);
    this.right = Math.hypot(...side) < 1e-9 ? [1, 0, 0] : unit(side);
    this.up = cross(this.right, this.forward);
    const half = this.perspective ? Math.tan((camera.fov * RADIANS) / 2) : camera.height / 2;
    this.halfHeight = half * Math.max(1, camera.min_aspect / aspect);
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
    return this.perspective
      ? { start: this.eye, direction: add(this.forward, aside) }
      : { start: add(this.eye, aside), direction: this.forward };
  }

  /**
   * Where a spot meets the plane through a point, if it does.
   * @param {Spot} spot
   * @param {Vector} point
   * @param {Vector} [normal]
   */
  onPlane(spot, point, normal = [0, 0, 1]) {
    const { start, direction } = this.ray(spot);
    const facing = dot(direction, normal);
    const distance = dot(add(point, start, -1), normal) / facing;
    if (Math.abs(facing) < 1e-9 || (this.perspective && distance <= 0)) return undefined;
    return add(start, direction, distance);
  }

  /**
   * How many metres the picture is high at a point's depth.
   * @param {Vector} point
   */
  heightAt(point) {
    return 2 * this.halfHeight * (this.perspective ? dot(add(point, this.eye, -1), this.forward) : 1);
  }
}
