// The last reading, and the card of a touch that was picked.

import type { Frame } from "../data/history";
import type { Point, Touch } from "../data/types";
import type { LatScale } from "../map/lat_scale";
import { byId, setRows, setText, setVisible } from "./dom";
import { NO_VALUE, STALE_CAUSES, clockTime, doubt, milliseconds, signed } from "./words";

/** The touch that speaks for the last beat: its earliest, and a trusted one if it has any. */
export function lastReading({ lastBeat, doubts }: Frame, scale: LatScale): Touch | undefined {
  const distrust = ({ id }: Touch): number => Number(doubts.has(id));
  return [...lastBeat].sort(
    (a, b) => distrust(a) - distrust(b) || scale.timeOf(a) - scale.timeOf(b),
  )[0];
}

function doubtOf(touch: Touch | undefined, { doubts, stale }: Frame): string {
  const change = touch && stale.get(touch.id);
  if (change) return STALE_CAUSES[change];
  const cause = touch && doubts.get(touch.id);
  return cause === undefined ? "" : doubt(cause);
}

export function showLastReading(frame: Frame, scale: LatScale): void {
  const touch = lastReading(frame, scale);
  const size = frame.lastBeat.length;
  const parts = touch && [`Beat ${frame.beatOf(touch)}`, size > 1 && `earliest of ${size}`];
  byId("last", HTMLButtonElement).disabled = !touch;
  setText("last-lat", touch ? milliseconds(touch.latMs) : NO_VALUE);
  setText("last-detail", [...(parts ?? []), touch?.label].filter(Boolean).join(" · "));
  setText("last-doubt", doubtOf(touch, frame));
}

function contactOf({ inContact, contactForceG }: Touch): string | undefined {
  const state = inContact === undefined ? undefined : inContact ? "yes" : "no";
  const force = contactForceG === undefined ? undefined : `${contactForceG.toFixed(0)} g`;
  return [state, force].filter(Boolean).join(", ") || undefined;
}

function coordinates({ x, y, z }: Point): string {
  return [x, y, z].map((mm) => signed(mm, 1)).join(", ");
}

export function showPicked(touch: Touch | undefined, frame: Frame): void {
  setVisible("picked", touch !== undefined);
  if (!touch) return;
  const { position, latMs, latSdMs, morphologyMatch, acquireTime, asRead = touch } = touch;
  const deviation = latSdMs === undefined ? "" : ` ± ${latSdMs.toFixed(1)}`;
  setText("picked-title", `Touch ${touch.id}`);
  setText("picked-doubt", doubtOf(touch, frame));
  setRows("picked-facts", [
    ["Label", touch.label || undefined],
    ["LAT", `${signed(latMs, 1)}${deviation} ms`],
    ["LAT as read", asRead.latMs === latMs ? undefined : `${signed(asRead.latMs, 1)} ms`],
    ["Beat", String(frame.beatOf(touch))],
    ["Acquired", acquireTime && clockTime(acquireTime)],
    ["Contact", contactOf(touch)],
    ["ECG match", morphologyMatch === undefined ? undefined : signed(morphologyMatch, 2)],
    ["Place, mm", coordinates(position)],
    ["Place as read", asRead.position === position ? undefined : coordinates(asRead.position)],
  ]);
}
