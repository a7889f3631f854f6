#include "server/app/operator_page.h"

#include <stdexcept>

#include "server/page/page_server.h"

namespace nexttouch::server {

#ifdef NEXTTOUCH_HAS_PAGE

OperatorPage StartOperatorPage(const wire::Address& address,
                               const std::vector<std::string>& allowed_hosts, const Access& access,
                               Store& store, Registry& registry) {
  const auto server =
      std::make_shared<page::PageServer>(address, allowed_hosts, access, store, registry);
  return {server->url(), server};
}

#else

OperatorPage StartOperatorPage(const wire::Address&, const std::vector<std::string>&, const Access&,
                               Store&, Registry&) {
  throw std::runtime_error(
      "--http must be off: this server was built without the page (CMake option NEXTTOUCH_PAGE)");
}

#endif

}  // namespace nexttouch::server
