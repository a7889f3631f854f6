#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace nexttouch::formats {

enum class Storage : std::uint8_t { kText, kBigEndian, kLittleEndian };

struct NumberType {
  enum Kind : std::uint8_t { kSigned, kUnsigned, kFloat };
  Kind kind = kFloat;
  std::size_t bytes = 8;
};

// The type with this name in VTK or PLY, such as "unsigned_char", "ushort" or "Float32".
std::optional<NumberType> NumberTypeNamed(std::string_view word);

// Reads files in which lines of text announce runs of numbers, stored as text or binary. Whatever
// is missing or malformed throws a ReadError that says where.
class Scanner {
 public:
  explicit Scanner(std::string_view content, Storage storage = Storage::kText)
      : content_(content), storage_(storage) {}

  void set_storage(Storage storage) { storage_ = storage; }
  [[nodiscard]] bool binary() const { return storage_ != Storage::kText; }

  // Whether nothing is left but white space.
  [[nodiscard]] bool AtEnd() const;
  // Whether the next word starts with `keyword`, which is given in lower case.
  [[nodiscard]] bool Sees(std::string_view keyword) const;

  // Empty at the end.
  std::string_view Word();
  std::string_view Line();
  // The words of the next line that has any.
  std::vector<std::string_view> LineOfWords();
  std::string_view Bytes(std::size_t count);

  double Number(NumberType type);
  // Allocates only after checking that the rest of the file could hold so many.
  std::vector<double> Numbers(std::uint64_t count, NumberType type);
  // A number that counts things still to come in the file.
  std::size_t Count(NumberType type);
  [[nodiscard]] std::uint64_t ToCount(std::string_view word) const;
  [[nodiscard]] NumberType ToType(std::string_view word) const;

  [[noreturn]] void Fail(const std::string& problem) const;

 private:
  [[nodiscard]] std::size_t NextWordStart() const;
  double TextNumber();

  std::string_view content_;
  std::size_t at_ = 0;
  std::size_t item_start_ = 0;  // Of what was read last, for messages.
  Storage storage_;
};

}  // namespace nexttouch::formats
