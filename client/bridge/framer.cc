#include "client/bridge/framer.h"

#include <fmt/core.h>
#include <igtl_header.h>
#include <igtl_util.h>

#include <algorithm>
#include <array>
#include <utility>

#include "client/bridge/byte_reader.h"

namespace nexttouch::bridge {
namespace {

constexpr std::array<std::string_view, 5> kTypesRead{"TRANSFORM", "TDATA", "STRING", "POINT",
                                                     "POLYDATA"};

// A surface may be as large as the server's largest request. All else that is read is small.
std::uint64_t LargestBody(std::string_view type) { return type == "POLYDATA" ? 64 << 20 : 1 << 20; }

bool IsRead(std::string_view type) {
  return std::ranges::find(kTypesRead, type) != kTypesRead.end();
}

// Whether `bytes`, of a header's length, start with a small version number and a type's name.
bool IsHeader(std::string_view bytes) {
  if (bytes[0] != 0 || bytes[1] < 1 || bytes[1] > 9) return false;
  const std::string_view field = bytes.substr(2, IGTL_HEADER_TYPE_SIZE);
  const std::string_view type = field.substr(0, field.find('\0'));
  return !type.empty() && std::ranges::all_of(type, [](char c) { return c > ' ' && c <= '~'; });
}

std::uint64_t Crc(std::string& body) {
  return crc64(reinterpret_cast<unsigned char*>(body.data()), body.size(), 0);
}

void ReadMetadata(ByteReader index, ByteReader values, Message& message) {
  constexpr std::string_view kStatus = "Status";
  for (unsigned left = index.rest().empty() ? 0 : index.U16(); left > 0; --left) {
    const std::string_view key = values.Bytes(index.U16());
    index.U16();  // The value's encoding.
    const std::string value = values.Name(index.U32());
    if (key == "TransformStatus" || key == kStatus) {
      message.tracked &= value == "OK";
    } else if (key.ends_with(kStatus) && value != "OK") {  // PLUS has one for each tool.
      const std::string_view tool = key.substr(0, key.size() - kStatus.size());
      message.lost_tools.insert(formats::Printable(tool.substr(0, kNameBytes)));
    }
    if (key == "IGTL_DEVICE_NAME") message.device = value;  // Whole, where the header's is cut.
  }
}

// Version 2 puts a further header before the content, and metadata after it.
void UnwrapVersion2(Message& message) {
  ByteReader sizes(message.content);
  const std::uint64_t header_size = sizes.U16();
  const std::uint64_t index_size = sizes.U16();
  const std::uint64_t values_size = sizes.U32();
  const std::uint64_t wrapping_size = header_size + index_size + values_size;
  if (header_size < 12 || wrapping_size > message.content.size()) {
    throw BadMessage("the sizes in its version 2 header do not fit its body");
  }
  ByteReader body(message.content);
  body.Bytes(header_size);
  std::string content(body.Bytes(message.content.size() - wrapping_size));
  const ByteReader index(body.Bytes(index_size));
  ReadMetadata(index, body, message);
  message.content = std::move(content);
}

}  // namespace

void Framer::Feed(std::string_view bytes) {
  buffer_.erase(0, std::exchange(read_, 0));
  buffer_ += bytes;
}

std::optional<Message> Framer::Next() {
  if (searching_ && !FindHeader()) return std::nullopt;
  if (Unread().size() < IGTL_HEADER_SIZE) {
    if (!finished_ || Unread().empty()) return std::nullopt;
    return GiveUp({}, "the link ended inside a header");
  }
  if (!IsHeader(Unread())) return GiveUp({}, "they are no OpenIGTLink header");

  ByteReader bytes(Unread());
  const std::uint16_t version = bytes.U16();
  Message message{.type = bytes.Name(IGTL_HEADER_TYPE_SIZE),
                  .device = bytes.Name(IGTL_HEADER_NAME_SIZE),
                  .timestamp = bytes.U64()};
  const std::uint64_t size = bytes.U64();
  const std::uint64_t crc = bytes.U64();
  if (version > 2) {
    return GiveUp(message, fmt::format("its header version is {}, and must be 1 or 2", version));
  }
  if (const std::uint64_t limit = LargestBody(message.type); size > limit) {
    return GiveUp(message, fmt::format("it is too large: {} bytes, of at most {}", size, limit));
  }
  if (bytes.rest().size() < size) {
    if (!finished_) return std::nullopt;
    return GiveUp(message, "the link ended inside it");
  }
  message.content = bytes.Bytes(size);
  const bool is_unchecked = crc == 0 && allow_zero_crc_;
  if (!is_unchecked && Crc(message.content) != crc) {
    return GiveUp(message, crc == 0 ? "its sender has left the CRC at 0 (see --allow-zero-crc)"
                                    : "its CRC is wrong");
  }
  read_ += IGTL_HEADER_SIZE + size;
  try {
    if (version == 2 && size > 0) UnwrapVersion2(message);
  } catch (const BadMessage& error) {
    message.fault = error.what();
  }
  return message;
}

bool Framer::FindHeader() {
  for (; Unread().size() >= IGTL_HEADER_SIZE; ++read_) {
    if (IsHeader(Unread()) && IsRead(ByteReader(Unread().substr(2)).Name(IGTL_HEADER_TYPE_SIZE))) {
      searching_ = false;
      return true;
    }
  }
  return false;
}

Message Framer::GiveUp(Message message, std::string fault) {
  ++read_;
  searching_ = true;
  message.fault = std::move(fault);
  return message;
}

}  // namespace nexttouch::bridge
