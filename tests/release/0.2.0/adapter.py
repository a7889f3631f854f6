"""A whole adapter. It reads "x y z lat" (mm and ms) from standard input, where yours would listen
to a mapping system, and prints the advice. Usage: adapter.py HOST:PORT"""

import sys

import nexttouch


def advise(session: nexttouch.Session, line: str) -> str:
    try:
        x, y, z, lat_ms = map(float, line.split())
    except ValueError:
        return "skipped: expected four numbers: x y z lat"
    try:
        # Returns once the touch is on the server's disk. It reconnects and resends by itself.
        advice = session.send_touches([x, y, z], lat_ms)
    except nexttouch.Rejected as error:
        return f"rejected: {error}"  # The session goes on.
    words = [f"SEARCH_STATUS_{advice.status.name}"]
    if advice.next_touch is not None:
        words += ["next", *(f"{coordinate:g}" for coordinate in advice.next_touch)]
    return " ".join(words + [f"warning: {warning}" for warning in advice.warnings])


def main(address: str) -> None:
    with nexttouch.Client(address) as client, client.create_session() as session:
        print("session", session.id, flush=True)
        for line in filter(str.strip, sys.stdin):
            print(advise(session, line), flush=True)


if __name__ == "__main__":
    try:
        main(sys.argv[1] if len(sys.argv) > 1 else "127.0.0.1:50051")
    except nexttouch.Error as error:
        sys.exit(str(error))
