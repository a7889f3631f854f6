"""A whole adapter. It reads "x y z lat" (mm and ms) from standard input, where yours would listen
to a mapping system, and prints the advice. Usage: adapter.py HOST:PORT"""

import queue
import sys

import grpc
from nexttouch.v1 import guidance_pb2 as pb
from nexttouch.v1 import guidance_pb2_grpc as rpc


def main(address: str) -> None:
    server = rpc.GuidanceServiceStub(grpc.insecure_channel(address))
    session_id = server.CreateSession(pb.CreateSessionRequest(), timeout=30).session.id
    print("session", session_id, flush=True)

    requests: queue.SimpleQueue[pb.GuideRequest | None] = queue.SimpleQueue()
    responses = server.Guide(iter(requests.get, None))
    sequence = 1
    for line in sys.stdin:
        x, y, z, lat_ms = map(float, line.split())
        touch = pb.Touch(position=pb.Point(x=x, y=y, z=z), lat_ms=lat_ms)
        requests.put(pb.GuideRequest(session_id=session_id, sequence=sequence, touches=[touch]))
        response = next(responses)  # Exactly one for each request.
        if response.HasField("rejection"):  # It does not use up its sequence number.
            print("rejected:", response.rejection.message, flush=True)
            continue
        sequence += 1
        advice = pb.SearchStatus.Name(response.proposal.status)
        if response.proposal.HasField("next_touch"):
            target = response.proposal.next_touch
            advice += f" next {target.x:g} {target.y:g} {target.z:g}"
        print(advice, flush=True)

    requests.put(None)
    server.CloseSession(pb.CloseSessionRequest(session_id=session_id), timeout=30)


if __name__ == "__main__":
    main(sys.argv[1] if len(sys.argv) > 1 else "127.0.0.1:50051")
