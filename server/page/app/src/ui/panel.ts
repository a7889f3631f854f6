// The advice in words and figures, beside the map. All of it comes from the record.

import { type Advice, moveOf } from "../data/advice";
import type { Frame } from "../data/history";
import type { CatheterPosition, PatientAxes, Proposal, Touch } from "../data/types";
import { uprighting } from "../map/viewpoint";
import { ZONES_MOVED, changeRows, shellRows } from "./changes";
import { type Row, byId, html, setRows, setText, setVisible } from "./dom";
import {
  NOT_FOCAL_CAUSES,
  NO_VALUE,
  bearing,
  clockTime,
  millimetres,
  milliseconds,
  percent,
  verdict,
} from "./words";

/** A smaller chance that the source is on this wall is shown as a caution. */
const CONVINCING_SHARE = 0.9;

export function showStatus(words: string, tone: string, reason: string): void {
  setText("status", words);
  byId("verdict", HTMLElement).dataset.tone = tone;
  setText("reason", reason);
}

export function showVerdict({ proposal, step, time }: Frame, over: boolean): void {
  const { words, tone } = verdict(proposal?.status, over);
  const unfinished = over && tone === "quiet";
  const reason = unfinished ? "The session ended without a verdict." : proposal?.reason;
  showStatus(words, tone, reason ?? "Advice starts with the third touch.");
  setText("cause", NOT_FOCAL_CAUSES[proposal?.notFocalCause ?? ""] ?? "");
  setText(
    "given",
    proposal ? `Advice given at step ${step}${time ? `, ${clockTime(time)}` : ""}` : "",
  );
  const warnings = (proposal?.warnings ?? []).map(({ detail, message }) =>
    html("li", { class: detail === ZONES_MOVED ? "danger" : "" }, message),
  );
  byId("warnings", HTMLElement).replaceChildren(...warnings);
}

function findingRows(finding: Proposal["finding"]): Row[] {
  if (!finding) return [];
  const { ecgLeadMs: leadMs, onWallProbability: onWall } = finding;
  const timing: Row =
    leadMs === undefined
      ? ["Lead on the ECG onset", "Not checked", "caution"]
      : leadMs >= 0
        ? ["Lead on the ECG onset", `${milliseconds(leadMs)} before`]
        : ["Lead on the ECG onset", `${milliseconds(-leadMs)} after`, "caution"];
  const doubtful = onWall < CONVINCING_SHARE ? "caution" : "";
  return [timing, ["Chance it is on this wall", percent(onWall), doubtful]];
}

export function showFacts(frame: Frame, advice: Advice, axes: PatientAxes | undefined): void {
  const { proposal } = frame;
  const way = advice.breakthrough?.lookDirection.clone().transformDirection(uprighting(axes));
  const focus = proposal?.otherFocus;
  const share = focus && `${percent(focus.beatShare)} of beats`;
  setRows("facts", [
    ["Look for the source", way && (axes ? bearing(way) : "along the arrow"), "caution"],
    ...findingRows(proposal?.finding),
    ["Second focus", focus && `${share ?? ""}, ±${millimetres(focus.radius95Mm)}`, "other-focus"],
    ...changeRows(frame),
    ...shellRows(proposal?.anatomyFit),
  ]);
}

export function showFigures(frame: Frame, advice: Advice, earliest: Touch | undefined): void {
  setText("radius", advice.radiusMm === undefined ? NO_VALUE : millimetres(advice.radiusMm));
  setText("touch-count", String(frame.touches.length));
  setText("beat-count", String(frame.path.length));
  setText("distrusted-count", String(frame.doubts.size));
  byId("distrusted-count", HTMLButtonElement).disabled = frame.doubts.size === 0;
  setText("earliest", earliest ? milliseconds(earliest.latMs) : NO_VALUE);
  byId("earliest", HTMLButtonElement).disabled = !earliest;
  setVisible("beyond", advice.target !== undefined && frame.proposal?.beyondAnatomy === true);
}

export function showDistance(
  frame: Frame,
  advice: Advice,
  catheter: CatheterPosition | undefined,
): void {
  const move = moveOf(advice, catheter);
  const last = frame.lastBeat.length > 1 ? "from the last beat" : "from the last touch";
  setText("distance", move ? millimetres(move.distanceMm) : NO_VALUE);
  setText("distance-from", !move ? "" : catheter ? "from the catheter, live" : last);
}
