/** One login on one session. A feature that remembers something about it uses it as a map's key. */
export interface Login {
  /** 0 while nobody is logged in. */
  readonly persNo: number;
}
