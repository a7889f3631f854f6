#pragma once

#include <memory>
#include <string>
#include <vector>

#include "server/edge/access.h"
#include "server/edge/address.h"
#include "server/sessions/change_feed.h"
#include "server/store/store.h"

namespace nexttouch::server {

// The operator's page, served from the store for as long as this lives.
class OperatorPage {
 public:
  virtual ~OperatorPage() = default;

  [[nodiscard]] virtual std::string Url() const = 0;
};

// Throws std::runtime_error if it cannot listen, or if the server was built without the page.
std::unique_ptr<OperatorPage> StartOperatorPage(const Address& address,
                                                const std::vector<std::string>& allowed_hosts,
                                                const Access& access, Store& store,
                                                ChangeFeed& changes);

}  // namespace nexttouch::server
