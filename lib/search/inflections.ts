// A query's word is expanded to its inflections, so texts and the index keep their words as written.
// A stemmer would need a second entry for each word, and Snowball's does not know "huset" or "mötet".

/** Each row has the endings that one stem can take, and "-" is no ending. */
const SWEDISH = [
  // Nouns: kaka, bulle, bil, katt, hus, möte, lärare, cykel, syster, mönster, idé, parti, sko.
  "a an or orna",
  "e en ar arna",
  "- en ar arna",
  "- en er erna",
  "- et en",
  "e et en ena",
  "are aren arna",
  "el eln lar larna ler lerna",
  "er ern rar rarna",
  "er ret ren",
  "e en eer eerna eet",
  "i in ier ierna iet",
  "o on or orna ot",
  // Verbs: fika, köpa. Adjectives: fin, rolig.
  "a ar ade at ad ande",
  "a er de te t ande",
  "- a are ast aste",
  "ig igt iga",
];

const ENGLISH = ["- s ed ing", "e es ed ing", "y ies ied ying", "s ses", "x xes", "h hes"];

/** A last consonant that doubles: rum and rummet, plan and planned. */
const DOUBLING = [
  "m mmet mmen mmar mmarna",
  "n nnen nner nnerna",
  ...[..."bdglmnprt"].map((last) => `${last} ${last}s ${last}${last}ed ${last}${last}ing`),
];

const endingsOf = (row: string): string[] => row.replace("-", "").split(" ");

/** An s makes a Swedish noun a genitive, and a verb passive. */
const PARADIGMS: readonly string[][] = [
  ...SWEDISH.map(endingsOf).map((
    endings,
  ) => [...endings, ...endings.map((ending) => `${ending}s`)]),
  ...[...ENGLISH, ...DOUBLING].map(endingsOf),
];

/** A shorter word, or a stem with no vowel, would make "thing" a form of "the". */
const BASE_FORM = /^(?:[åäö][^aeiouyåäö]|[a-zåäö]{3,})$/;
const VOWEL = /[aeiouyåäö]/;

/** A word and the forms that it may have, of which most are no words. It must have no accents. */
export function inflectionsOf(word: string): string[] {
  const forms = new Set([word]);
  for (const endings of PARADIGMS) {
    for (const ending of endings.filter((ending) => word.endsWith(ending))) {
      const stem = word.slice(0, word.length - ending.length);
      const hasVowel = VOWEL.test(stem) || endings[0] === "o";
      if (!hasVowel || !BASE_FORM.test(stem + endings[0])) continue;
      for (const other of endings) forms.add(stem + other);
    }
  }
  return [...forms];
}
