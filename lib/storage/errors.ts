/** A change has taken effect in memory, but the disk does not hold it. */
export class DiskError extends Error {
  override readonly name = "DiskError";
}
