#include "server/edge/access.h"

#include <openssl/crypto.h>
#include <openssl/sha.h>
#include <openssl/ssl.h>
#include <strings.h>

#include <algorithm>
#include <cerrno>
#include <fstream>
#include <memory>
#include <sstream>
#include <stdexcept>
#include <system_error>
#include <utility>

#include "server/edge/log.h"

namespace nexttouch::server {
namespace {

constexpr std::size_t kLeastTokenLength = 16;

std::string ReadFile(const std::string& path, const std::string& flag) {
  const std::ifstream file(path, std::ios::binary);
  if (!file) throw std::system_error(errno, std::generic_category(), flag + " " + path);
  std::ostringstream content;
  content << file.rdbuf();
  return content.str();
}

std::string_view Trim(std::string_view text) {
  constexpr std::string_view kSpace = " \t\r";
  text.remove_prefix(std::min(text.find_first_not_of(kSpace), text.size()));
  return text.substr(0, text.find_last_not_of(kSpace) + 1);
}

}  // namespace

Access::Access(AccessOptions options) : options_(std::move(options)) {
  const bool certificate = !options_.certificate_file.empty();
  const bool key = !options_.key_file.empty();
  if (certificate && key) {
    LoadTls();
  } else if (certificate || key || !options_.client_ca_file.empty()) {
    throw std::runtime_error("TLS needs both --tls-cert and --tls-key");
  }
  if (!options_.token_file.empty()) LoadTokens();
}

// gRPC would report a bad file only as a port that it cannot open, so OpenSSL tries each first.
void Access::LoadTls() {
  const std::unique_ptr<SSL_CTX, decltype(&SSL_CTX_free)> trial(SSL_CTX_new(TLS_server_method()),
                                                                SSL_CTX_free);
  SSL_CTX_set_default_passwd_cb(trial.get(), [](char*, int, int, void*) { return 0; });
  const auto load = [&](const std::string& path, const std::string& flag, const auto& use,
                        const std::string& content) {
    std::string pem = ReadFile(path, flag);
    if (use(trial.get(), path.c_str()) != 1) {
      throw std::runtime_error(flag + " " + path + " does not hold " + content);
    }
    return pem;
  };
  const auto use_key = [](SSL_CTX* context, const char* path) {
    SSL_CTX_use_PrivateKey_file(context, path, SSL_FILETYPE_PEM);
    return SSL_CTX_check_private_key(context);
  };
  certificate_pem_ = load(options_.certificate_file, "--tls-cert",
                          SSL_CTX_use_certificate_chain_file, "a usable PEM certificate");
  key_pem_ = load(options_.key_file, "--tls-key", use_key,
                  "the unencrypted PEM key of the certificate in --tls-cert");
  if (!options_.client_ca_file.empty()) {
    client_ca_pem_ = load(options_.client_ca_file, "--tls-client-ca", SSL_CTX_load_verify_file,
                          "a PEM certificate");
  }
}

void Access::LoadTokens() {
  const std::string name = "--token-file " + options_.token_file;
  std::istringstream lines(ReadFile(options_.token_file, "--token-file"));
  std::string line;
  for (int number = 1; std::getline(lines, line); ++number) {
    const std::string_view token = Trim(line);
    if (token.empty() || token.starts_with('#')) continue;
    const bool printable = std::ranges::all_of(token, [](char c) { return c > ' ' && c <= '~'; });
    if (token.size() < kLeastTokenLength || !printable) {
      throw std::runtime_error(name + ", line " + std::to_string(number) +
                               ": a token is at least " + std::to_string(kLeastTokenLength) +
                               " ASCII characters, with no spaces");
    }
    token_digests_.push_back(Sha256(token));
  }
  if (token_digests_.empty()) throw std::runtime_error(name + " holds no token");
}

void Access::RequireSafe(const Address& address, std::string_view flag) const {
  if (address.IsLoopback() || (UsesTls() && (NeedsToken() || NeedsClientCertificate()))) return;
  const std::string exposure = std::string(flag) + " " + address.ToString() + " is beyond loopback";
  if (!options_.insecure) {
    throw std::runtime_error(exposure +
                             ", which needs TLS (--tls-cert, --tls-key) and authentication "
                             "(--token-file or --tls-client-ca), or else --insecure");
  }
  log::Write(log::Level::kWarn, exposure + " and is not protected by both TLS and authentication");
}

// Digests are all of one length, so comparing them hides a token's length too.
Access::Digest Access::Sha256(std::string_view text) {
  Digest digest{};
  SHA256(reinterpret_cast<const unsigned char*>(text.data()), text.size(), digest.data());
  return digest;
}

bool Access::AcceptsToken(std::string_view token) const {
  const Digest given = Sha256(token);
  return std::ranges::count_if(token_digests_, [&](const Digest& known) {
           return CRYPTO_memcmp(given.data(), known.data(), given.size()) == 0;
         }) > 0;
}

bool Access::AcceptsAuthorization(std::string_view header) const {
  if (!NeedsToken()) return true;
  const std::string scheme(header.substr(0, header.find(' ')));
  return strcasecmp(scheme.c_str(), "Bearer") == 0 &&
         AcceptsToken(Trim(header.substr(scheme.size())));
}

}  // namespace nexttouch::server
