#pragma once

// Text that comes from files and peers, and the messages that speak of it.

#include <cstddef>
#include <optional>
#include <string>
#include <string_view>

namespace nexttouch::formats {

// Valid UTF-8 that cannot steer a terminal. Control characters and the marks that set the
// direction of text become `stand_in`, and stray bytes are read as Windows-1252.
std::string Printable(std::string_view text, char stand_in = ' ');

// Printable, cut to a length that suits a message, and in quotes.
std::string Quoted(std::string_view text);

// "1 touch", "2 touches".
std::string Counted(std::size_t count, std::string_view one, std::string_view many);

// Walks over lines that end in LF, CRLF or CR.
class Lines {
 public:
  explicit Lines(std::string_view text) : rest_(text) {}

  std::optional<std::string_view> Next();
  [[nodiscard]] std::string Where() const;  // Such as "line 7".

 private:
  std::string_view rest_;
  std::size_t number_ = 0;
};

}  // namespace nexttouch::formats
