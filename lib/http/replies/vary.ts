/** Notes that the reply depends on this request header. */
export function addVary(headers: Record<string, string>, name: string): void {
  const names = headers["vary"];
  if (names === undefined) headers["vary"] = name;
  else if (!names.split(", ").includes(name)) headers["vary"] = `${names}, ${name}`;
}
