import { translate } from "../../core/language.ts";

type Rows = [term: string, meaning: string][];

export const t = translate<{ title: string; words: [string, Rows]; keys: [string, Rows][] }>({
  en: {
    title: "Help",
    words: ["How LysKOM works", [
      ["Conference", "A place for texts about one thing. Join it, and its new texts come to you."],
      ["Reading", "Next shows one unread text after another, and marks the one you leave as read."],
      ["Comment", "An answer to a text. A text and its comments make a thread."],
      ["Footnote", "An addition to a text of your own. A text cannot be changed once it is sent."],
      ["Remark", "A short line under a text, for when a comment would be too much."],
      ["Letter", "A text to a person's letterbox. It waits there until it is read."],
      ["Message", "A line that reaches only those who are logged in just now."],
      ["Mark", "A bookmark on a text."],
    ]],
    keys: [
      ["Keys for reading", [
        ["Space", "Scroll on, and then show the next text"],
        ["b", "Show the previous text"],
        ["u", "Leave the text unread"],
        ["s", "Skip the text and its comments"],
        ["Shift+S", "Skip the whole thread"],
        ["t", "Show the thread"],
        ["m", "Mark the text, or remove its mark"],
      ]],
      ["Keys for writing", [
        ["w", "Write a new text or letter"],
        ["c", "Comment"],
        ["p", "Answer privately"],
        ["f", "Write a footnote"],
        ["r", "Add a remark"],
        ["Ctrl+Enter", "Send"],
      ]],
      ["Keys for getting around", [
        ["h", "Unread"],
        ["g", "Conferences"],
        ["v", "Who is on"],
        ["/", "Search"],
        ["?", "This help"],
      ]],
    ],
  },
  sv: {
    title: "Hjälp",
    words: ["Så fungerar LysKOM", [
      ["Möte", "En plats för inlägg om ett ämne. Bli medlem, så kommer nya inlägg till dig."],
      ["Läsning", "Nästa visar ett oläst inlägg i taget och läsmarkerar det du lämnar."],
      ["Kommentar", "Ett svar på ett inlägg. Ett inlägg och dess kommentarer bildar en tråd."],
      ["Fotnot", "Ett tillägg till ett eget inlägg. Ett skickat inlägg går inte att ändra."],
      ["Anmärkning", "En kort rad under ett inlägg, när en kommentar vore för mycket."],
      ["Brev", "Ett inlägg till en persons brevlåda. Det väntar där tills det blir läst."],
      ["Meddelande", "En rad som bara når dem som är inloggade just nu."],
      ["Markering", "Ett bokmärke på ett inlägg."],
    ]],
    keys: [
      ["Tangenter för att läsa", [
        ["Mellanslag", "Rulla vidare, och visa sedan nästa inlägg"],
        ["b", "Visa föregående inlägg"],
        ["u", "Lämna inlägget oläst"],
        ["s", "Hoppa över inlägget och dess kommentarer"],
        ["Skift+S", "Hoppa över hela tråden"],
        ["t", "Visa tråden"],
        ["m", "Markera eller avmarkera inlägget"],
      ]],
      ["Tangenter för att skriva", [
        ["w", "Skriv ett nytt inlägg eller brev"],
        ["c", "Kommentera"],
        ["p", "Personligt svar"],
        ["f", "Skriv en fotnot"],
        ["r", "Gör en anmärkning"],
        ["Ctrl+Enter", "Skicka"],
      ]],
      ["Tangenter för att hitta", [
        ["h", "Olästa"],
        ["g", "Möten"],
        ["v", "Vilka är inloggade"],
        ["/", "Sök"],
        ["?", "Den här hjälpen"],
      ]],
    ],
  },
});
