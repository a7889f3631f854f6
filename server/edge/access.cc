#include "server/edge/access.h"

#include <strings.h>

#include <ctime>
#include <stdexcept>
#include <utility>
#include <vector>

#include "server/edge/log.h"

namespace nexttouch::server {
namespace {

constexpr std::time_t kDaySeconds = 86'400;
constexpr std::time_t kWarningDays = 14;

// A renewal that went wrong must not lock every client out of a server that was working. Where
// the old file has lapsed as well, nothing is lost, and new tokens must still get through.
void RequireNoNewLapse(const Credentials& old, const Credentials& renewed) {
  for (std::size_t i = 0; i < renewed.terms().size(); ++i) {
    const auto& [name, validity] = renewed.terms()[i];
    const auto lapse = validity.Lapse();
    if (lapse && !old.terms().at(i).validity.Lapse()) throw std::runtime_error(name + " " + *lapse);
  }
}

// Empty, which no token is, for another scheme.
std::string_view BearerToken(std::string_view header) {
  const std::string scheme(header.substr(0, header.find(' ')));
  return strcasecmp(scheme.c_str(), "Bearer") == 0 ? Trim(header.substr(scheme.size())) : "";
}

}  // namespace

Access::Access(AccessOptions options)
    : options_(std::move(options)), credentials_(std::make_shared<Credentials>(options_.files)) {}

void Access::Reload() {
  try {
    const auto renewed = std::make_shared<const Credentials>(options_.files);
    RequireNoNewLapse(*credentials(), *renewed);
    Adopt(renewed);
  } catch (const std::runtime_error& error) {
    log::Write(log::Level::kError, "reload failed; the old certificates and tokens stay",
               {{"why", error.what()}});
    return;
  }
  warnings_.clear();
  log::Write(log::Level::kInfo, "certificates and tokens reloaded");
}

void Access::Adopt(std::shared_ptr<const Credentials> renewed) {
  std::vector<std::stop_source> revoked;
  std::unique_lock lock(mutex_);
  credentials_ = std::move(renewed);
  std::erase_if(revocations_, [&](const auto& entry) {
    const auto& [token, needed] = entry.first;
    if (credentials_->RightOf(token) >= needed) return false;
    revoked.push_back(entry.second);
    return true;
  });
  lock.unlock();  // The signals run the streams' own code.
  for (std::stop_source& revocation : revoked) revocation.request_stop();
}

void Access::WarnOfExpiry() {
  const std::time_t now = std::time(nullptr);
  const std::shared_ptr<const Credentials> current = credentials();
  for (const auto& [name, validity] : current->terms()) {
    const auto lapse = validity.Lapse(now);
    if (!lapse && validity.until > now + kWarningDays * kDaySeconds) continue;
    const std::time_t days = (validity.until - now - 1) / kDaySeconds + 1;
    std::string warning = name + " ";
    warning += lapse ? *lapse + ", so handshakes will fail"
                     : "expires within " + std::to_string(days) + (days == 1 ? " day" : " days");
    if (std::exchange(warnings_[name], warning) == warning) continue;
    log::Write(lapse ? log::Level::kError : log::Level::kWarn,
               warning + "; replace it, and send SIGHUP");
  }
}

void Access::RequireSafe(const wire::Address& address, std::string_view flag) const {
  if (address.IsLoopback() || (UsesTls() && (NeedsToken() || NeedsClientCertificate()))) return;
  const std::string exposure = std::string(flag) + " " + address.ToString() + " is beyond loopback";
  if (!options_.insecure) {
    throw std::runtime_error(exposure +
                             ", which needs TLS (--tls-cert, --tls-key) and authentication "
                             "(--token-file or --tls-client-ca), or else --insecure");
  }
  log::Write(log::Level::kWarn, exposure + " and is not protected by both TLS and authentication");
}

Right Access::RightOf(std::string_view header) const {
  return NeedsToken() ? credentials()->RightOf(BearerToken(header)) : Right::kAll;
}

std::stop_token Access::RevocationOf(std::string_view header, Right needed) const {
  if (!NeedsToken()) return {};
  const std::string token(BearerToken(header));
  const std::scoped_lock lock(mutex_);
  if (credentials_->RightOf(token) >= needed) return revocations_[{token, needed}].get_token();
  std::stop_source revoked;
  revoked.request_stop();
  return revoked.get_token();
}

std::shared_ptr<const Credentials> Access::credentials() const {
  const std::scoped_lock lock(mutex_);
  return credentials_;
}

}  // namespace nexttouch::server
