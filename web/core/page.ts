// What the page's address and the gateway say about where the client runs.

const { server = "LysKOM", version = "", build: builtAs = "" } = document.documentElement.dataset;

/** A hash of the client's files, which makes an address of one of them final. */
export const build: string = builtAs;

export const serverName: string = server;

/** It lets a member tell a lost phone from their other sessions. */
const system = ["Android", "iPhone", "iPad", "Windows", "Mac", "Linux"]
  .find((name) => navigator.userAgent.includes(name));

/** How the client names itself to other users. */
export const client = {
  name: "httpkom web",
  version: system ? `${version} (${system})` : version,
};

/** The gateway's address and the server's id, whatever prefix a proxy has added. */
export const serverUrl: string = new URL("..", location.href).href.slice(0, -1);
