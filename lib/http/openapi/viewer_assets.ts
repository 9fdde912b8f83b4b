// Swagger UI (Apache License 2.0), embedded so that the reference loads nothing from elsewhere.

import script from "swagger-ui-dist/swagger-ui-bundle.js" with { type: "text" };
import styles from "swagger-ui-dist/swagger-ui.css" with { type: "text" };

export { script, styles };
