#pragma once

#include <openssl/types.h>

#include <array>
#include <cstdint>
#include <memory>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "nexttouch/wire/certificate.h"

namespace nexttouch::server {

// Paths, each empty if it is not in use.
struct CredentialFiles {
  std::string certificate;
  std::string key;
  std::string client_ca;
  std::string tokens;
  std::string watch_tokens;
};

// What a caller may do.
enum class Right : std::uint8_t { kNone, kWatch, kAll };

// What the files held at one moment. Immutable.
class Credentials {
 public:
  // A file of certificates, named as "--tls-cert PATH", and when it holds.
  struct Term {
    std::string name;
    wire::Validity validity;
  };

  // Reads and checks the files. Throws std::runtime_error, naming the flag at fault.
  explicit Credentials(const CredentialFiles& files);

  // The time taken says nothing of the tokens on file.
  [[nodiscard]] Right RightOf(std::string_view token) const;

  [[nodiscard]] bool CertifiesHost(std::string_view host) const;
  [[nodiscard]] const std::vector<Term>& terms() const { return terms_; }

  // gRPC takes the PEM text, and the HTTP servers take the context, which is null without TLS.
  [[nodiscard]] const std::string& certificate_pem() const { return certificate_pem_; }
  [[nodiscard]] const std::string& key_pem() const { return key_pem_; }
  [[nodiscard]] const std::string& client_ca_pem() const { return client_ca_pem_; }
  [[nodiscard]] SSL_CTX* tls_context() const { return tls_context_.get(); }

 private:
  using Digest = std::array<unsigned char, 32>;

  static Digest Sha256(std::string_view text);
  void LoadTls(const CredentialFiles& files);
  void LoadTokens(const std::string& path, const std::string& flag, Right right);

  std::string certificate_pem_;
  std::string key_pem_;
  std::string client_ca_pem_;
  std::shared_ptr<SSL_CTX> tls_context_;
  std::vector<Term> terms_;
  std::vector<std::pair<Digest, Right>> tokens_;
};

// Without the blanks round it.
std::string_view Trim(std::string_view text);

}  // namespace nexttouch::server
