"""A session's record in short, for tests of what goes before what."""


def story(server, session_id):
    """In order: "reference" or "move" for a declaration, a zone's label, and a beat's LATs."""
    events = []
    for step in server.steps(session_id):
        request = step.request
        events += ["reference"] * request.reference_changed + ["move"] * request.frame_moved
        events += [zone.label for zone in request.avoid]
        if request.touches:
            events.append([touch.lat_ms for touch in request.touches])
    return events
