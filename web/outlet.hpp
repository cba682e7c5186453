#pragma once

#include <memory>
#include <string>

namespace talkaround::web {

/// Shared, since one goes to many listeners.
using Payload = std::shared_ptr<const std::string>;

/// A way to a client. It never waits: a client that falls too far behind is dropped.
class Outlet {
 public:
  virtual ~Outlet() = default;

  virtual void send(Payload payload, bool is_binary) = 0;

  /// After what has been sent.
  virtual void close() = 0;

  virtual bool is_open() const = 0;
  virtual bool is_behind() const = 0;
};

}  // namespace talkaround::web
