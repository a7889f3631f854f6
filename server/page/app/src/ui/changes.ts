// What the panel and the alert say of changes, of the shell, and of zones that a move left behind.

import type { Change } from "../data/changes";
import { type Frame, type PlacedZone, isPaceMap } from "../data/history";
import { WHOLE_SHELL_TRUST } from "../data/shell";
import type { AnatomyFit } from "../data/types";
import { type Row, setText } from "./dom";
import { millimetres, percent, signed } from "./words";

/**
 * Under these chances that the shell is the whole wall, the panel says so. A shell that nothing
 * contradicts has nearly 0.9, which is an assumption and not worth a figure.
 */
const TRUST = { doubtful: 0.75, unlikely: WHOLE_SHELL_TRUST };
const MAX_NAMED_ZONES = 3;
/** A longer label would push the rest of the alert off the screen. */
const MAX_NAME_LENGTH = 24;

export const ZONES_MOVED = "WARNING_DETAIL_ZONES_MOVED";

function changeRow(name: string, all: Change[], frame: Frame, size: string | undefined): Row[] {
  const last = all.at(-1);
  if (!last) return [];
  const which = all.length > 1 ? `Last ${name.toLowerCase()}` : name;
  const first = isPaceMap(frame) ? `pace ${last.firstPaceId}` : `touch ${last.firstTouchId}`;
  const when = `${last.declared ? "Declared" : "Noticed"}, from ${first}`;
  return [[which, `${size ?? "Size not known"}\n${when}`, "change"]];
}

/** An estimate that is smaller than its own doubt would read as "hardly moved". */
function moveSize(sizeMm: number, doubtMm: number): string {
  if (sizeMm < doubtMm) return `Up to ${millimetres(sizeMm + doubtMm)}`;
  return `${millimetres(sizeMm)} ±${millimetres(doubtMm)}`;
}

/** The last change of each kind. */
export function changeRows(frame: Frame): Row[] {
  const { moves, slips } = frame.changes;
  const [move, slip] = [moves.at(-1)?.measured, slips.at(-1)?.measured];
  const moved = move && moveSize(move.sizeMm, move.doubtMm);
  const plus = slip && Math.round(slip.shiftMs) > 0 ? "+" : "";
  const shifted = slip && `Earlier LATs ${plus}${signed(slip.shiftMs)} ±${signed(slip.sdMs)} ms`;
  return [
    ...changeRow("Move", moves, frame, moved),
    ...changeRow("New reference", slips, frame, shifted),
  ];
}

export function shellRows(fit: AnatomyFit | undefined): Row[] {
  if (!fit) return [];
  const { trust, doubts } = fit;
  const odds = trust < TRUST.unlikely ? "Probably not" : "Perhaps not";
  const places = doubts.length === 1 ? "1 place" : `${doubts.length} places`;
  const lines = [
    trust < TRUST.doubtful && `${odds} the whole wall`,
    trust < TRUST.doubtful && `Chance that it is: ${percent(trust)}`,
    doubts.length > 0 && `Touches contradict it in ${places}`,
  ].filter(Boolean);
  return lines.length > 0 ? [["Shell", lines.join("\n"), "change"]] : [];
}

function namesOf(zones: PlacedZone[]): string {
  const names = zones.slice(0, MAX_NAMED_ZONES).map(({ id, label }) => {
    const name = label.trim() || `zone ${id}`;
    return name.length > MAX_NAME_LENGTH ? `${name.slice(0, MAX_NAME_LENGTH)}…` : name;
  });
  const more = zones.length - names.length;
  return names.join(", ") + (more > 0 ? ` and ${more} more` : "");
}

/** It rests on the record as well as on the warning, so that no strategy can leave it out. */
export function showZoneAlert({ zones, proposal }: Frame): void {
  const left = zones.filter(({ predatesMove }) => predatesMove);
  const warned = proposal?.warnings.some(({ detail }) => detail === ZONES_MOVED) === true;
  const names = left.length > 0 ? `: ${namesOf(left)}` : "";
  const alert = `Zones to avoid may be misplaced since the move. Mark them anew${names}`;
  setText("zone-alert", warned || left.length > 0 ? alert : "");
}
