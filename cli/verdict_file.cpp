#include "cli/verdict_file.hpp"

#include "core/error.hpp"
#include "core/files.hpp"

namespace talkaround::cli {

VerdictFile::VerdictFile(std::string_view option, std::filesystem::path path,
                         const std::vector<std::filesystem::path>& inputs)
    : path_(std::move(path)) {
  if (path_.empty()) {
    return;
  }
  if (std::filesystem::is_directory(path_)) {
    throw InputError("{}: {} is a folder", option, path_.string());
  }
  for (const std::filesystem::path& input : inputs) {
    refuse_to_write_over_input(path_, input);
  }
  make_folder(std::filesystem::absolute(path_).parent_path());
}

void VerdictFile::begin(std::string_view text) const {
  if (!std::filesystem::exists(path_) || std::filesystem::is_regular_file(path_)) {
    write(text);
  }
}

void VerdictFile::write(std::string_view text) const {
  if (!path_.empty()) {
    OutputFile output(path_);
    output.write(text);
    output.flush();
  }
}

}  // namespace talkaround::cli
