#pragma once

#include <memory>

#include "core/notices.hpp"
#include "web/sites.hpp"

namespace talkaround::web {

/// The web service, on a thread of its own until it is destroyed.
class Service {
 public:
  /// Listens at once, and says where. With no users, it makes one up for this run and says that
  /// too.
  Service(Site site, const std::string& address, const NoticeHandler& on_notice);
  ~Service();

 private:
  class Server;

  std::unique_ptr<Server> server_;
};

/// Throws the InputError that starting the service would, short of listening.
void check_service(const settings::WebSettings& settings);

}  // namespace talkaround::web
