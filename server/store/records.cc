#include "server/store/records.h"

#include <google/protobuf/message_lite.h>
#include <openssl/sha.h>
#include <zlib.h>

#include "server/error.h"

namespace nexttouch::server {

std::int64_t Crc(std::string_view bytes) {
  return static_cast<std::int64_t>(
      crc32_z(0, reinterpret_cast<const Bytef*>(bytes.data()), bytes.size()));
}

std::string Sha256(std::string_view bytes) {
  std::string digest(SHA256_DIGEST_LENGTH, '\0');
  if (SHA256(reinterpret_cast<const unsigned char*>(bytes.data()), bytes.size(),
             reinterpret_cast<unsigned char*>(digest.data())) == nullptr) {
    throw std::runtime_error("OpenSSL could not work out a SHA-256");
  }
  return digest;
}

bool PassesChecksum(const sqlite::Rows& row) { return Crc(row.Bytes(0)) == row.Integer(1); }

bool Parse(std::string_view bytes, google::protobuf::MessageLite& message) {
  return !bytes.empty() && message.ParseFromArray(bytes.data(), static_cast<int>(bytes.size()));
}

bool Parse(const sqlite::Rows& row, google::protobuf::MessageLite& message) {
  return PassesChecksum(row) && Parse(row.Bytes(0), message);
}

std::string DescribeDamage(const std::string& session_id, const std::string& part) {
  return "the stored record of session " + session_id +
         " is damaged (missing, or with a bad checksum): " + part;
}

void ThrowDamaged(const std::string& session_id, const std::string& part) {
  throw Error(Error::Kind::kDamaged, DescribeDamage(session_id, part));
}

}  // namespace nexttouch::server
