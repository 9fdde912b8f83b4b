import { translate } from "../../core/language.ts";

export const t = translate({
  en: {
    account: "Account",
    writePresentation: "Write your presentation",
    notifications: "Notifications",
    filters: "Filters",
    changeName: "Change your name",
    marks: "Marks",
    drafts: "Drafts",
    help: "Help",
    asWritten: "Show texts as they were written",
    asWrittenHint: "In a fixed width and with their own lines, on this device.",
    logOut: "Log out",
    unsentQuestion: (count: number): string =>
      count === 1 ? "You have an unsent draft" : `You have ${count} unsent drafts`,
    unsentWarning: "Logging out removes from this browser all that you have written and not sent.",
    unsentSettingsQuestion: "Some settings have not been sent",
    unsentSettings: "Your latest changes to filters or settings would be lost.",
    unsentMarksQuestion: "Some marks have not been sent",
    unsentMarks: (count: number): string =>
      `The server has not been told that you read or marked ${count} ${
        count === 1 ? "text" : "texts"
      }, and then never will be.`,
    administration: "Administration",
    changePassword: "Change password",
    currentPassword: "Current password",
    newPassword: "New password",
    repeatPassword: "New password again",
    eightCount: "LysKOM checks only the first 8 characters.",
    passwordsDiffer: "The two new passwords differ.",
    sameBeginning:
      "The first 8 characters are the same as before, so the old password would still work.",
    sameToServer:
      "LysKOM cannot tell this from the old password, since it takes å for e, ä for d, ö for v and so on.",
    wrongPassword: "The current password is wrong.",
    passwordChanged: "Your password is changed.",
    sessions: "Your sessions",
    aboutSessions:
      "These browsers and programs are logged in as you through this site. End any that you do not know, or have lost.",
    unnamedClient: "A program with no name",
    thisDevice: "This device",
    lastUsed: "Last used",
    opened: "Opened",
    end: "End",
    endOne: (name: string): string => `End ${name}?`,
    endOthers: "End all other sessions",
    endOthersTitle: "End all other sessions?",
    endText: "Getting in again there will take your password.",
  },
  sv: {
    account: "Konto",
    writePresentation: "Skriv din presentation",
    notifications: "Aviseringar",
    filters: "Filter",
    changeName: "Ändra ditt namn",
    marks: "Markerade",
    drafts: "Utkast",
    help: "Hjälp",
    asWritten: "Visa inlägg som de skrevs",
    asWrittenHint: "Med fast teckenbredd och sina egna rader, på den här enheten.",
    logOut: "Logga ut",
    unsentQuestion: (count) =>
      count === 1 ? "Du har ett oskickat utkast" : `Du har ${count} oskickade utkast`,
    unsentWarning:
      "När du loggar ut tas allt du har skrivit men inte skickat bort från webbläsaren.",
    unsentSettingsQuestion: "Några inställningar har inte skickats",
    unsentSettings: "Dina senaste ändringar av filter eller inställningar går förlorade.",
    unsentMarksQuestion: "Några markeringar har inte skickats",
    unsentMarks: (count) =>
      `Servern vet inte att du har läst eller markerat ${count} inlägg, och får då aldrig veta det.`,
    administration: "Administration",
    changePassword: "Ändra lösenord",
    currentPassword: "Nuvarande lösenord",
    newPassword: "Nytt lösenord",
    repeatPassword: "Nytt lösenord igen",
    eightCount: "LysKOM kontrollerar bara de 8 första tecknen.",
    passwordsDiffer: "De två nya lösenorden är olika.",
    sameBeginning:
      "De 8 första tecknen är samma som förut, så det gamla lösenordet skulle fortfarande gälla.",
    sameToServer:
      "LysKOM kan inte skilja det från det gamla lösenordet, eftersom å räknas som e, ä som d, ö som v och så vidare.",
    wrongPassword: "Det nuvarande lösenordet är fel.",
    passwordChanged: "Ditt lösenord är ändrat.",
    sessions: "Dina sessioner",
    aboutSessions:
      "De här webbläsarna och programmen är inloggade som du via den här webbplatsen. Avsluta dem som du inte känner igen eller har tappat bort.",
    unnamedClient: "Ett program utan namn",
    thisDevice: "Den här enheten",
    lastUsed: "Senast använd",
    opened: "Öppnad",
    end: "Avsluta",
    endOne: (name) => `Avsluta ${name}?`,
    endOthers: "Avsluta alla andra sessioner",
    endOthersTitle: "Avsluta alla andra sessioner?",
    endText: "För att komma in där igen krävs ditt lösenord.",
  },
});
