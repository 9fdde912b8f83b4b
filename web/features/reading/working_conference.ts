import { coalesced } from "../../core/loading.ts";
import { perUser } from "../../core/user.ts";

/** Tells the server which conference the user is in, which others see in the list of who is on. */
export const workingConferenceOf = perUser((user): (confNo: number) => void => {
  let wanted = 0;
  let told = 0;
  const tell = coalesced(async () => {
    if (told === wanted) return;
    told = wanted;
    // Nothing depends on it, so a failure is not worth a notice.
    await user.session.setWorkingConference({ conf_no: wanted }).catch(() => told = 0);
  });
  return (confNo) => {
    wanted = confNo;
    tell();
  };
});
