// A whole adapter. It reads "x y z lat" (mm and ms) from standard input, where yours would listen
// to a mapping system, and prints the advice. Usage: adapter HOST:PORT

#include <iostream>

#include "nexttouch/client/client.h"

namespace client = nexttouch::client;

int main(int argc, char** argv) try {
  const client::Client server({.address = argc > 1 ? argv[1] : "127.0.0.1:50051"});
  client::Session session = server.CreateSession();
  std::cout << "session " << session.id() << '\n' << std::unitbuf;

  nexttouch::Touch touch;
  while (std::cin >> touch.position.x >> touch.position.y >> touch.position.z >> touch.lat_ms) {
    try {
      // Returns once the touch is on the server's disk. It reconnects and resends by itself.
      const auto proposal = session.SendTouches({client::MakeTouch(touch)}).proposal();
      std::cout << nexttouch::v1::SearchStatus_Name(proposal.status());
      if (proposal.has_next_touch()) {
        const auto& next = proposal.next_touch();
        std::cout << " next " << next.x() << ' ' << next.y() << ' ' << next.z();
      }
      std::cout << '\n';
    } catch (const client::Error& error) {
      if (error.code() != client::ErrorCode::kRejected) throw;
      std::cout << "rejected: " << error.what() << '\n';  // The session goes on.
    }
  }
  if (!std::cin.eof()) throw std::runtime_error("expected four numbers: x y z lat");
  session.Close();
  return 0;
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
