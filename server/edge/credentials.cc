#include "server/edge/credentials.h"

#include <openssl/crypto.h>
#include <openssl/err.h>
#include <openssl/sha.h>
#include <openssl/ssl.h>
#include <openssl/x509v3.h>

#include <algorithm>
#include <cerrno>
#include <fstream>
#include <sstream>
#include <stdexcept>
#include <system_error>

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

}  // namespace

std::string_view Trim(std::string_view text) {
  constexpr std::string_view kSpace = " \t\r";
  text.remove_prefix(std::min(text.find_first_not_of(kSpace), text.size()));
  return text.substr(0, text.find_last_not_of(kSpace) + 1);
}

Credentials::Credentials(const CredentialFiles& files) {
  if (!files.certificate.empty() && !files.key.empty()) {
    LoadTls(files);
  } else if (!(files.certificate + files.key + files.client_ca).empty()) {
    throw std::runtime_error("TLS needs both --tls-cert and --tls-key");
  }
  if (!files.tokens.empty()) LoadTokens(files.tokens, "--token-file", Right::kAll);
  if (files.watch_tokens.empty()) return;
  if (files.tokens.empty()) {
    throw std::runtime_error(
        "--watch-token-file needs --token-file, or a caller with no token could do more");
  }
  LoadTokens(files.watch_tokens, "--watch-token-file", Right::kWatch);
}

// gRPC would report a bad file only as a port that it cannot open, so this judges them for it too.
void Credentials::LoadTls(const CredentialFiles& files) {
  tls_context_.reset(SSL_CTX_new(TLS_server_method()), SSL_CTX_free);
  SSL_CTX_set_default_passwd_cb(tls_context(), [](char*, int, int, void*) { return 0; });
  const auto load = [&](const std::string& path, const std::string& flag, const auto& use,
                        const std::string& content) {
    std::string pem = ReadFile(path, flag);
    if (use(tls_context(), path.c_str()) != 1) {
      ERR_clear_error();
      throw std::runtime_error(flag + " " + path + " does not hold " + content);
    }
    return pem;
  };
  const auto use_key = [](SSL_CTX* context, const char* path) {
    SSL_CTX_use_PrivateKey_file(context, path, SSL_FILETYPE_PEM);
    return SSL_CTX_check_private_key(context);
  };
  certificate_pem_ = load(files.certificate, "--tls-cert", SSL_CTX_use_certificate_chain_file,
                          "a usable PEM certificate");
  key_pem_ = load(files.key, "--tls-key", use_key,
                  "the unencrypted PEM key of the certificate in --tls-cert");
  terms_.push_back({"--tls-cert " + files.certificate, wire::ValidityOfChain(certificate_pem_)});
  if (!files.client_ca.empty()) {
    client_ca_pem_ =
        load(files.client_ca, "--tls-client-ca", SSL_CTX_load_verify_file, "a PEM certificate");
    terms_.push_back(
        {"--tls-client-ca " + files.client_ca, wire::ValidityOfAuthorities(client_ca_pem_)});
  }
  // OpenSSL fails a resumed session that has a client certificate unless it has this name. A
  // resumed client is not verified again, so the name changes with the certificates.
  const Digest name = Sha256(certificate_pem_ + client_ca_pem_);
  SSL_CTX_set_session_id_context(tls_context(), name.data(), name.size());
}

void Credentials::LoadTokens(const std::string& path, const std::string& flag, Right right) {
  const std::string name = flag + " " + path;
  const std::string text = ReadFile(path, flag);
  if (text.find('\0') != std::string::npos) {
    throw std::runtime_error(name + " looks like UTF-16; save it as ASCII or UTF-8");
  }
  // Windows editors may put a byte-order mark first.
  std::istringstream lines(text.substr(text.starts_with("\xEF\xBB\xBF") ? 3 : 0));
  std::string line;
  int number = 0;
  const auto require = [&](bool holds, const std::string& rule) {
    if (!holds) throw std::runtime_error(name + ", line " + std::to_string(number) + ": " + rule);
  };
  while (std::getline(lines, line)) {
    ++number;
    const std::string_view token = Trim(line);
    if (token.empty() || token.starts_with('#')) continue;
    const bool printable = std::ranges::all_of(token, [](char c) { return c > ' ' && c <= '~'; });
    require(token.size() >= kLeastTokenLength && printable,
            "a token is at least " + std::to_string(kLeastTokenLength) +
                " ASCII characters, with no spaces");
    require(RightOf(token) <= right, "this token is in --token-file too, so it could do anything");
    tokens_.emplace_back(Sha256(token), right);
  }
  // With no watch token the server is still of use, and the last one must be revocable.
  if (tokens_.empty()) throw std::runtime_error(name + " holds no token");
}

// Digests are all of one length, so comparing them hides a token's length too.
Credentials::Digest Credentials::Sha256(std::string_view text) {
  Digest digest{};
  SHA256(reinterpret_cast<const unsigned char*>(text.data()), text.size(), digest.data());
  return digest;
}

Right Credentials::RightOf(std::string_view token) const {
  const Digest given = Sha256(token);
  Right found = Right::kNone;
  for (const auto& [known, right] : tokens_) {
    if (CRYPTO_memcmp(given.data(), known.data(), given.size()) == 0) found = right;
  }
  return found;
}

bool Credentials::CertifiesHost(std::string_view host) const {
  return tls_context_ && X509_check_host(SSL_CTX_get0_certificate(tls_context()), host.data(),
                                         host.size(), 0, nullptr) == 1;
}

}  // namespace nexttouch::server
