#include "server/page/encoding.h"

#include <google/protobuf/util/json_util.h>

#include <bit>
#include <cstdint>
#include <span>
#include <stdexcept>

namespace nexttouch::page {
namespace {

template <typename Word>
void Append(std::span<const Word> words, std::string& bytes) {
  static_assert(sizeof(Word) == 4 && std::endian::native == std::endian::little);
  bytes.append(reinterpret_cast<const char*>(words.data()), words.size_bytes());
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
  const std::uint32_t coordinate_count = anatomy.vertices_mm_size();
  std::string bytes;
  Append<std::uint32_t>({&coordinate_count, 1}, bytes);
  Append<float>({anatomy.vertices_mm().data(), coordinate_count}, bytes);
  Append<std::uint32_t>(
      {anatomy.triangles().data(), static_cast<std::size_t>(anatomy.triangles_size())}, bytes);
  return bytes;
}

}  // namespace nexttouch::page
