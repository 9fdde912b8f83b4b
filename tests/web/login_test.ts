import { openApp, webTest } from "../support/web.ts";

webTest("a member logs in", async (world) => {
  await world.cast();
  const tab = await openApp(world);
  await tab.checkAccessibility();
  await tab.logIn();
  await tab.checkAccessibility();
});
