#pragma once

#include <memory>
#include <string>
#include <vector>

#include "nexttouch/wire/address.h"
#include "server/edge/access.h"

namespace nexttouch::page {
class PageServer;
}

namespace nexttouch::server {

class Registry;
class Store;

// The operator's page, served for as long as this lives. It links with or without the page.
struct OperatorPage {
  std::string url = "off";
  std::shared_ptr<page::PageServer> server{};
};

// Throws std::runtime_error if it cannot listen, or if the server was built without the page.
OperatorPage StartOperatorPage(const wire::Address& address,
                               const std::vector<std::string>& allowed_hosts, const Access& access,
                               Store& store, Registry& registry);

}  // namespace nexttouch::server
