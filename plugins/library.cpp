#include "plugins/library.hpp"

#include <dlfcn.h>

#include <sstream>

#include "core/digest.hpp"
#include "core/error.hpp"
#include "core/files.hpp"
#include "talkaround/plugin.hpp"

namespace talkaround::plugins {

Library::Library(const std::filesystem::path& file, std::string kind)
    : file_(std::filesystem::absolute(file)), kind_(std::move(kind)) {
  std::ostringstream content;
  content << open_input(file).rdbuf();
  const std::string bytes = std::move(content).str();
  digest_ = digest_of(bytes);
  const std::string mark = fmt::format("talkaround {} plug-in, version ", kind_);
  const std::size_t found = bytes.find(mark);
  if (!bytes.starts_with("\177ELF") || found == std::string::npos) {
    throw InputError("{} is not a shared library with a {} plug-in in it", file.string(), kind_);
  }
  const std::size_t start = found + mark.size();
  const std::string version =
      bytes.substr(start, bytes.find_first_not_of("0123456789", start) - start);
  if (version != TALKAROUND_PLUGIN_VERSION) {
    throw InputError(
        "{} is a plug-in of version {}, and this program takes version {}; build it "
        "again with this program's talkaround/plugin.hpp",
        file.string(), version, TALKAROUND_PLUGIN_VERSION);
  }
}

void* Library::load_maker() const {
  void* code = dlopen(file_.c_str(), RTLD_NOW | RTLD_LOCAL);
  void* maker = code == nullptr ? nullptr : dlsym(code, ("talkaround_make_" + kind_).c_str());
  if (maker == nullptr) {
    throw RunError("cannot load the plug-in {}: {}", file_.string(), dlerror());
  }
  return maker;
}

}  // namespace talkaround::plugins
