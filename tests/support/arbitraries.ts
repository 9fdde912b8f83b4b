import * as fc from "fast-check";

/** Runs a property with a fixed seed, so that every run is the same. */
export const check = (property, numRuns = 200) => fc.assert(property, { seed: 4894, numRuns });

/** Bytes that often look like Protocol A's own punctuation. */
export const trickyBytes = fc.oneof(
  fc.uint8Array({ maxLength: 40 }),
  fc.array(fc.constantFrom(..."\n\r 0129H{}*=%:"), { maxLength: 20 })
    .map((marks) => new TextEncoder().encode(marks.join(""))),
);

/** The bytes, cut at arbitrary places. */
export const cutsOf = (bytes) =>
  fc.uniqueArray(fc.nat(bytes.length), { maxLength: 30 }).map((places) => {
    const edges = [0, ...places.sort((a, b) => a - b), bytes.length];
    return edges.slice(1).map((end, index) => bytes.slice(edges[index], end));
  });
