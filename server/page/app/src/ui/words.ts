// How statuses and numbers are put to the operator.

import type { Vector3 } from "three";

import type { Advice } from "../data/advice";
import type { Point, Proposal, Session } from "../data/types";

export const NO_VALUE = "–";

interface Verdict {
  words: string;
  tone: "searching" | "located" | "unchecked" | "caution" | "quiet";
  /** A second line, under the words. */
  cause?: string;
}

const VERDICTS: Record<string, Verdict> = {
  SEARCH_STATUS_SEARCHING: { words: "Searching", tone: "searching" },
  SEARCH_STATUS_LOCATED: { words: "Located", tone: "located" },
  SEARCH_STATUS_NOT_FOCAL: { words: "No single source here", tone: "caution" },
  SEARCH_STATUS_NEED_MORE_TOUCHES: { words: "Needs more touches", tone: "quiet" },
};

const UNCHECKED: Verdict = { words: "Located, not checked", tone: "unchecked" };

// To an electrophysiologist "not focal" means re-entry, so each cause has a heading of its own.
const NOT_FOCAL_VERDICTS: Record<string, Omit<Verdict, "tone">> = {
  NOT_FOCAL_CAUSE_CIRCUIT: { words: "Looks like re-entry", cause: "The wave runs round a circuit" },
  NOT_FOCAL_CAUSE_SOURCE_ELSEWHERE: {
    words: "Source elsewhere",
    cause: "Deep, or in another chamber",
  },
  NOT_FOCAL_CAUSE_SEVERAL_EARLY_SITES: { words: "Several early sites" },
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

/** The same, as finely as a proposal allows. */
export function verdictOf(proposal: Proposal | undefined, advice: Advice, over: boolean): Verdict {
  if (advice.located && !advice.checked) return UNCHECKED;
  return {
    ...verdict(proposal?.status, over),
    ...NOT_FOCAL_VERDICTS[proposal?.notFocalCause ?? ""],
  };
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

/** A pace's match, as mapping systems give it. */
export function matchPercent(match: number, decimals = 0): string {
  return `${signed(100 * match, decimals)}%`;
}

export function coordinates({ x, y, z }: Point): string {
  return [x, y, z].map((mm) => signed(mm, 1)).join(", ");
}

/** Such as "12 touches, 1 pace". It leaves out those of which there are none. */
export function tally(touches: number, paces: number, lesions = 0): string {
  const counted = (count: number, one: string, many: string): string[] =>
    count === 0 ? [] : [`${count} ${count === 1 ? one : many}`];
  return [
    ...counted(touches, "touch", "touches"),
    ...counted(paces, "pace", "paces"),
    ...counted(lesions, "failed lesion", "failed lesions"),
  ].join(", ");
}

export function dateAndTime(time: string): string {
  return new Date(time).toLocaleString(undefined, {
    dateStyle: "medium",
    timeStyle: "short",
    hourCycle: "h23",
  });
}

export function clockTime(time: string): string {
  return new Date(time).toLocaleTimeString(undefined, { hourCycle: "h23" });
}

/** The main parts of a unit vector of the upright frame, the largest first. */
function mainParts({ x, y, z }: Vector3, left: string, right: string): string[] {
  const parts = [
    { size: Math.abs(x), name: x > 0 ? left : right },
    { size: Math.abs(y), name: y > 0 ? "superior" : "inferior" },
    { size: Math.abs(z), name: z > 0 ? "anterior" : "posterior" },
  ];
  const main = parts.filter(({ size }) => size > 0.4).sort((a, b) => b.size - a.size);
  return main.map(({ name }) => name);
}

/** Such as "rightward and anterior". */
export function bearing(way: Vector3): string {
  return new Intl.ListFormat("en-GB").format(mainParts(way, "leftward", "rightward"));
}

/** The side of a chamber that faces that way, such as "right anterior". */
export function side(way: Vector3): string {
  return mainParts(way, "left", "right").join(" ");
}
