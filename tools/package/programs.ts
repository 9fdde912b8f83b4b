import { join } from "node:path";

/** The checkout. */
export const ROOT: string = join(import.meta.dirname!, "../..");

/** Runs a program, and returns what it prints. Throws if it fails. */
export async function outputOf(
  program: string,
  args: string[],
  cwd: string = ROOT,
): Promise<string> {
  const { success, stdout, stderr } = await new Deno.Command(program, { args, cwd }).output();
  if (!success) {
    throw new Error(`${program} ${args[0]} failed: ${new TextDecoder().decode(stderr)}`);
  }
  return new TextDecoder().decode(stdout);
}
