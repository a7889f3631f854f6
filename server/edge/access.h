#pragma once

#include <array>
#include <string>
#include <string_view>
#include <vector>

#include "server/edge/address.h"

namespace nexttouch::server {

// Paths, each empty if it is not in use.
struct AccessOptions {
  std::string certificate_file;
  std::string key_file;
  std::string client_ca_file;
  std::string token_file;
  bool insecure = false;
};

// Who is let in, on every port alike. Immutable.
class Access {
 public:
  // Reads and checks the files. Throws std::runtime_error, naming the flag at fault.
  explicit Access(AccessOptions options);

  // Throws std::runtime_error if listening there would expose the server unprotected.
  void RequireSafe(const Address& address, std::string_view flag) const;

  [[nodiscard]] bool UsesTls() const { return !certificate_pem_.empty(); }
  [[nodiscard]] bool NeedsClientCertificate() const { return !client_ca_pem_.empty(); }
  [[nodiscard]] bool NeedsToken() const { return !token_digests_.empty(); }

  // The time taken says nothing of the tokens on file.
  [[nodiscard]] bool AcceptsToken(std::string_view token) const;
  // Judges the value of an `authorization` header, empty if there was none.
  [[nodiscard]] bool AcceptsAuthorization(std::string_view header) const;

  [[nodiscard]] const AccessOptions& options() const { return options_; }
  [[nodiscard]] const std::string& certificate_pem() const { return certificate_pem_; }
  [[nodiscard]] const std::string& key_pem() const { return key_pem_; }
  [[nodiscard]] const std::string& client_ca_pem() const { return client_ca_pem_; }

 private:
  using Digest = std::array<unsigned char, 32>;

  static Digest Sha256(std::string_view text);
  void LoadTls();
  void LoadTokens();

  AccessOptions options_;
  std::string certificate_pem_;
  std::string key_pem_;
  std::string client_ca_pem_;
  std::vector<Digest> token_digests_;
};

}  // namespace nexttouch::server
