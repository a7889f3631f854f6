// How statuses and numbers are put to the operator.

import type { Session } from "./api";

export const NO_VALUE = "–";

interface Verdict {
  words: string;
  tone: "searching" | "located" | "caution" | "quiet";
}

const VERDICTS: Record<string, Verdict> = {
  SEARCH_STATUS_SEARCHING: { words: "Searching", tone: "searching" },
  SEARCH_STATUS_LOCATED: { words: "Located", tone: "located" },
  SEARCH_STATUS_NOT_FOCAL: { words: "Does not look focal", tone: "caution" },
  SEARCH_STATUS_NEED_MORE_TOUCHES: { words: "Needs more touches", tone: "quiet" },
};

/** A search that is `over` is no longer searching. */
export function verdict(status: string | undefined, over: boolean): Verdict {
  const found = VERDICTS[status ?? ""];
  if (over && found?.tone !== "located" && found?.tone !== "caution") {
    return { words: "Not located", tone: "quiet" };
  }
  return found ?? { words: "No touches yet", tone: "quiet" };
}

export function sessionName(session: Session): string {
  return session.label.trim() || `Session ${session.id.slice(0, 8)}`;
}

/** With a true minus sign, and never "−0". */
export function signed(value: number, decimals = 0): string {
  return Number(value.toFixed(decimals)).toFixed(decimals).replace("-", "−");
}

export function millimetres(value: number): string {
  return `${value.toFixed(value < 9.95 ? 1 : 0)} mm`;
}

export function duration(seconds: number): string {
  if (seconds < 120) return `${seconds} s`;
  if (seconds < 7200) return `${Math.floor(seconds / 60)} min`;
  return `${Math.floor(seconds / 3600)} h`;
}
