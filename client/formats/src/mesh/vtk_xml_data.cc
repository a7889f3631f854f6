#include "client/formats/src/mesh/vtk_xml_data.h"

#include <lz4.h>
#include <lzma.h>
#include <zlib.h>

#include <algorithm>
#include <array>
#include <cstdint>
#include <span>
#include <utility>

#include "client/formats/src/budget.h"

namespace nexttouch::formats {
namespace {

constexpr std::size_t kBestCompression = 1032;  // Deflate's limit.
constexpr std::uint64_t kLzmaBytes = std::uint64_t{96}
                                     << 20U;  // Its strongest preset takes 65 MiB.

[[noreturn]] void ThrowDamaged(const char* how) {
  throw ReadError(std::string("an array's data ") + how + ". Copy or export it again");
}

// Each letter's six bits, or -1.
constexpr std::array<std::int8_t, 256> kBase64 = [] {
  constexpr std::string_view kLetters =
      "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
  std::array<std::int8_t, 256> bits{};
  bits.fill(-1);
  for (std::size_t i = 0; i < kLetters.size(); ++i) bits[kLetters[i]] = static_cast<std::int8_t>(i);
  return bits;
}();

// Whether `packed` fills `out` exactly.
bool Inflate(std::string_view compressor, const std::string& packed, std::span<char> out) {
  const auto* const from = reinterpret_cast<const std::uint8_t*>(packed.data());
  auto* const to = reinterpret_cast<std::uint8_t*>(out.data());
  if (compressor == "vtkZLibDataCompressor") {
    uLongf size = out.size();
    return uncompress(to, &size, from, packed.size()) == Z_OK && size == out.size();
  }
  if (compressor == "vtkLZ4DataCompressor") {
    if (out.size() > LZ4_MAX_INPUT_SIZE) return false;
    return LZ4_decompress_safe(packed.data(), out.data(), static_cast<int>(packed.size()),
                               static_cast<int>(out.size())) == std::ssize(out);
  }
  if (compressor == "vtkLZMADataCompressor") {
    std::uint64_t memory_bytes = kLzmaBytes;
    std::size_t read = 0;
    std::size_t written = 0;
    return lzma_stream_buffer_decode(&memory_bytes, 0, nullptr, from, &read, packed.size(), to,
                                     &written, out.size()) == LZMA_OK &&
           written == out.size();
  }
  throw ReadError("the compressor " + Quoted(compressor) +
                  " is not known. Save it again with zlib, LZ4, LZMA or none");
}

}  // namespace

// Hands out bytes that are stored as they are or in base64.
class VtkXmlData::Source {
 public:
  Source(std::string_view stored, bool is_base64) : rest_(stored), is_base64_(is_base64) {}

  std::string Take(double count) {
    if (count > static_cast<double>(rest_.size())) ThrowDamaged("ends too soon");
    const auto size = static_cast<std::size_t>(count);
    Budget::Draw(size);
    if (!is_base64_) return std::string(std::exchange(rest_, rest_.substr(size)).substr(0, size));
    std::string bytes;
    bytes.reserve(size);
    while (bytes.size() < size) {
      if (rest_.empty()) ThrowDamaged("ends too soon");
      Decode(rest_.front(), bytes);
      rest_.remove_prefix(1);
    }
    return bytes;
  }

 private:
  // A header and its data may be encoded apart, so padding can come in mid-stream.
  void Decode(char letter, std::string& bytes) {
    if (letter == '=') bit_count_ = 0;
    if (letter == '=' || IsSpace(letter)) return;
    const std::int8_t value = kBase64[static_cast<unsigned char>(letter)];
    if (value < 0) ThrowDamaged("is not base64, or ends too soon");
    bits_ = bits_ << 6U | static_cast<std::uint8_t>(value);
    bit_count_ += 6;
    if (bit_count_ < 8) return;
    bit_count_ -= 8;
    bytes += static_cast<char>(bits_ >> bit_count_);
  }

  std::string_view rest_;
  bool is_base64_;
  std::uint32_t bits_ = 0;
  unsigned bit_count_ = 0;
};

VtkXmlData::VtkXmlData(const pugi::xml_node& root, std::string_view appended,
                       std::size_t file_bytes)
    : appended_(appended),
      appended_is_base64_(Attribute(root.child("AppendedData"), "encoding") != "raw"),
      compressor_(Attribute(root, "compressor")),
      storage_(Attribute(root, "byte_order") == "BigEndian" ? Storage::kBigEndian
                                                            : Storage::kLittleEndian),
      header_type_{NumberType::kUnsigned, Attribute(root, "header_type") == "UInt64" ? 8U : 4U},
      most_array_bytes_(kBestCompression * file_bytes) {}

std::vector<double> VtkXmlData::Numbers(const pugi::xml_node& array) {
  const std::string_view format = Attribute(array, "format");
  std::vector<double> numbers;
  if (format == "ascii") {
    AppendXmlNumbers(array, numbers);
    return numbers;
  }
  const std::string_view type_name = Attribute(array, "type");
  const NumberType type = NumberTypeNamed(type_name == "String" ? "UInt8" : type_name)
                              .value_or(NumberType{NumberType::kUnsigned, 0});
  if (type.bytes == 0) throw ReadError(Quoted(type_name) + " is not a type of number");
  const std::size_t offset =
      std::min<std::size_t>(array.attribute("offset").as_ullong(), appended_.size());
  const std::string bytes =
      Unpack(format == "appended" ? Source(appended_.substr(offset), appended_is_base64_)
                                  : Source(array.text().get(), /*is_base64=*/true),
             type.bytes);
  if (bytes.size() % type.bytes != 0) ThrowDamaged("ends in mid-number");
  return Scanner(bytes, storage_).Numbers(bytes.size() / type.bytes, type);
}

// Plain data follows its size. Compressed data follows the number of its blocks, the size of a
// block and of the last, and the packed size of each.
std::string VtkXmlData::Unpack(Source source, std::size_t number_bytes) {
  const auto header = [&](double count) {
    const std::string bytes = source.Take(count * static_cast<double>(header_type_.bytes));
    return Scanner(bytes, storage_).Numbers(static_cast<std::size_t>(count), header_type_);
  };
  if (compressor_.empty()) return source.Take(header(1)[0]);
  const std::vector<double> sizes = header(3);
  const std::vector<double> packed_sizes = header(sizes[0]);
  if (packed_sizes.empty()) return "";
  const double total = (sizes[0] - 1) * sizes[1] + sizes[sizes[2] > 0 ? 2 : 1];
  if (total > static_cast<double>(most_array_bytes_)) {
    ThrowDamaged("is announced as more than the file could hold");
  }
  // Nothing is inflated if its numbers could not be held afterwards.
  const auto total_bytes = static_cast<std::size_t>(total);
  Budget::Require(total_bytes + total_bytes / number_bytes * sizeof(double));
  Budget::Draw(total_bytes);
  std::string bytes(total_bytes, 0);
  std::span<char> rest = bytes;
  for (std::size_t i = 0; i < packed_sizes.size(); ++i) {
    const std::size_t size =
        i + 1 < packed_sizes.size() ? static_cast<std::size_t>(sizes[1]) : rest.size();
    if (!Inflate(compressor_, source.Take(packed_sizes[i]), rest.first(size)))
      ThrowDamaged("is damaged");
    rest = rest.subspan(size);
  }
  return bytes;
}

}  // namespace nexttouch::formats
