#include <termios.h>
#include <unistd.h>

#include <iostream>
#include <thread>

#include "cli/commands.hpp"
#include "cli/terminal.hpp"
#include "core/error.hpp"
#include "core/files.hpp"
#include "web/certificate.hpp"
#include "web/passwords.hpp"
#include "web/service.hpp"

namespace talkaround::cli {
namespace {

constexpr Duration stop_poll = 50ms;

settings::ServiceFile load_service_file(const ServeArguments& arguments) {
  settings::Setting root = settings::read_settings(arguments.file);
  for (const std::string& assignment : arguments.overrides) {
    settings::override_setting(root, assignment);
  }
  settings::ServiceFile file = settings::read_service_file(root);
  file.web.listen = arguments.listen.value_or(file.web.listen);
  return file;
}

/// One line of standard input, which a terminal does not show.
std::string read_secret(std::string_view prompt) {
  termios shown{};
  const bool is_terminal = tcgetattr(STDIN_FILENO, &shown) == 0;
  if (is_terminal) {
    termios hidden = shown;
    hidden.c_lflag = (hidden.c_lflag & ~ECHO) | ECHONL;
    tcsetattr(STDIN_FILENO, TCSANOW, &hidden);
    fmt::print(stderr, "{}", prompt);
  }
  std::string line;
  std::getline(std::cin, line);
  if (is_terminal) {
    tcsetattr(STDIN_FILENO, TCSANOW, &shown);
  }
  return line.ends_with('\r') ? line.substr(0, line.size() - 1) : line;
}

}  // namespace

int serve(const ServeArguments& arguments) {
  const std::stop_token stop = stop_on_signals();
  const settings::ServiceFile file = load_service_file(arguments);
  web::Site site = web::site_of(file);
  site.alerts_file = web::alerts_file_of(file, arguments.file);
  const web::Service service(std::move(site), file.web.listen, print_notice);
  while (!stop.stop_requested()) {
    std::this_thread::sleep_for(stop_poll);
  }
  return exit_done;
}

void check_service_file(const ServeArguments& arguments) {
  const settings::ServiceFile file = load_service_file(arguments);
  web::check_service(file.web);
  fmt::print("{}: a valid service of {} users and {} groups\n", arguments.file.string(),
             file.web.users.size(), file.groups.size());
}

int passwd(const PasswdArguments& arguments) {
  const std::string password = read_secret("Password: ");
  if (password.empty()) {
    throw InputError("the password is empty; type it, or give it as a line on standard input");
  }
  if (isatty(STDIN_FILENO) != 0 && read_secret("Again: ") != password) {
    throw InputError("the two passwords differ");
  }
  web::store_password(arguments.file, arguments.user, password);
  fmt::print("Stored the hash of {}'s password in {}\n", arguments.user, arguments.file.string());
  return exit_done;
}

int certgen(const CertgenArguments& arguments) {
  const std::string certificate = arguments.out + ".crt";
  const std::string key = arguments.out + ".key";
  for (const std::string& file : {certificate, key}) {
    if (std::filesystem::exists(file)) {
      throw InputError("{} already exists, and is never overwritten", file);
    }
  }
  const web::Credentials made = web::make_self_signed(arguments.hosts);
  replace_private_file(key, made.key);
  OutputFile file(certificate);
  file.write(made.certificate);
  file.flush();
  fmt::print("Wrote {} and {}. The certificate's SHA-256 fingerprint is\n{}\n", certificate, key,
             made.fingerprint);
  return exit_done;
}

}  // namespace talkaround::cli
