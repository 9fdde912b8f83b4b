// Each request names someone whom the push service can turn to. Apple refuses a request whose
// contact is not on the public internet, such as one at localhost.

/** A name with a dot, whose last label is neither a number nor kept for private networks. */
const PUBLIC_NAME =
  /^[\w.-]{1,200}\.(?!(localhost|localdomain|local|internal|invalid|test|lan|home|arpa)$)[a-z][\w-]{1,50}$/i;

/** For a gateway that knows of no public name. The domain is reserved, so it is nobody else's. */
const NO_CONTACT = "mailto:postmaster@example.org";

/** The first of these `https:` origins and `mailto:` addresses that a service will accept. */
export function usableContact(...candidates: (string | null)[]): string {
  const isUsable = (contact: string | null): boolean =>
    PUBLIC_NAME.test(
      /^(?:https:\/\/|mailto:postmaster@)([^:]+)(?::\d{1,5})?$/.exec(contact ?? "")?.[1] ?? "",
    );
  return candidates.find(isUsable) ?? NO_CONTACT;
}
