/** No language needs a run this long, and sorting one takes time that grows with its square. */
const LONG_RUN_OF_MARKS = /\p{M}{31}/u;

/** The composed form, in linear time. Text with an absurd run of combining marks is left as it is. */
export function toNfc(text: string): string {
  return LONG_RUN_OF_MARKS.test(text) ? text : text.normalize("NFC");
}
