import { translate } from "../../core/language.ts";

const members = (count: number): string => count === 1 ? "1 member" : `${count} members`;
const medlemmar = (count: number): string => count === 1 ? "1 medlem" : `${count} medlemmar`;

export const t = translate({
  en: {
    organise: "Organise",
    onlyOrganiser: (name?: string): string =>
      name
        ? `Only its organiser, ${name}, can change this.`
        : "Only an administrator can change this.",
    parts: {
      "members": "Members",
      "name": "Name",
      "access": "Who can read",
      "writers": "Who may write",
      "comments": "Where comments go",
      "presentation": "Presentation",
      "notice": "Notice",
      "faq": "Questions and answers (FAQ)",
      "redirect": "Ask people to write elsewhere",
      "lifetime": "How long texts are kept",
      "hand-over": "Hand it over",
      "delete": "Delete the conference",
    },
    aboutMoving: "To move a thread, or take a text out, open the menu of that text.",
    saved: "Saved.",
    none: "None",
    isUp: "Shown",
    on: "On",
    off: "Off",
    pickOne: "Choose a name from the suggestions.",
    nameHint: "Members, texts and links stay as they are.",

    members,
    findMember: "Find a member",
    joined: "Joined",
    invited: "Invited",
    passive: "Passive, joined",
    inviteMember: "Invite a member",
    invite: "Invite",
    inviteQuestion: (name: string): string => `Invite ${name}?`,
    inviteWarning: (name: string, place: string): string =>
      `${name} can then read every text in ${place}, also the old ones.`,
    hasInvited: (name: string): string => `${name} is invited.`,
    isAlreadyIn: (name: string): string => `${name} is already a member, or invited.`,
    remove: "Remove",
    removeOne: (name: string): string => `Remove ${name}`,
    removeQuestion: (name: string, place: string): string => `Remove ${name} from ${place}?`,
    removeClosedWarning:
      "They need a new invitation to come back, and the server forgets what they have read. Their texts stay.",
    removeOpenWarning:
      "The server forgets what they have read. The conference is open, so they can still read it and join again.",
    removed: (name: string): string => `${name} is removed.`,

    access: { open: "Open", closed: "Closed", secret: "Secret" },
    accessHints: {
      open: "Everyone on the server can read it and join.",
      closed: "Only members can read it. Everyone sees its name.",
      secret: "Only members know that it exists.",
    },
    membersStay: (count: number): string => `It keeps its ${members(count)}.`,
    postedStays:
      "What was posted about it in other conferences, such as a presentation, stays there.",
    openQuestion: (name: string): string => `Open ${name} to everyone?`,
    openWarning:
      "Everyone on the server can then read all its texts, also those written while it was closed.",
    openIt: "Open it",
    revealQuestion: (name: string): string => `Let everyone see that ${name} exists?`,
    revealWarning:
      "Everyone on the server can then see its name and who its members are, but not read its texts.",
    revealIt: "Show it",

    writers: {
      all: "Everyone",
      members: "Its members",
      organiser: "Only the organiser",
      others: "The members of another conference",
    },
    anyoneMayJoin: "It is open, so anyone can become one.",
    othersGoTo: (name: string): string => `What anyone else writes here goes to ${name} instead.`,
    othersAreRefused: "What anyone else writes here is refused.",

    here: "Here",
    elsewhere: "To another conference",
    elsewhereHint:
      "This one then holds only the first text of each thread. Texts from those who may not write here go there too.",
    commentsQuestion: (name: string): string => `Send comments to ${name}?`,
    commentsWarning: (name: string): string =>
      `${name} is closed, and a comment shows the subject of the text that it answers, and may quote it.`,
    sendThere: "Send them there",

    forGood: "For good",
    forGoodHint: "To the server, that is 100 years.",
    forAWhile: "For a number of days",
    forAWhileHint: "After that the server may delete a text, unless someone has marked it.",
    days: "Days",
    shortenQuestion: (span: string): string => `Keep texts for only ${span}?`,
    shortenWarning: (name: string, span: string): string =>
      `The server may then delete every text in ${name} that is older than ${span}, also those that are there now. They cannot be brought back.`,
    shorten: "Let them be deleted",

    text: "Text",
    about: {
      presentation: "It tells those who find the conference what it is for.",
      notice: "It is shown at the top of the conference's page, until you take it down.",
      faq: "The conference's page has a link to it.",
    },
    aboutOwnNotice: "Those who write a letter here see it first, as in “Away until May”.",
    postedIn: (name: string): string => `It is posted as a text in ${name}.`,
    allCanRead: "Anyone who can reach the server can read it.",
    needsWords: "Write something first.",
    discard: "Discard my changes",
    takeDown: "Take it down",
    takenDown: "It is taken down. The text itself is not deleted.",

    aboutRedirect: "Those who write here are asked to write there instead. Nothing is forwarded.",
    toMail: "To an e-mail address",
    toKom: "To a person or a conference",
    address: "E-mail address",
    notAnAddress: "That is not an e-mail address.",
    personOrConference: "Person or conference",

    organiserIs: (name: string): string => `The organiser is ${name}`,
    aboutHandOver: "Choose a person, or a conference whose members will all be organisers.",
    newOrganiser: "New organiser",
    handOver: "Hand over",
    handOverQuestion: (name: string, heir: string): string => `Hand ${name} over to ${heir}?`,
    personGets: (name: string): string =>
      `${name} can then read all of it, change it and delete it.`,
    membersGet: (name: string, count: number): string =>
      `Everyone in ${name} (${members(count)}) can then read all of it, change it and delete it.`,
    heirIsOpen: (name: string): string => `${name} is open, so anyone can join and do the same.`,
    noWayBack: "Only the new organiser can give it back.",
    handedOver: (name: string, heir: string): string => `${name} is handed over to ${heir}.`,

    deleteQuestion: (name: string): string => `Delete ${name}?`,
    deleteWarning: (count: number): string =>
      `It disappears for its ${
        members(count)
      }, and cannot be brought back. Texts that are only here can then be read only by their authors, and the server may delete them.`,
    insteadOfDeleting: "To keep it as an archive, let only the organiser write in it instead.",
    deleteForGood: "Delete for good",
    deleted: (name: string): string => `${name} is deleted.`,

    onlyAdministrators: "Only an administrator can do this.",
    everyConference: "All conferences",
    findConference: "Find a conference",
    anyText: "Move or delete a text",
    textNumber: "The text's number or link",
    aboutAnyText: "It finds any text, also a letter, but does not show what it says.",
    findText: "Find",
    noSuchText: "There is no such text.",
    textBy: (textNo: number, name: string): string => `Text ${textNo} by ${name}`,
    deleteText: "Delete the text",
  },
  sv: {
    organise: "Organisera",
    onlyOrganiser: (name) =>
      name
        ? `Bara organisatören, ${name}, kan ändra det här.`
        : "Bara en administratör kan ändra det här.",
    parts: {
      "members": "Medlemmar",
      "name": "Namn",
      "access": "Vem som kan läsa",
      "writers": "Vem som får skriva",
      "comments": "Vart kommentarer går",
      "presentation": "Presentation",
      "notice": "Lapp på dörren",
      "faq": "Frågor och svar (FAQ)",
      "redirect": "Be folk skriva någon annanstans",
      "lifetime": "Hur länge inlägg sparas",
      "hand-over": "Lämna över mötet",
      "delete": "Radera mötet",
    },
    aboutMoving: "Du flyttar en tråd, eller tar bort ett inlägg ur mötet, i inläggets egen meny.",
    saved: "Sparat.",
    none: "Ingen",
    isUp: "Visas",
    on: "På",
    off: "Av",
    pickOne: "Välj ett namn bland förslagen.",
    nameHint: "Medlemmar, inlägg och länkar påverkas inte.",

    members: medlemmar,
    findMember: "Hitta en medlem",
    joined: "Gick med",
    invited: "Inbjuden",
    passive: "Passiv, gick med",
    inviteMember: "Bjud in en medlem",
    invite: "Bjud in",
    inviteQuestion: (name) => `Bjuda in ${name}?`,
    inviteWarning: (name, place) => `${name} kan då läsa alla inlägg i ${place}, även de gamla.`,
    hasInvited: (name) => `${name} är inbjuden.`,
    isAlreadyIn: (name) => `${name} är redan medlem eller inbjuden.`,
    remove: "Uteslut",
    removeOne: (name) => `Uteslut ${name}`,
    removeQuestion: (name, place) => `Utesluta ${name} ur ${place}?`,
    removeClosedWarning:
      "Personen behöver en ny inbjudan för att komma tillbaka, och servern glömmer vad hen har läst. Inläggen ligger kvar.",
    removeOpenWarning:
      "Servern glömmer vad personen har läst. Mötet är öppet, så hen kan fortfarande läsa det och gå med igen.",
    removed: (name) => `${name} är utesluten.`,

    access: { open: "Öppet", closed: "Slutet", secret: "Hemligt" },
    accessHints: {
      open: "Alla på servern kan läsa det och gå med.",
      closed: "Bara medlemmar kan läsa det. Alla ser namnet.",
      secret: "Bara medlemmar vet att det finns.",
    },
    membersStay: (count) => `Mötet har ${medlemmar(count)}, som får vara kvar.`,
    postedStays: "Det som har skrivits om det i andra möten, som en presentation, ligger kvar där.",
    openQuestion: (name) => `Öppna ${name} för alla?`,
    openWarning:
      "Alla på servern kan då läsa alla inlägg, även de som skrevs medan mötet var slutet.",
    openIt: "Öppna det",
    revealQuestion: (name) => `Låta alla se att ${name} finns?`,
    revealWarning:
      "Alla på servern kan då se namnet och vilka som är medlemmar, men inte läsa inläggen.",
    revealIt: "Visa det",

    writers: {
      all: "Alla",
      members: "Mötets medlemmar",
      organiser: "Bara organisatören",
      others: "Medlemmarna i ett annat möte",
    },
    anyoneMayJoin: "Det är öppet, så vem som helst kan bli medlem.",
    othersGoTo: (name) => `Det som någon annan skriver här går till ${name} i stället.`,
    othersAreRefused: "Det som någon annan skriver här tas inte emot.",

    here: "Hit",
    elsewhere: "Till ett annat möte",
    elsewhereHint:
      "Här finns då bara det första inlägget i varje tråd. Inlägg från dem som inte får skriva här går också dit.",
    commentsQuestion: (name) => `Skicka kommentarer till ${name}?`,
    commentsWarning: (name) =>
      `${name} är slutet, och en kommentar visar ärendet för inlägget som den besvarar, och kan citera det.`,
    sendThere: "Skicka dem dit",

    forGood: "För alltid",
    forGoodHint: "För servern är det 100 år.",
    forAWhile: "Ett antal dagar",
    forAWhileHint: "Därefter kan servern radera ett inlägg, om ingen har markerat det.",
    days: "Dagar",
    shortenQuestion: (span) => `Spara inlägg i bara ${span}?`,
    shortenWarning: (name, span) =>
      `Servern kan då radera alla inlägg i ${name} som är äldre än ${span}, även de som finns där nu. De går inte att få tillbaka.`,
    shorten: "Låt dem raderas",

    text: "Text",
    about: {
      presentation: "Den berättar vad mötet är till för.",
      notice: "Den visas överst på mötets sida, tills du tar ner den.",
      faq: "Mötets sida får en länk till den.",
    },
    aboutOwnNotice: "Den som skriver ett brev hit ser den först, till exempel ”Bortrest till maj”.",
    postedIn: (name) => `Den läggs som ett inlägg i ${name}.`,
    allCanRead: "Alla som når servern kan läsa den.",
    needsWords: "Skriv något först.",
    discard: "Släng mina ändringar",
    takeDown: "Ta ner den",
    takenDown: "Den är nertagen. Själva inlägget är inte raderat.",

    aboutRedirect: "Den som skriver hit ombeds att skriva dit i stället. Inget skickas vidare.",
    toMail: "Till en e-postadress",
    toKom: "Till en person eller ett möte",
    address: "E-postadress",
    notAnAddress: "Det är ingen e-postadress.",
    personOrConference: "Person eller möte",

    organiserIs: (name) => `Organisatör är ${name}`,
    aboutHandOver: "Välj en person, eller ett möte där alla medlemmar blir organisatörer.",
    newOrganiser: "Ny organisatör",
    handOver: "Lämna över",
    handOverQuestion: (name, heir) => `Lämna över ${name} till ${heir}?`,
    personGets: (name) => `${name} kan då läsa hela mötet, ändra det och radera det.`,
    membersGet: (name, count) =>
      `Alla i ${name} (${medlemmar(count)}) kan då läsa hela mötet, ändra det och radera det.`,
    heirIsOpen: (name) => `${name} är öppet, så vem som helst kan gå med och göra detsamma.`,
    noWayBack: "Bara den nya organisatören kan lämna tillbaka det.",
    handedOver: (name, heir) => `${name} är överlämnat till ${heir}.`,

    deleteQuestion: (name) => `Radera ${name}?`,
    deleteWarning: (count) =>
      `Mötet, som har ${
        medlemmar(count)
      }, försvinner och går inte att få tillbaka. Inlägg som bara finns här kan sedan bara läsas av sina författare, och servern kan radera dem.`,
    insteadOfDeleting:
      "Vill du ha kvar det som arkiv kan du i stället låta bara organisatören skriva.",
    deleteForGood: "Radera för gott",
    deleted: (name) => `${name} är raderat.`,

    onlyAdministrators: "Bara en administratör kan göra det här.",
    everyConference: "Alla möten",
    findConference: "Hitta ett möte",
    anyText: "Flytta eller radera ett inlägg",
    textNumber: "Inläggets nummer eller länk",
    aboutAnyText: "Alla inlägg går att hitta, även brev, men innehållet visas inte.",
    findText: "Hitta",
    noSuchText: "Det finns inget sådant inlägg.",
    textBy: (textNo, name) => `Inlägg ${textNo} av ${name}`,
    deleteText: "Radera inlägget",
  },
});
