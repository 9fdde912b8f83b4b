export const searchRoutes = [];
