// outside HOST:PORT: succeeds if the core, linked in, and that server give the same advice.

#include <cstdlib>
#include <exception>
#include <iostream>
#include <vector>

#include "nexttouch/client/client.h"
#include "nexttouch/core/procedure.h"
#include "nexttouch/wire/convert.h"

namespace {

bool Agree(const char* address) {
  nexttouch::Update update;
  update.touches = {{.position = {0, 0, 0}, .lat_ms = 10},
                    {.position = {20, 0, 0}, .lat_ms = -12},
                    {.position = {0, 20, 5}, .lat_ms = 19}};
  const nexttouch::v1::Proposal local =
      nexttouch::wire::ToWire(nexttouch::Procedure().Advise(update));

  std::vector<nexttouch::v1::Touch> beat;
  beat.reserve(update.touches.size());
  for (const nexttouch::Touch& touch : update.touches)
    beat.push_back(nexttouch::client::MakeTouch(touch));
  nexttouch::client::ClientOptions options;
  options.address = address;
  const nexttouch::v1::Proposal remote =
      nexttouch::client::Client(options).CreateSession().SendTouches(beat).proposal();

  std::cout << "core:   " << local.next_touch().ShortDebugString() << '\n'
            << "server: " << remote.next_touch().ShortDebugString() << '\n';
  constexpr double kToleranceMm = 1e-3;
  return remote.has_next_touch() &&
         nexttouch::Distance(nexttouch::wire::FromWire(local.next_touch()),
                             nexttouch::wire::FromWire(remote.next_touch())) < kToleranceMm;
}

}  // namespace

int main(int argc, char** argv) {
  try {
    return argc == 2 && Agree(argv[1]) ? EXIT_SUCCESS : EXIT_FAILURE;
  } catch (const std::exception& error) {
    std::cerr << error.what() << '\n';
    return EXIT_FAILURE;
  }
}
