#pragma once

#include <map>
#include <memory>
#include <mutex>
#include <stop_token>
#include <string>
#include <string_view>
#include <utility>

#include "nexttouch/wire/address.h"
#include "server/edge/credentials.h"

namespace nexttouch::server {

struct AccessOptions {
  CredentialFiles files;
  bool insecure = false;
};

// Who is let in, on every port alike. The const functions are thread-safe; the others are for one
// thread.
class Access {
 public:
  // Throws std::runtime_error, naming the flag at fault.
  explicit Access(AccessOptions options);

  // Reads the files again, for the handshakes and calls that start from now on, and signals each
  // revocation. It logs the outcome, and changes nothing if any file is unusable.
  void Reload();

  // Logs a certificate that has expired, once, and one that soon will, once a day.
  void WarnOfExpiry();

  // Throws std::runtime_error if listening there would expose the server unprotected.
  void RequireSafe(const wire::Address& address, std::string_view flag) const;

  [[nodiscard]] bool UsesTls() const { return !options_.files.certificate.empty(); }
  [[nodiscard]] bool NeedsClientCertificate() const { return !options_.files.client_ca.empty(); }
  [[nodiscard]] bool NeedsToken() const { return !options_.files.tokens.empty(); }

  // Judges the value of an `authorization` header, empty if there was none.
  [[nodiscard]] Right RightOf(std::string_view header) const;

  // Signalled once that header no longer gives the right `needed`, which may be at once. A stream
  // outlasts the check at its start, and has to heed this.
  [[nodiscard]] std::stop_token RevocationOf(std::string_view header, Right needed) const;

  // Those in force.
  [[nodiscard]] std::shared_ptr<const Credentials> credentials() const;

 private:
  // Puts them in force.
  void Adopt(std::shared_ptr<const Credentials> renewed);

  AccessOptions options_;
  std::map<std::string, std::string> warnings_;  // The last that was logged for each file.

  mutable std::mutex mutex_;
  std::shared_ptr<const Credentials> credentials_;
  // By token and right. It holds only those that are in force.
  mutable std::map<std::pair<std::string, Right>, std::stop_source> revocations_;
};

}  // namespace nexttouch::server
