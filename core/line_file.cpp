#include "core/line_file.hpp"

#include <fcntl.h>

#include <cstring>
#include <fstream>

#include "core/error.hpp"
#include "core/spooler.hpp"

namespace talkaround {

LineFile::LineFile(std::filesystem::path path)
    : path_(std::move(path)), file_(::open(path_.c_str(), O_WRONLY | O_CREAT | O_APPEND, 0666)) {
  if (!file_.is_open()) {
    throw InputError("cannot write {}: {}", path_.string(), std::strerror(errno));
  }
  is_torn_ =
      !is_empty() && std::ifstream(path_, std::ios::binary).seekg(-1, std::ios::end).get() != '\n';
}

bool LineFile::is_empty() const { return ::lseek(file_.number(), 0, SEEK_END) <= 0; }

void LineFile::append(std::string_view lines) {
  const off_t size = ::lseek(file_.number(), 0, SEEK_END);
  try {
    write_fully(file_.number(), (is_torn_ ? "\n" : "") + std::string(lines), path_.string());
    is_torn_ = false;
  } catch (const RunError&) {
    is_torn_ = ::ftruncate(file_.number(), size) != 0 || is_torn_;
    throw;
  }
}

}  // namespace talkaround
