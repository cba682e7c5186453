// Holds 1,000 listeners in 50 groups on `talkaround serve`, through TLS, with every group talking.
// The delay is from a talker's write to a listener's read, so it includes this program's own share.
#include <fcntl.h>
#include <netinet/in.h>
#include <netinet/tcp.h>
#include <openssl/ssl.h>
#include <sys/epoll.h>
#include <sys/socket.h>

#include <csignal>
#include <cstring>
#include <regex>

#include <algorithm>
#include <map>
#include <sstream>
#include "core/descriptor.hpp"
#include "core/error.hpp"
#include "core/files.hpp"
#include "core/random.hpp"
#include "core/scratch_folder.hpp"
#include "core/time.hpp"
#include "web/passwords.hpp"

namespace talkaround::bench {
namespace {

constexpr int groups = 50;
constexpr int listeners_per_group = 20;
constexpr Duration item_interval = 40ms;
constexpr int items = 750;
constexpr std::size_t item_bytes = 1280;

Duration now() { return std::chrono::steady_clock::now().time_since_epoch(); }

std::string found_in(const std::string& text, const char* pattern) {
  std::smatch match;
  if (!std::regex_search(text, match, std::regex(pattern))) {
    throw RunError("expected {} in: {}", pattern, text);
  }
  return match[1];
}

/// Just enough of a client, and light enough to leave the server its core.
class Client {
 public:
  Client(SSL_CTX* tls, int port, const std::string& user, int group)
      : socket_(::socket(AF_INET, SOCK_STREAM, 0)), tls_(SSL_new(tls), SSL_free) {
    const sockaddr_in address{
        AF_INET, htons(static_cast<std::uint16_t>(port)), {htonl(INADDR_LOOPBACK)}};
    const int on = 1;
    setsockopt(socket(), IPPROTO_TCP, TCP_NODELAY, &on, sizeof on);
    SSL_set_fd(tls_.get(), socket());
    if (connect(socket(), reinterpret_cast<const sockaddr*>(&address), sizeof address) != 0 ||
        SSL_connect(tls_.get()) != 1) {
      throw RunError("{} cannot connect", user);
    }
    const std::string nonce = found_in(get("/session", "X: x", "}"), "nonce=\"(\\w+)");
    const std::string proof =
        web::sha256_hex(fmt::format("{}:{}:00000001:c:auth:{}", web::password_hash(user, "bench"),
                                    nonce, web::sha256_hex("GET:/session")));
    const std::string answer =
        get("/session",
            fmt::format(
                "Authorization: Digest username={}, nonce={}, nc=00000001, cnonce=c, response={}",
                user, nonce, proof),
            "}");
    get("/ptt",
        fmt::format("Authorization: Bearer {}\r\nConnection: Upgrade\r\nUpgrade: websocket\r\n"
                    "Sec-WebSocket-Version: 13\r\nSec-WebSocket-Protocol: PTT\r\n"
                    "Sec-WebSocket-Key: AAAAAAAAAAAAAAAAAAAAAA==",
                    found_in(answer, R"(session":"(\w+))")),
        "}\n");
    ask(fmt::format(R"({{"type":"attach","groups":["g{}"]}})", group), "\"attached\"}\n");
  }

  int socket() const { return socket_.number(); }

  void ask(const std::string& event, const std::string& awaited) {
    send(event, false);
    read_until(awaited);
  }

  /// With a mask of zeros, which changes nothing.
  void send(const std::string& payload, bool is_binary) {
    std::string frame{is_binary ? '\x82' : '\x81'};
    if (payload.size() < 126) {
      frame += static_cast<char>(0x80 | payload.size());
    } else {
      frame += {'\xfe', static_cast<char>(payload.size() >> 8), static_cast<char>(payload.size())};
    }
    write(frame + std::string(4, '\0') + payload);
  }

  /// Notes how long ago each speech item that has come was sent.
  void collect(std::vector<Duration>& delays) {
    read_some();
    const auto byte = [this](std::size_t index) {
      return static_cast<std::uint8_t>(input_[index]);
    };
    while (input_.size() >= 4) {
      const std::size_t header = byte(1) == 126 ? 4 : 2;
      const std::size_t end = header + (byte(1) == 126 ? byte(2) << 8 | byte(3) : byte(1));
      if (input_.size() < end) {
        return;
      }
      if (byte(0) == 0x82) {
        Duration::rep sent = 0;
        std::memcpy(&sent, &input_[header + 2], sizeof sent);
        delays.push_back(now() - Duration(sent));
      } else if (byte(0) == 0x89) {
        write(std::string("\x8a\x80\0\0\0\0", 6));
      }
      input_.erase(0, end);
    }
  }

 private:
  void write(const std::string& bytes) {
    SSL_write(tls_.get(), bytes.data(), static_cast<int>(bytes.size()));
  }

