import { existsSync } from "node:fs";
import { PASSWORD } from "../../lib/sandbox/actor.ts";
import { findProgram, ROOT, scratchFolder, start } from "./programs.ts";
import { until } from "./waiting.ts";

const EMACS = findProgram("emacs");
const CLIENT = "/usr/share/emacs/site-lisp/lyskom-elisp-client";

/** In CI nothing is skipped. */
export const LACKS_EMACS = !Deno.env.get("CI") && !(EMACS && existsSync(CLIENT));

const lisp = JSON.stringify;

/** The real Emacs client, logged in as `person` on the test's own server. */
export async function startEmacs(world, person) {
  const folder = await scratchFolder(world);
  const emacs = world.keep(
    start(
      [EMACS, "--batch", "--no-init-file", "--load", `${ROOT}/tests/fixtures/emacs_driver.el`],
      {
        cwd: folder,
        env: { HOME: folder, LC_ALL: "C.UTF-8" },
      },
    ),
  );
  let steps = 0;

  async function evaluate(form) {
    const step = `${folder}/${++steps}`;
    await Deno.writeTextFile(`${step}.new`, form);
    await Deno.rename(`${step}.new`, `${step}.el`);
    await until(() => emacs.finished || existsSync(`${step}.json`), `Emacs to evaluate ${form}`);
    if (emacs.finished) throw new Error(`Emacs ended with: ${emacs.output}`);
    const { value, error } = JSON.parse(await Deno.readTextFile(`${step}.json`));
    if (error) throw new Error(`${form}: ${error}\n${emacs.output}`);
    return value;
  }

  const screen = () => evaluate("(driver-screen)");
  const command = (name) => evaluate(`(driver-command '${name})`);
  const areaNumber = async () => (await person.call("get-person-stat", person.ref)).user_area;
  await evaluate(`(driver-log-in ${world.lyskomd.port} ${lisp(person.name)} ${lisp(PASSWORD)})`);
  return {
    screen,
    command,
    close: emacs.close,
    shows: (text) =>
      evaluate(`(driver-wait (lambda () (string-search ${lisp(text)} (driver-screen))))`),
    write: (subject, body, command = "nil") =>
      evaluate(`(driver-write ${lisp(subject)} ${lisp(body)} '${command})`),
    hasReadBlockWith: (text) => evaluate(`(driver-await-block ${lisp(text)})`),
    setting: (name) => evaluate(name),
    async save(name, value) {
      const before = await areaNumber();
      await evaluate(`(setq ${name} ${lisp(value)})`);
      await command("kom-save-options");
      await until(async () => await areaNumber() !== before, "Emacs to save");
    },
  };
}
