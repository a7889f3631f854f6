#include "server/app/operator_page.h"

#include <stdexcept>
#include <utility>

#include "server/error.h"
#include "server/page/page_server.h"

namespace nexttouch::server {

#ifdef NEXTTOUCH_HAS_PAGE

namespace {

// The page takes an empty answer for an unknown session.
template <class Reading>
auto EmptyIfUnknown(const Reading& read) -> decltype(read()) {
  try {
    return read();
  } catch (const Error& error) {
    if (error.kind() != Error::Kind::kNotFound) throw;
    return {};
  }
}

class StoredSessions final : public page::SessionSource {
 public:
  StoredSessions(Store& store, ChangeFeed& changes) : store_(store), changes_(changes) {}

  std::vector<v1::Session> ListSessions(std::size_t limit) override {
    const v1::ListSessionsResponse list = store_.List(limit, "");
    return {list.sessions().begin(), list.sessions().end()};
  }

  std::optional<v1::Session> FindSession(const std::string& id) override {
    return EmptyIfUnknown([&] { return std::optional(store_.ReadSession(id)); });
  }

  std::optional<v1::Anatomy> FindAnatomy(const std::string& id) override {
    return EmptyIfUnknown([&] { return store_.ReadAnatomy(id); });
  }

  std::vector<v1::Step> StepsAfter(const std::string& id, std::uint64_t sequence,
                                   std::size_t limit) override {
    return EmptyIfUnknown([&] { return store_.ReadSteps(id, sequence, limit); });
  }

  void WaitForChange(const std::string& id, std::uint64_t sequence,
                     std::chrono::milliseconds timeout) override {
    ChangeFeed::Subscription subscription(changes_, id);
    const std::optional<v1::Session> session = FindSession(id);
    if (session && !session->closed() && session->last_sequence() <= sequence) {
      subscription.Wait(timeout);
    }
  }

 private:
  Store& store_;
  ChangeFeed& changes_;
};

class RunningPage final : public OperatorPage {
 public:
  RunningPage(page::PageOptions options, Store& store, ChangeFeed& changes)
      : sessions_(store, changes), server_(std::move(options), sessions_) {}

  [[nodiscard]] std::string Url() const override { return server_.Url(); }

 private:
  StoredSessions sessions_;
  page::PageServer server_;
};

}  // namespace

std::unique_ptr<OperatorPage> StartOperatorPage(const Address& address,
                                                const std::vector<std::string>& allowed_hosts,
                                                const Access& access, Store& store,
                                                ChangeFeed& changes) {
  page::PageOptions options;
  options.address = address.ToString();
  options.allowed_hosts = allowed_hosts;
  options.certificate_file = access.options().certificate_file;
  options.key_file = access.options().key_file;
  options.client_ca_file = access.options().client_ca_file;
  if (access.NeedsToken()) {
    options.accepts_token = [&access](std::string_view token) {
      return access.AcceptsToken(token);
    };
  }
  return std::make_unique<RunningPage>(std::move(options), store, changes);
}

#else

std::unique_ptr<OperatorPage> StartOperatorPage(const Address&, const std::vector<std::string>&,
                                                const Access&, Store&, ChangeFeed&) {
  throw std::runtime_error(
      "--http must be off: this server was built without the page (CMake option NEXTTOUCH_PAGE)");
}

#endif

}  // namespace nexttouch::server
