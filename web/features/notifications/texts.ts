import { translate } from "../../core/language.ts";

export const t = translate({
  en: {
    notOnShared: "You logged in on a shared computer, which gets no notifications.",
    notifications: "Notifications",
    onThisDevice: "Notify me on this device",
    onThisDeviceHint: "Also when this site is closed. A logout turns it off.",
    tellMeOf: "Tell me of",
    kinds: { messages: "Messages", letters: "Letters", comments: "Comments on my texts" },
    unavailable: "Notifications cannot be turned on",
    gatewayCannot: "This site sends no notifications. Its operator can turn them on.",
    needsTls: "A browser shows notifications only from a site with an https address.",
    browserCannot:
      "This browser cannot show them. On an iPhone or iPad, add the site to the home screen first, and open it from there.",
    blocked: "The browser blocks them for this site. Allow them in its settings, and come back.",
    notAllowed: "The browser needs your permission to show notifications.",
    serviceFailed: "The browser could not reach its notification service.",
    serviceRefused: "This site cannot use this browser's notification service.",
    notKept: "Notifications need a login that lasts. Log out, log in again, and try once more.",
  },
  sv: {
    notOnShared: "Du loggade in på en delad dator, och den får inga aviseringar.",
    notifications: "Aviseringar",
    onThisDevice: "Avisera mig på den här enheten",
    onThisDeviceHint: "Även när webbplatsen är stängd. En utloggning stänger av det.",
    tellMeOf: "Berätta om",
    kinds: { messages: "Meddelanden", letters: "Brev", comments: "Kommentarer till mina inlägg" },
    unavailable: "Aviseringar går inte att slå på",
    gatewayCannot:
      "Den här webbplatsen skickar inga aviseringar. Den som driver den kan slå på dem.",
    needsTls: "En webbläsare visar bara aviseringar från en webbplats med https-adress.",
    browserCannot:
      "Den här webbläsaren kan inte visa dem. På en iPhone eller iPad lägger du först till webbplatsen på hemskärmen och öppnar den därifrån.",
    blocked:
      "Webbläsaren blockerar dem för den här webbplatsen. Tillåt dem i inställningarna och kom tillbaka.",
    notAllowed: "Webbläsaren behöver ditt tillstånd för att visa aviseringar.",
    serviceFailed: "Webbläsaren nådde inte sin aviseringstjänst.",
    serviceRefused: "Den här webbplatsen kan inte använda webbläsarens aviseringstjänst.",
    notKept:
      "Aviseringar kräver en inloggning som består. Logga ut, logga in igen och försök på nytt.",
  },
});
