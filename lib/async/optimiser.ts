// V8's compilers to machine code take some five megabytes from their first use on, and loading the modules is enough
// to start them. A daemon that waits for the next scan does as well with the interpreter.

const LOOK_MILLISECONDS = 250;
/** Less time than this between two looks is that of the timers. */
const IDLE_MILLISECONDS = 25;
const WORK_MILLISECONDS = 400;

const COMPILER_FLAG = /--(no[-_]?)?(opt|turbofan|sparkplug|jitless|lite[-_]mode)\b/;

let turnOn: (() => void) | undefined;

/** V8 looks at the flags whenever a function gets hot, so they can be changed while the program runs. */
export async function putOffOptimiser(): Promise<void> {
  // Whoever has chosen for themselves may have forbidden machine code.
  if (COMPILER_FLAG.test(`${process.execArgv} ${process.env.NODE_OPTIONS}`)) return;
  const { setFlagsFromString } = await import("node:v8");
  setFlagsFromString("--no-turbofan --no-sparkplug");
  turnOn = () => setFlagsFromString("--turbofan --sparkplug");
}

/** For good, and in all threads. Work that is known to be long calls it beforehand. */
export function useOptimiser(): void {
  turnOn?.();
  turnOn = undefined;
}

/** Calls `useOptimiser` once the process has done some work from now on. */
export function optimiseWhenBusy(): void {
  let [before, worked] = [process.cpuUsage().user, 0];
  const looking = setInterval(() => {
    const { user } = process.cpuUsage();
    const milliseconds = (user - before) / 1000;
    before = user;
    if (milliseconds > IDLE_MILLISECONDS) worked += milliseconds;
    if (worked > WORK_MILLISECONDS) useOptimiser();
    if (!turnOn) clearInterval(looking);
  }, LOOK_MILLISECONDS).unref();
}
