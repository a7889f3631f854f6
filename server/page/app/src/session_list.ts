import type { Session } from "./api";
import { byId, html, setText } from "./dom";
import { sessionName, verdict } from "./words";

const START_TIME = new Intl.DateTimeFormat(undefined, { dateStyle: "medium", timeStyle: "short" });

function summary(session: Session): string {
  return [
    session.closed ? "Ended" : "Open",
    verdict(session.status, session.closed).words,
    session.touchCount === "1" ? "1 touch" : `${session.touchCount} touches`,
    START_TIME.format(new Date(session.createTime)),
  ].join(" · ");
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

  /** Notes which session is on show, and points out an open one that is newer. */
  mark(shownId: string | undefined): void {
    this.shownId = shownId;
    const newest = this.sessions[0];
    const newer = newest !== undefined && newest.id !== shownId && !newest.closed;
    this.button.classList.toggle("attention", newer);
    setText(this.button.id, newer ? "Newer session" : "Sessions");
  }
}
