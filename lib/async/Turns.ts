/** Runs asynchronous jobs one after another, in the order they were handed in. */
export class Turns {
  #last: Promise<unknown> = Promise.resolve();

  take<T>(job: () => Promise<T>): Promise<T> {
    const result = this.#last.then(job);
    // Not the result itself, which would stay in memory until the next job.
    const forget = () => {};
    this.#last = result.then(forget, forget);
    return result;
  }
}
