#include "core/scratch_folder.hpp"

#include <cstdlib>
#include <cstring>

#include "core/error.hpp"

namespace talkaround {

ScratchFolder::ScratchFolder() {
  std::string name = std::filesystem::temp_directory_path() / "talkaround-XXXXXX";
  if (mkdtemp(name.data()) == nullptr) {
    throw RunError("cannot make the folder {}: {}", name, std::strerror(errno));
  }
  path_ = name;
}

ScratchFolder::~ScratchFolder() {
  std::error_code ignored;
  std::filesystem::remove_all(path_, ignored);
}

}  // namespace talkaround
