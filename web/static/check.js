// Tells a browser that is too old so. It is written for any browser, and runs before the client.
(function () {
  try {
    // These came in Safari 16.4, Firefox 115 and Chrome 111, in that order.
    if (
      new RegExp("(?<=a)b") && [].toSorted && CSS.supports("color", "color-mix(in srgb, red, red)")
    ) {
      return;
    }
  } catch (_error) {
    // It is older still.
  }
  // deno-lint-ignore no-var
  var words = /^sv\b/.test(navigator.language)
    ? '<main lang="sv"><h1>Webbläsaren är för gammal</h1><p>Sidan behöver Safari 16.4 (iOS 16.4), ' +
      "Firefox 115, Chrome 111 eller nyare. Uppdatera webbläsaren, eller använd en annan."
    : "<main><h1>This browser is too old</h1><p>This page needs Safari 16.4 (iOS 16.4), " +
      "Firefox 115, Chrome 111 or newer. Update the browser, or use another one.";
  // The rest of the page ends up inside the template, where the client's script does not run.
  document.write("<body>" + words + "</p></main><template>");
})();
