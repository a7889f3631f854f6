#pragma once

#include <memory>
#include <string>
#include <string_view>

namespace nexttouch::formats {

// How many times its own size some text takes while it is decoded, at most.
inline constexpr std::size_t kDecodingCopies = 4;

// Whether text that starts so is UTF-16 or UTF-32.
bool IsWideText(std::string_view start);

// Turns text into UTF-8 as it arrives, in pieces that may end in mid-character. What the text
// marks comes first, then `encoding`. With neither, the bytes pass unchanged.
class Decoder {
 public:
  explicit Decoder(const std::string& encoding = "");

  std::string Decode(std::string_view bytes, bool last);

 private:
  void Open(const std::string& encoding);
  std::string Convert(bool last);

  std::shared_ptr<void> converter_;
  std::string pending_;
  std::size_t unit_bytes_ = 1;
  bool started_ = false;
};

}  // namespace nexttouch::formats
