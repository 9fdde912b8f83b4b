// The SDK as the gateway serves it. It is built beforehand, since a gateway may run no bundler.

import script from "./generated/sdk.js" with { type: "text" };

export { script };
