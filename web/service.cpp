// clang-format off
#include "web/connections.hpp"
// clang-format on

#include "web/service.hpp"

#include <boost/asio/io_context.hpp>
#include <boost/asio/steady_timer.hpp>
#include <charconv>
#include <thread>

#include "core/files.hpp"
#include "web/certificate.hpp"
#include "web/passwords.hpp"
#include "web/routes.hpp"
#include "web/upload.hpp"
#include "web/url.hpp"

namespace talkaround::web {
namespace {

namespace asio = boost::asio;
using Endpoint = asio::ip::tcp::endpoint;

constexpr Duration tick_interval = 4ms;
// For the last events to leave.
constexpr Duration farewell = 100ms;
constexpr Duration pause_after_failed_accept = 100ms;

Endpoint endpoint_of(const settings::WebSettings& web) {
  const bool is_bare_port = web.listen.find(':') == std::string::npos;
  const auto [host, port] = split_authority(is_bare_port ? ':' + web.listen : web.listen);
  ErrorCode error;
  const auto address =
      asio::ip::make_address(host.empty() || host == "localhost" ? "127.0.0.1" : host, error);
  std::uint16_t number = 0;
  std::from_chars(port.data(), port.data() + port.size(), number);
  if (error || std::to_string(number) != port) {
    throw InputError("cannot listen on \"{}\": give an address and a port, as in 127.0.0.1:8080",
                     web.listen);
  }
  if (!address.is_loopback() && (web.certificate_file.empty() || web.users.empty())) {
    throw InputError(
        "listening on {} needs TLS and users: make a certificate with `talkaround certgen`, set "
        "web.certificate_file and web.key_file, and add a [[user]]",
        host);
  }
  return {address, number};
}

}  // namespace

class Service::Server {
 public:
  Server(Site site, const Endpoint& endpoint, NoticeHandler on_notice)
      : site_(std::move(site)),
        on_notice_(std::move(on_notice)),
        tls_(make_tls_context(site_.web.certificate_file, site_.web.key_file)),
        routes_(site_, !endpoint.address().is_loopback()) {
    try {
      acceptor_ = asio::ip::tcp::acceptor(context_, endpoint);
    } catch (const boost::system::system_error& error) {
      throw RunError("cannot listen on {}: {}", site_.web.listen, error.code().message());
    }
    accept();
    tick();
    thread_ = std::jthread(&Server::run, this);
  }

  ~Server() {
    context_.stop();
    thread_.join();
  }

  std::string url() const {
    const Endpoint endpoint = acceptor_.local_endpoint();
    const std::string host = endpoint.address().to_string();
    return fmt::format("{}://{}:{}/", site_.web.certificate_file.empty() ? "http" : "https",
                       endpoint.address().is_v6() ? '[' + host + ']' : host, endpoint.port());
  }

 private:
  // One client's fault must not end the service for the others.
  void run() {
    for (bool is_done = false; !is_done;) {
      try {
        context_.run();
        is_done = true;
        routes_.desk().switchboard.end_all_sessions(steady_now(), "shutdown");
        context_.restart();
        context_.run_for(farewell);
      } catch (const std::exception& error) {
        on_notice_(fmt::format("warning: in the web service: {}", error.what()));
      }
    }
  }

  void accept() {
    acceptor_.async_accept(peer_, [this](ErrorCode error, Socket socket) {
      if (error) {
        accept_pause_.expires_after(pause_after_failed_accept);
        accept_pause_.async_wait([this](ErrorCode) { accept(); });
        return;
      }
      const std::string address = peer_.address().to_string();
      accept();
      if (static_cast<std::size_t>(ticket_.use_count()) <= limits::connections) {
        serve_http({std::move(socket), ticket_}, address, tls_.get(), on_request_);
      }
    });
  }

  void tick() {
    ticker_.expires_after(tick_interval);
    ticker_.async_wait([this](ErrorCode) {
      tick();
      Desk& desk = routes_.desk();
      desk.switchboard.handle_tick(steady_now());
      desk.console.handle_tick(steady_now(), desk.switchboard);
    });
  }

  Site site_;
  NoticeHandler on_notice_;
  std::shared_ptr<ssl_ctx_st> tls_;
  std::shared_ptr<void> ticket_ = std::make_shared<int>();
  asio::io_context context_{1};
  Routes routes_;
  RequestHandler on_request_ = std::bind_front(&Routes::handle_request, &routes_);
  asio::ip::tcp::acceptor acceptor_{context_};
  Endpoint peer_;
  asio::steady_timer ticker_{context_};
  asio::steady_timer accept_pause_{context_};
  std::jthread thread_;
};

Service::Service(Site site, const std::string& address, const NoticeHandler& on_notice) {
  site.web.listen = address;
  site.on_notice = on_notice;
  const Endpoint endpoint = endpoint_of(site.web);
  std::string guest;
  if (site.web.users.empty()) {
    site.web.users.push_back({.name = "guest",
                              .id = static_cast<NodeId>(max_node_id),
                              .password = random_hex(6),
                              .console = settings::ConsoleRight::steer});
    guest = fmt::format(" Log in as guest, with the password {}", site.web.users[0].password);
  }
  allow_many_open_files();
  server_ = std::make_unique<Server>(std::move(site), endpoint, on_notice);
  on_notice(fmt::format("The page is at {}{}", server_->url(), guest));
}

Service::~Service() = default;

void check_service(const settings::WebSettings& settings) {
  endpoint_of(settings);
  make_tls_context(settings.certificate_file, settings.key_file);
  const Logins logins(settings);
}

}  // namespace talkaround::web
