import { systemReason } from "../config/errors.ts";

/** One line of the report. */
export interface Finding {
  verdict: "ok" | "warn" | "FAIL";
  subject: string;
  detail: string;
}

/** Runs a check, which returns what it found, or throws. `remedy` follows the error's message. */
export async function attempt(
  subject: string,
  remedy: string,
  check: () => string | Promise<string>,
): Promise<Finding> {
  try {
    return { verdict: "ok", subject, detail: await check() };
  } catch (error) {
    const reason = systemReason(error).replace(/\.?$/, ".");
    return { verdict: "FAIL", subject, detail: `${reason} ${remedy}`.trim() };
  }
}

/** Prints one line for each finding, and returns the exit status. */
export function report(findings: Finding[]): number {
  for (const { verdict, subject, detail } of findings) {
    console.log(`${verdict.padEnd(4)}  ${subject}: ${detail}`.replace(/\p{Cc}+/gu, " "));
  }
  return findings.some(({ verdict }) => verdict === "FAIL") ? 1 : 0;
}
