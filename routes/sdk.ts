export const sdkRoutes = [];
