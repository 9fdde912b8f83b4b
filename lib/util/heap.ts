import { setFlagsFromString } from "node:v8";

/**
 * On a machine with much memory, V8 lets garbage grow to four times what is in use before it
 * collects. This holds it to half as much again, so that a bound on what is held bounds the process.
 */
export function collectGarbageEarly(): void {
  setFlagsFromString("--heap-growing-percent=50");
}
