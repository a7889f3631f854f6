// The status and the figures beside the map.

import type { Advice } from "./advice";
import { byId, setText } from "./dom";
import type { Frame } from "./history";
import { NO_VALUE, millimetres, signed, verdict } from "./words";

function setFigure(id: string, value: number | undefined, format: (value: number) => string): void {
  setText(id, value === undefined ? NO_VALUE : format(value));
}

export function showStatus(words: string, tone: string, reason: string): void {
  setText("status", words);
  byId("status", HTMLElement).dataset.tone = tone;
  setText("reason", reason);
}

export function showVerdict({ proposal }: Frame, over: boolean): void {
  const { words, tone } = verdict(proposal?.status, over);
  const unfinished = over && tone === "quiet";
  const reason = unfinished ? "The session ended without a verdict." : proposal?.reason;
  showStatus(words, tone, reason ?? "Advice starts with the third touch.");
}

export function showFigures(frame: Frame, advice: Advice): void {
  const origin = frame.lastBeatSize > 1 ? "the catheter’s centre" : "the last";
  setText("distance-title", `Next touch, from ${origin}`);
  setFigure("distance", advice.distanceMm, millimetres);
  setFigure("radius", advice.radiusMm, millimetres);
  setFigure("touch-count", frame.touches.length, String);
  setFigure("distrusted-count", frame.distrustedIds.size, String);
  setFigure("earliest", frame.progress?.earliestMs, (ms) => `${signed(ms)} ms`);
}
