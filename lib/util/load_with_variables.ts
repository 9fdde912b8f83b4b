import process from "node:process";

/** Loads a package with the variables that it looks up answered, so that it needs no --allow-env. */
export async function loadWithVariables<T>(
  variables: Record<string, string>,
  load: () => Promise<T>,
): Promise<T> {
  const { env } = process;
  const answering = Object.create(env, Object.getOwnPropertyDescriptors(variables));
  process.env = answering;
  try {
    return await load();
  } finally {
    if (process.env === answering) process.env = env;
  }
}
