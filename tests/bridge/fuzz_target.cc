// A libFuzzer target for all that reads a peer's bytes; see scripts/fuzz. Beyond not crashing, it
// must throw nothing, pass on only finite numbers, and say only what is safe to print.

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <cstdlib>
#include <string_view>

#include "client/bridge/framer.h"
#include "client/bridge/intake.h"
#include "nexttouch/formats/text.h"

namespace nexttouch::bridge {
namespace {

void Require(bool promise) {
  if (!promise) std::abort();
}

void RequirePrintable(const std::string& text) { Require(formats::Printable(text) == text); }

void RequireFinite(Point point) { Require(std::isfinite(Norm(point))); }

void CheckPose(const std::vector<Point>& electrodes) {
  Require(!electrodes.empty());
  std::ranges::for_each(electrodes, RequireFinite);
}

void Check(const Receipt& receipt) {
  Require(receipt.text.starts_with("refused: ") || receipt.text.starts_with("damaged: "));
  RequirePrintable(receipt.text);
}

void Check(const Readings& table) {
  for (const formats::Stretch& stretch : formats::Stretches(table)) {
    for (const formats::Beat& beat : stretch.beats) {
      for (const formats::RecordedTouch& row : beat) {
        RequireFinite(row.touch.position);
        Require(std::isfinite(row.touch.lat_ms));
        RequirePrintable(row.label);
      }
    }
  }
  for (const Pace& pace : formats::Paces(table)) Require(std::abs(pace.match) <= 1);
  RequirePrintable(SkippedText(table));
}

void Check(const Shell& shell) {
  std::ranges::for_each(shell.mesh.vertices_mm, RequireFinite);
  for (const Triangle& triangle : shell.mesh.triangles) {
    Require(std::ranges::max(triangle) < shell.mesh.vertices_mm.size());
  }
}

void Check(const ZoneList& list) {
  for (const Zone& zone : list.zones) {
    RequireFinite(zone.centre);
    Require(std::isfinite(zone.radius_mm));
    RequirePrintable(zone.label);
  }
}

void Check(const JsonRequest&) {}  // Protobuf reads it, later.

// The first byte sets the size of the pieces. A CRC of 0 is allowed, as a true one would turn
// nearly every mutation away.
void ReadLink(std::string_view bytes) {
  if (bytes.empty()) return;
  const std::size_t piece = 1 + 4 * std::size_t{static_cast<unsigned char>(bytes[0])};
  Framer framer(/*allow_zero_crc=*/true);
  Intake intake({}, CheckPose, RequirePrintable);
  const auto drain = [&] {
    while (const std::optional<Message> message = framer.Next()) {
      const std::optional<Change> change = intake.Take(1, *message);
      if (!change) continue;
      RequirePrintable(change->device);
      std::visit([](const auto& content) { Check(content); }, change->content);
    }
  };
  for (std::size_t at = 1; at < bytes.size(); at += piece) {
    framer.Feed(bytes.substr(at, piece));
    drain();
  }
  framer.Finish();
  drain();
}

}  // namespace
}  // namespace nexttouch::bridge

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  nexttouch::bridge::ReadLink({reinterpret_cast<const char*>(data), size});
  return 0;
}
