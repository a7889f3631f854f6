#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <string_view>

#include "client/bridge/message.h"

namespace nexttouch::bridge {

// Cuts a link's bytes into messages, of header version 1 or 2.
//
// The size in a bad message's header may be wrong too, and to skip that much could swallow the
// touches that follow. So after any fault it searches, byte by byte, for the next header of a type
// that the bridge reads.
class Framer {
 public:
  // With `allow_zero_crc`, a CRC of 0 is taken for one that was not worked out.
  explicit Framer(bool allow_zero_crc) : allow_zero_crc_(allow_zero_crc) {}

  void Feed(std::string_view bytes);
  // The link has ended, so a message that is not whole by now never will be.
  void Finish() { finished_ = true; }

  // Empty until more bytes have come.
  std::optional<Message> Next();

 private:
  bool FindHeader();
  Message GiveUp(Message message, std::string fault);
  [[nodiscard]] std::string_view Unread() const { return std::string_view(buffer_).substr(read_); }

  bool allow_zero_crc_;
  std::string buffer_;
  std::size_t read_ = 0;
  bool searching_ = false;
  bool finished_ = false;
};

}  // namespace nexttouch::bridge
