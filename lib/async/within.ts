/** The outcome of `work`, or false if it takes too long. */
export function within<T>(milliseconds: number, work: Promise<T>): Promise<T | false> {
  return new Promise((resolve, reject) => {
    const timer = setTimeout(() => resolve(false), milliseconds);
    work.then(resolve, reject).finally(() => clearTimeout(timer));
  });
}
