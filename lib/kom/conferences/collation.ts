// How lyskomd compares names. Its collate table gives the same byte for letters that it takes as one.

/** A name with each letter replaced by the one that stands for its kind. */
export function collate(name: string, table: Uint8Array): string {
  const codes: number[] = [];
  for (let at = 0; at < name.length; at++) {
    const code = name.charCodeAt(at);
    codes.push(table[code] ?? code);
  }
  return String.fromCharCode(...codes);
}

/** A name's words, less all that is in parentheses. These nest, and need not be closed. */
export function wordsOf(name: string): string[] {
  let outside = "";
  let depth = 0;
  for (const character of name) {
    if (character === "(") outside += depth++ === 0 ? " " : "";
    else if (depth === 0) outside += character;
    else if (character === ")") depth--;
  }
  return outside.match(/[^ \t\n\r]+/g) ?? [];
}

/** Equal for two names that the server would not let exist side by side. */
export function nameKey(name: string, table: Uint8Array): string {
  return collate(wordsOf(name).join(" "), table);
}
