/* Waiting, and keeping requests from piling up. */

/**
 * Resolves after a time, or at once on abort.
 * @param {number} milliseconds
 * @param {AbortSignal} signal
 * @returns {Promise<void>}
 */
export function pause(milliseconds, signal) {
  return new Promise((resolve) => {
    const timer = setTimeout(finish, signal.aborted ? 0 : milliseconds);
    function finish() {
      clearTimeout(timer);
      signal.removeEventListener("abort", finish);
      resolve();
    }
    signal.addEventListener("abort", finish);
  });
}

/** Runs one job at a time. A job that waits is dropped for a newer one, so the last always runs. */
export class Newest {
  busy = false;
  /** @type {(() => Promise<unknown>) | undefined} */
  #waiting;

  /** @param {() => Promise<unknown>} job */
  async run(job) {
    this.#waiting = job;
    if (this.busy) return;
    this.busy = true;
    try {
      while (this.#waiting) {
        const next = this.#waiting;
        this.#waiting = undefined;
        await next();
      }
    } finally {
      this.busy = false;
    }
  }
}
