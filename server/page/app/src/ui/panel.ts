// The advice in words and figures, beside the map. All of it comes from the record.

import { type Advice, moveOf } from "../data/advice";
import { type Frame, isPaceMap } from "../data/history";
import { bestPace } from "../data/points";
import type { CatheterPosition, Proposal } from "../data/types";
import type { Showing } from "../map/showing";
import type { Surface } from "../map/surface";
import { uprighting } from "../map/viewpoint";
import { ZONES_MOVED, changeRows, shellRows } from "./changes";
import { byId, html, setRows, setText, setVisible } from "./dom";
import { evidenceRows, placeRows } from "./finding";
import {
  NO_VALUE,
  bearing,
  clockTime,
  matchPercent,
  millimetres,
  milliseconds,
  percent,
  verdictOf,
} from "./words";

export function showStatus(words: string, tone: string, reason: string): void {
  setText("status", words);
  byId("verdict", HTMLElement).dataset.tone = tone;
  setText("reason", reason);
}

/** The reason repeats the warnings, for clients that know none. */
function reasonOf({ reason, warnings }: Proposal): string {
  return warnings.reduce((rest, { message }) => rest.replace(` ${message}`, ""), reason);
}

export function showVerdict({ frame, advice }: Showing, over: boolean): void {
  const { proposal, step, time } = frame;
  const { words, tone, cause = "" } = verdictOf(proposal, advice, over);
  const unfinished = over && tone === "quiet";
  const reason = unfinished
    ? "The session ended without a verdict."
    : proposal && reasonOf(proposal);
  showStatus(words, tone, reason ?? "Advice starts with the third touch or pace.");
  setText("cause", cause);
  setVisible("to-check", tone === "unchecked");
  setText(
    "given",
    proposal ? `Advice given at step ${step}${time ? `, ${clockTime(time)}` : ""}` : "",
  );
  // Zones that a move left behind have the red bar.
  const warnings = (proposal?.warnings ?? []).filter(({ detail }) => detail !== ZONES_MOVED);
  byId("warnings", HTMLElement).replaceChildren(
    ...warnings.map(({ message }) => html("li", {}, message)),
  );
}

export function showFacts(
  { recording, frame, advice }: Showing,
  surface: Surface | undefined,
): void {
  const { proposal } = frame;
  const axes = recording?.session.axes;
  const way = advice.breakthrough?.lookDirection.clone().transformDirection(uprighting(axes));
  const focus = proposal?.otherFocus;
  const share = focus && `${percent(focus.beatShare)} of beats`;
  setRows("place", placeRows(frame, advice, surface, axes, recording?.saved === true));
  setRows("facts", [
    ["Look for the source", way && (axes ? bearing(way) : "along the arrow"), "caution"],
    ...evidenceRows(frame, advice),
    ["Second focus", focus && `${share ?? ""}, ±${millimetres(focus.radius95Mm)}`, "other-focus"],
    ...changeRows(frame),
    ...shellRows(proposal?.anatomyFit),
  ]);
}

function setButton(id: string, text: string, enabled: boolean): void {
  setText(id, text);
  byId(id, HTMLButtonElement).disabled = !enabled;
}

export function showFigures({ frame, advice, scale }: Showing): void {
  const { touches, paces, lesions, doubts } = frame;
  const [earliest, best] = [scale.earliest, bestPace(paces)];
  setText("radius", advice.radiusMm === undefined ? NO_VALUE : millimetres(advice.radiusMm));
  setVisible("beyond", advice.beyondAnatomy);

  setVisible("counts", touches.length > 0 || !isPaceMap(frame));
  setText("touch-count", String(touches.length));
  setText("beat-count", String(frame.path.length));
  setButton("distrusted-count", String(doubts.size), doubts.size > 0);
  setButton("earliest", earliest ? milliseconds(scale.timeOf(earliest)) : NO_VALUE, !!earliest);

  setVisible("pace-counts", paces.length + lesions.length > 0);
  setText("pace-count", String(paces.length));
  setText("lesion-count", String(lesions.length));
  setButton("best-match", best ? matchPercent(best.match) : NO_VALUE, !!best);
}

export function showDistance(
  frame: Frame,
  advice: Advice,
  catheter: CatheterPosition | undefined,
): void {
  const move = moveOf(advice, catheter);
  const last = frame.lastPace ? "pace" : frame.lastBeat.length > 1 ? "beat" : "touch";
  setText("distance-title", advice.pacing ? "Next pace" : "Next touch");
  setText("distance", move ? millimetres(move.distanceMm) : NO_VALUE);
  setText(
    "distance-from",
    !move ? "" : catheter ? "from the catheter, live" : `from the last ${last}`,
  );
}
