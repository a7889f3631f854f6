#include "server/page/encoding.h"

#include <google/protobuf/util/json_util.h>

#include <array>
#include <bit>
#include <cstdint>
#include <stdexcept>

namespace nexttouch::page {
namespace {

template <typename Word>
void Append(const google::protobuf::RepeatedField<Word>& words, std::string& bytes) {
  static_assert(sizeof(Word) == 4 && std::endian::native == std::endian::little);
  if (words.empty()) return;
  bytes.append(reinterpret_cast<const char*>(words.data()), words.size() * sizeof(Word));
}

std::string CountBytes(std::size_t count) {
  const auto word = std::bit_cast<std::array<char, 4>>(static_cast<std::uint32_t>(count));
  return {word.begin(), word.end()};
}

// `more_keys` is empty, or starts with a comma.
std::string Pack(const v1::Anatomy& anatomy, std::uint64_t anatomy_sequence,
                 const std::string& more_keys) {
  std::string chambers;
  for (const v1::Chamber& chamber : anatomy.chambers()) {
    chambers += (chambers.empty() ? "" : ",") + ToJson(chamber);
  }
  std::string header = R"({"anatomySequence":")" + std::to_string(anatomy_sequence) +
                       R"(","vertexCount":)" + std::to_string(anatomy.vertices_mm_size() / 3) +
                       R"(,"triangleCount":)" + std::to_string(anatomy.triangles_size() / 3) +
                       R"(,"chambers":[)" + chambers + "]" + more_keys + "}";
  header.resize((header.size() + 3) / 4 * 4, ' ');
  std::string bytes = CountBytes(header.size()) + header;
  Append(anatomy.vertices_mm(), bytes);
  Append(anatomy.triangles(), bytes);
  return bytes;
}

}  // namespace

std::string ToJson(const google::protobuf::Message& message) {
  google::protobuf::util::JsonPrintOptions options;
  options.always_print_primitive_fields = true;
  std::string json;
  const auto status = google::protobuf::util::MessageToJsonString(message, &json, options);
  if (!status.ok()) throw std::runtime_error(status.ToString());
  return json;
}

std::string ToBytes(const v1::Anatomy& anatomy) {
  std::string bytes = CountBytes(anatomy.vertices_mm_size());
  Append(anatomy.vertices_mm(), bytes);
  Append(anatomy.triangles(), bytes);
  return bytes;
}

std::string PackSurface(const v1::Anatomy& anatomy, std::uint64_t anatomy_sequence) {
  return Pack(anatomy, anatomy_sequence, "");
}

std::string PackMap(const v1::GetMapResponse& map) {
  std::string bytes = Pack(map.anatomy(), map.anatomy_sequence(),
                           R"(,"sequence":")" + std::to_string(map.sequence()) + R"(","isPatch":)" +
                               (map.is_patch() ? "true" : "false") + R"(,"valueCount":)" +
                               std::to_string(map.lat_ms_size()));
  Append(map.lat_ms(), bytes);
  Append(map.lat_sd_ms(), bytes);
  Append(map.source_probability(), bytes);
  return bytes;
}

}  // namespace nexttouch::page
