#include "tests/support/program.hpp"

#include <fmt/core.h>
#include <sys/wait.h>
#include <unistd.h>

#include <csignal>
#include <sstream>
#include <thread>
#include <utility>

#include "core/files.hpp"

namespace talkaround::test {
namespace {

using namespace std::chrono_literals;

std::string contents(const std::filesystem::path& file) {
  std::ostringstream text;
  text << std::ifstream(file, std::ios::binary).rdbuf();
  return text.str();
}

}  // namespace

Process::Process(const std::string& command, const std::filesystem::path& folder) {
  const std::string script = fmt::format(
      "cd '{0}' && export PATH='{1}':$PATH XDG_STATE_HOME='{0}/state' XDG_CACHE_HOME='{0}/cache' "
      "XDG_RUNTIME_DIR='{0}' && "
      "exec </dev/null >'{2}/out' 2>'{2}/err' && exec {3}",
      folder.string(), std::filesystem::path(TALKAROUND_PROGRAM).parent_path().string(),
      logs_.path().string(), command);
  pid_ = fork();
  if (pid_ == 0) {
    setpgid(0, 0);
    execl("/bin/sh", "sh", "-c", script.c_str(), nullptr);
    _exit(127);
  }
}

Process::~Process() {
  if (pid_ > 0) {
    kill(-pid_, SIGKILL);
    kill(pid_, SIGKILL);
    waitpid(pid_, nullptr, 0);
  }
}

bool Process::prints(const std::string& text, int times) const {
  const auto deadline = std::chrono::steady_clock::now() + 60s;
  while (std::chrono::steady_clock::now() < deadline) {
    const std::string all = contents(logs_.path() / "out") + contents(logs_.path() / "err");
    int count = 0;
    for (auto at = all.find(text); at != std::string::npos; at = all.find(text, at + 1)) {
      ++count;
    }
    if (count >= times) {
      return true;
    }
    std::this_thread::sleep_for(10ms);
  }
  return false;
}

void Process::signal(int number) const { kill(pid_, number); }

Outcome Process::finish() {
  int status = 0;
  waitpid(std::exchange(pid_, 0), &status, 0);
  return {WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status),
          contents(logs_.path() / "out"), contents(logs_.path() / "err")};
}

void Desk::write(const std::string& name, std::string_view text) const {
  std::filesystem::create_directories((*this / name).parent_path());
  OutputFile(*this / name).write(text);
}

Outcome Desk::run_script(const std::string& script) const {
  write(".script", script);
  return run("bash -e -o pipefail .script");
}

std::string Desk::read(const std::string& name) const { return contents(*this / name); }

}  // namespace talkaround::test
