// What a launcher tells the gateway, through its environment.

/** The limit on open files. Deno lets only a program with every permission read it from /proc. */
export const LIMIT_VARIABLE = "HTTPKOM_OPEN_FILES";

/** Set when standard input is a pipe that closes only when the launcher dies. */
export const LAUNCHER_VARIABLE = "HTTPKOM_LAUNCHER";

/** That variable's value when the launcher is the process that runs the own server. */
export const SUPERVISOR = "supervisor";
