#pragma once

// Messages in rows. A "row" here starts with the columns `message` and `crc`.

#include <cstdint>
#include <string>
#include <string_view>

#include "server/store/sqlite.h"

namespace google::protobuf {
class MessageLite;
}

namespace nexttouch::server {

std::int64_t Crc(std::string_view bytes);
std::string Sha256(std::string_view bytes);

bool PassesChecksum(const sqlite::Rows& row);
// Both return false for damage.
bool Parse(std::string_view bytes, google::protobuf::MessageLite& message);
bool Parse(const sqlite::Rows& row, google::protobuf::MessageLite& message);

// `part` is such as "step 7".
std::string DescribeDamage(const std::string& session_id, const std::string& part);
[[noreturn]] void ThrowDamaged(const std::string& session_id, const std::string& part);

}  // namespace nexttouch::server
