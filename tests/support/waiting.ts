export const pause = (ms) => new Promise((resolve) => setTimeout(resolve, ms));

/** Polls until `probe` gives something truthy, and returns that. The bound only stops a hang. */
export async function until(probe, what = String(probe)) {
  for (const end = Date.now() + 20_000; Date.now() < end; await pause(5)) {
    const value = await probe();
    if (value) return value;
  }
  throw new Error(`Gave up waiting for ${what}`);
}

export const range = (length, from = 0) => Array.from({ length }, (_, index) => from + index);

export const times = (count, action) => Promise.all(range(count).map(action));
