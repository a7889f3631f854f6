import type { Frame, History } from "./history";
import type { Point, Session, Wall } from "./types";

/** A session as the screen reads it, whether from a server or from a saved file. */
export interface Recording {
  session: Session;
  history: History;
  /** Whether it comes from a file, and so will never change. */
  saved: boolean;
  /** The name of the file that its points came from. */
  input?: string;
  /** Where a simulation put the source. */
  truthAt?(frame: Frame): Point | undefined;
  wallAt(frame: Frame): Wall;
}
