import { translate } from "../../core/language.ts";

export const t = translate({
  en: {
    allUnread: "All unread",
    next: "Next",
    more: "More",
    done: "Done",
    previous: "Previous text",
    skip: "Skip",
    postpone: "Leave unread for now",
    skipComments: "Skip this text and its comments",
    skipThread: "Skip the whole thread",
    nothingUnread: "Nothing unread",
    nothingHere: "Nothing more to read here",
    newShowUp: "New texts show up as they are written.",
    postponed: (count: number): string =>
      count === 1 ? "You left 1 text unread" : `You left ${count} texts unread`,
    readPostponed: "Read now",
    readRest: "Go on with the other conferences",
    deleted: (textNo: number): string => `Text ${textNo} was deleted.`,
    unreachable: (textNo: number): string => `Text ${textNo} can no longer be read.`,
    notOnDevice: "The other unread texts are not on this device.",
    likeThreads: (count: number): string =>
      count === 1
        ? "Another unread thread has the same subject."
        : `${count} other unread threads have the same subject.`,
    skipToo: "Skip too",
    staysUnread: "That text had not been shown yet, so it stays unread.",
  },
  sv: {
    allUnread: "Allt oläst",
    next: "Nästa",
    more: "Mer",
    done: "Klar",
    previous: "Föregående inlägg",
    skip: "Hoppa över",
    postpone: "Lämna oläst så länge",
    skipComments: "Hoppa över inlägget och dess kommentarer",
    skipThread: "Hoppa över hela tråden",
    nothingUnread: "Inget oläst",
    nothingHere: "Inget mer att läsa här",
    newShowUp: "Nya inlägg dyker upp när de skrivs.",
    postponed: (count) => `Du lämnade ${count} inlägg ${count === 1 ? "oläst" : "olästa"}`,
    readPostponed: "Läs nu",
    readRest: "Fortsätt med de andra mötena",
    deleted: (textNo) => `Inlägg ${textNo} har raderats.`,
    unreachable: (textNo) => `Inlägg ${textNo} går inte längre att läsa.`,
    notOnDevice: "De andra olästa inläggen finns inte på den här enheten.",
    likeThreads: (count) =>
      count === 1
        ? "En annan oläst tråd har samma ärende."
        : `${count} andra olästa trådar har samma ärende.`,
    skipToo: "Hoppa över",
    staysUnread: "Inlägget hann inte visas, så det förblir oläst.",
  },
});
