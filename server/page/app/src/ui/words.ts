// How statuses and numbers are put to the operator.

import type { Vector3 } from "three";

import type { Session } from "../data/types";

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

export const NOT_FOCAL_CAUSES: Record<string, string> = {
  NOT_FOCAL_CAUSE_CIRCUIT: "The wave runs round a circuit",
  NOT_FOCAL_CAUSE_SOURCE_ELSEWHERE: "The source lies elsewhere",
  NOT_FOCAL_CAUSE_SEVERAL_EARLY_SITES: "Several sites are early",
};

const DOUBT_CAUSES: Record<string, string> = {
  DOUBT_CAUSE_FALSE_READING: "its time does not fit those round it",
  DOUBT_CAUSE_FALSE_BEAT: "its whole beat does not fit",
  DOUBT_CAUSE_OTHER_FOCUS: "its beat came from the second focus",
  DOUBT_CAUSE_POOR_CONTACT: "it was out of contact, and does not fit",
  DOUBT_CAUSE_POOR_MATCH: "its beat’s ECG is a poor match",
};

export const STALE_CAUSES = {
  move: "Stale: it was read before a move, so its place is out of date",
  slip: "Stale: it was read against an earlier reference",
};

export function doubt(cause: string): string {
  return `Distrusted: ${DOUBT_CAUSES[cause] ?? "the record does not say why"}`;
}

/** A search that is `over` is no longer searching. */
export function verdict(status: string | undefined, over: boolean): Verdict {
  const found = VERDICTS[status ?? ""];
  if (over && found?.tone !== "located" && found?.tone !== "caution") {
    return { words: "Not located", tone: "quiet" };
  }
  return found ?? { words: "No touches yet", tone: "quiet" };
}

/** The CLI takes this in place of the whole id. */
export function shortId(session: Session): string {
  return session.id.slice(0, 8);
}

export function sessionName(session: Session): string {
  return session.label.trim() || `Session ${shortId(session)}`;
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

export function milliseconds(value: number): string {
  return `${signed(value)} ms`;
}

/** Never rounds a chance to certainty. */
export function percent(share: number): string {
  if (share > 0.99) return "over 99%";
  return share < 0.01 ? "under 1%" : `${Math.round(100 * share)}%`;
}

export function touchCount(count: number): string {
  return count === 1 ? "1 touch" : `${count} touches`;
}

export function clockTime(time: string): string {
  return new Date(time).toLocaleTimeString(undefined, { hourCycle: "h23" });
}

/** A unit vector of the upright frame, by its main parts: "rightward and anterior". */
export function bearing({ x, y, z }: Vector3): string {
  const parts = [
    { size: Math.abs(x), name: x > 0 ? "leftward" : "rightward" },
    { size: Math.abs(y), name: y > 0 ? "superior" : "inferior" },
    { size: Math.abs(z), name: z > 0 ? "anterior" : "posterior" },
  ];
  const main = parts.filter(({ size }) => size > 0.4).sort((a, b) => b.size - a.size);
  return new Intl.ListFormat("en-GB").format(main.map(({ name }) => name));
}
