// The last reading, and the card of a point that was picked.

import type { Frame } from "../data/history";
import { type MapPoint, type PlacedPace, isPace, isTouch, nameOf } from "../data/points";
import type { Touch } from "../data/types";
import type { LatScale } from "../map/lat_scale";
import type { Showing } from "../map/showing";
import { type Row, byId, setRows, setText, setVisible } from "./dom";
import {
  NO_VALUE,
  STALE_CAUSES,
  clockTime,
  coordinates,
  doubt,
  matchPercent,
  millimetres,
  milliseconds,
  signed,
} from "./words";

/** The last pace, or the touch that speaks for the last beat: its earliest, trusted if any is. */
export function lastReading({ frame, scale }: Showing): Touch | PlacedPace | undefined {
  const distrust = ({ id }: Touch): number => Number(frame.doubts.has(id));
  const best = [...frame.lastBeat].sort(
    (a, b) => distrust(a) - distrust(b) || scale.timeOf(a) - scale.timeOf(b),
  );
  return frame.lastPace ?? best[0];
}

/** Why a point is stale or distrusted, or nothing. */
export function doubtOf(point: MapPoint, { doubts, stale }: Frame): string {
  if (!isTouch(point)) {
    if (point.stale) return STALE_CAUSES.move;
    return isPace(point) && point.distrusted
      ? "Distrusted: it may have captured something else"
      : "";
  }
  const [change, cause] = [stale.get(point.id), doubts.get(point.id)];
  if (change) return STALE_CAUSES[change];
  return cause === undefined ? "" : doubt(cause);
}

/** The LAT as the scale has it, the match, or a lesion's radius. */
export function valueOf(point: MapPoint, scale: LatScale): string {
  if (isTouch(point)) return milliseconds(scale.timeOf(point));
  return isPace(point) ? matchPercent(point.match) : millimetres(point.radiusMm);
}

function detailsOf(reading: Touch | PlacedPace, { frame, scale }: Showing): (string | false)[] {
  if (isPace(reading)) return [nameOf(reading), reading.label];
  const size = frame.lastBeat.length;
  return [
    `Beat ${frame.beatOf(reading)}`,
    size > 1 && `earliest of ${size}`,
    scale.timeOf(reading) !== reading.latMs && `read as ${milliseconds(reading.latMs)}`,
    reading.label,
  ];
}

export function showLastReading(showing: Showing): void {
  const reading = lastReading(showing);
  byId("last", HTMLButtonElement).disabled = !reading;
  setText("last-lat", reading ? valueOf(reading, showing.scale) : NO_VALUE);
  setText("last-detail", reading ? detailsOf(reading, showing).filter(Boolean).join(" · ") : "");
  setText("last-doubt", reading ? doubtOf(reading, showing.frame) : "");
}

function contactOf({ inContact, contactForceG }: Touch): string | undefined {
  const state = inContact === undefined ? undefined : inContact ? "yes" : "no";
  const force = contactForceG === undefined ? undefined : `${contactForceG.toFixed(0)} g`;
  return [state, force].filter(Boolean).join(", ") || undefined;
}

function rowsOf(point: MapPoint, { frame, scale }: Showing): Row[] {
  if (isPace(point)) return [["Match", matchPercent(point.match, 1)]];
  if (!isTouch(point)) return [["Radius", millimetres(point.radiusMm)]];
  const { latSdMs, morphologyMatch, acquireTime, asRead = point } = point;
  const latMs = scale.timeOf(point);
  const deviation = latSdMs === undefined ? "" : ` ± ${latSdMs.toFixed(1)}`;
  return [
    ["LAT", `${signed(latMs, 1)}${deviation} ms`],
    ["LAT as read", asRead.latMs === latMs ? undefined : `${signed(asRead.latMs, 1)} ms`],
    ["Beat", String(frame.beatOf(point))],
    ["Acquired", acquireTime && clockTime(acquireTime)],
    ["Contact", contactOf(point)],
    ["ECG match", morphologyMatch === undefined ? undefined : signed(morphologyMatch, 2)],
  ];
}

export function showPicked(showing: Showing): void {
  const { picked, frame } = showing;
  setVisible("picked", picked !== undefined);
  if (!picked) return;
  const { position, label, asRead = picked } = picked;
  setText("picked-title", nameOf(picked));
  setText("picked-doubt", doubtOf(picked, frame));
  setRows("picked-facts", [
    ["Label", label || undefined],
    ...rowsOf(picked, showing),
    ["Place, mm", coordinates(position)],
    ["Place as read", asRead.position === position ? undefined : coordinates(asRead.position)],
  ]);
}
