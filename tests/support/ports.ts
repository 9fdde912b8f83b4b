import { randomInt } from "node:crypto";

/**
 * A loopback port that nothing listens on, and that can be left so for a while. It lies below those
 * that the system gives out, which the tests that run beside this one take all the time.
 */
export function sparePort() {
  for (;;) {
    const port = randomInt(11_000, 32_768);
    try {
      Deno.listen({ hostname: "127.0.0.1", port }).close();
      return port;
    } catch (error) {
      if (!(error instanceof Deno.errors.AddrInUse)) throw error;
    }
  }
}
