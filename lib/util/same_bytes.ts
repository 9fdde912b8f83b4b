/** Whether two arrays hold the same bytes. For short ones it is quicker than a call out of V8. */
export function isSameBytes(one: Uint8Array, other: Uint8Array): boolean {
  let isSame = one.length === other.length;
  for (let at = 0; isSame && at < one.length; at++) isSame = one[at] === other[at];
  return isSame;
}