  void read_some() {
    static std::array<char, 16'384> block;
    const int count = SSL_read(tls_.get(), block.data(), block.size());
    if (count <= 0) {
      throw RunError("the server has dropped a client");
    }
    input_.append(block.data(), count);
  }

  std::string read_until(const std::string& awaited) {
    while (input_.find(awaited) == std::string::npos) {
      read_some();
    }
    return std::exchange(input_, "");
  }

  std::string get(std::string_view path, const std::string& headers, const std::string& awaited) {
    write(fmt::format("GET {} HTTP/1.1\r\nHost: localhost\r\n{}\r\n\r\n", path, headers));
    return read_until(awaited);
  }

  Descriptor socket_;
  std::unique_ptr<SSL, void (*)(SSL*)> tls_;
  std::string input_;
};

/// The talkers come first.
std::vector<Duration> talk(std::vector<Client>& clients) {
  const Descriptor poller(epoll_create1(0));
  for (Client& client : clients) {
    epoll_event watched{EPOLLIN, {&client}};
    epoll_ctl(poller.number(), EPOLL_CTL_ADD, client.socket(), &watched);
  }
  Random random(1);
  std::multimap<Duration, int> due;
  for (int group = 0; group < groups; ++group) {
    clients[group].ask(fmt::format(R"({{"type":"request","group":"g{}"}})", group), "\"taken\"}\n");
    const Duration first =
        now() + 200ms + from_seconds(random.uniform(0, to_seconds(item_interval)));
    for (int item = 0; item < items; ++item) {
      due.emplace(first + item * item_interval, group);
    }
  }
  std::vector<Duration> delays;
  std::array<epoll_event, 32> ready{};
  for (const Duration end = due.rbegin()->first + 1s; now() < end;) {
    while (!due.empty() && due.begin()->first <= now()) {
      std::string item(item_bytes, '\0');
      const Duration::rep sent = now().count();
      std::memcpy(item.data(), &sent, sizeof sent);
      clients[due.extract(due.begin()).mapped()].send(item, true);
    }
    const int count = epoll_wait(poller.number(), ready.data(), ready.size(), 1);
    for (const epoll_event& event : std::span(ready).first(std::max(count, 0))) {
      static_cast<Client*>(event.data.ptr)->collect(delays);
    }
  }
  return delays;
}

std::string output_of(FILE* pipe) {
  std::array<char, 512> line{};
  return std::fgets(line.data(), line.size(), pipe) != nullptr ? line.data() : "";
}

void measure() {
  allow_many_open_files();
  const ScratchFolder folder;
  constexpr int users = groups * (1 + listeners_per_group);
  OutputFile config(folder.path() / "web.toml");
  for (int user = 0; user < users; ++user) {
    config.write(fmt::format("[[user]]\nname = 'u{}'\npassword = 'bench'\ngroups = ['g{}']\n", user,
                             user % groups));
  }
  config.flush();
  FILE* server = popen(fmt::format("echo $$; exec '{}' serve '{}/web.toml' --listen 0 2>&1",
                                   TALKAROUND_PROGRAM, folder.path().string())
                           .c_str(),
                       "r");
  const int pid = std::stoi(output_of(server));
  const std::shared_ptr<FILE> stopper(server, [pid](FILE* pipe) {
    kill(pid, SIGTERM);
    pclose(pipe);
  });
  const int port = std::stoi(found_in(output_of(server), ":(\\d+)/"));

  const std::shared_ptr<SSL_CTX> tls(SSL_CTX_new(TLS_client_method()), SSL_CTX_free);
  std::vector<Client> clients;
  clients.reserve(users);
  for (int user = 0; user < users; ++user) {
    clients.emplace_back(tls.get(), port, fmt::format("u{}", user), user % groups);
  }
  std::vector<Duration> delays = talk(clients);
  std::ranges::sort(delays);
  const auto at_ms = [&](double share) {
    return 1e3 * to_seconds(delays.at(
                     static_cast<std::size_t>(share * static_cast<double>(delays.size() - 1))));
  };
  std::ostringstream status;
  status << std::ifstream(fmt::format("/proc/{}/status", pid)).rdbuf();
  const int sent = groups * listeners_per_group * items;
  fmt::print(
      "{} listeners in {} groups: {} of {} items lost. Delay {:.2f} ms median, {:.2f} ms at 99%, "
      "{:.2f} ms at worst. The server took at most {} MB.\n",
      groups * listeners_per_group, groups, sent - std::ssize(delays), sent, at_ms(0.5),
      at_ms(0.99), at_ms(1), std::stoi(found_in(status.str(), "VmHWM:\\s+(\\d+)")) / 1024);
}

}  // namespace
}  // namespace talkaround::bench

int main() try {
  talkaround::bench::measure();
  return 0;
} catch (const std::exception& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 1;
}
