"""search.py MAP.npz: searches a finished map, reading each LAT only when the advice asks for it."""
import sys
import nexttouch
import numpy as np

vertices, triangles, lat = map(np.load(sys.argv[1]).get, ("vertices_mm", "triangles", "lat_ms"))
with nexttouch.Client() as client:
    session = client.create_session(nexttouch.Anatomy(vertices, triangles))
    at = np.random.default_rng(1).choice(len(vertices), 3, replace=False)
    for beat in range(1, 101):
        advice = session.send_touches(vertices[at], lat[at])
        if advice.status is not nexttouch.Status.SEARCHING:
            break
        at = np.linalg.norm(vertices - advice.next_touch, axis=1).argmin(keepdims=True)
print(f"Beat {beat}: {advice.status.name} at {advice.source_estimate}. {advice.reason}")
