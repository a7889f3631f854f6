import type { Session } from "../data/types";
import { byId, html, setText } from "./dom";
import { dateAndTime, sessionName, shortId, tally, verdict } from "./words";

function summary(session: Session): string {
  if (session.damaged) return `Damaged · ${shortId(session)}`;
  return [
    session.closed ? "Ended" : "Open",
    verdict(session.status, session.closed).words,
    tally(Number(session.touchCount), Number(session.paceCount)) || "0 touches",
    session.createTime && dateAndTime(session.createTime),
    shortId(session),
  ]
    .filter(Boolean)
    .join(" · ");
}

function row(session: Session, current: boolean): Element {
  const href = `#${new URLSearchParams({ session: session.id }).toString()}`;
  const name = html("b", { dir: "auto" }, sessionName(session));
  const attributes = { href, "aria-current": String(current) };
  return html("li", {}, html("a", attributes, name, html("span", {}, summary(session))));
}

/** The dialog that offers the sessions. Its rows hold still while it is open. */
export class SessionList {
  sessions: Session[] = [];
  private readonly button = byId("open-sessions", HTMLButtonElement);
  private shownId: string | undefined;

  constructor() {
    const dialog = byId("sessions", HTMLDialogElement);
    this.button.addEventListener("click", () => {
      const rows = this.sessions.map((session) => row(session, session.id === this.shownId));
      byId("session-list", HTMLElement).replaceChildren(...rows);
      dialog.showModal();
    });
    dialog.addEventListener("click", ({ target }) => {
      if (target instanceof Element && target.closest("a")) dialog.close();
    });
  }

  /** A damaged session cannot be shown, so it is passed over. */
  get newest(): Session | undefined {
    return this.sessions.find(({ damaged }) => !damaged);
  }

  /** Notes which session is on show, and points out an open one that is newer. */
  mark(shownId: string | undefined): void {
    this.shownId = shownId;
    const { newest } = this;
    const newer = newest !== undefined && newest.id !== shownId && !newest.closed;
    this.button.classList.toggle("attention", newer);
    setText(this.button.id, newer ? "Newer session" : "Sessions");
  }
}
