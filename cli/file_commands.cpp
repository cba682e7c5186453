#include "cli/commands.hpp"
#include "core/error.hpp"
#include "core/files.hpp"
#include "flowgraphs/key_file.hpp"

namespace talkaround::cli {

int check(const CheckArguments& arguments) {
  for (const std::filesystem::path& file : arguments.files) {
    check_scenario({.file = file, .overrides = arguments.overrides});
  }
  return exit_done;
}

int keygen(const KeygenArguments& arguments) {
  const auto key = flowgraphs::KeyFile::generate();
  if (arguments.out.empty()) {
    fmt::print("{}", key.text());
    return exit_done;
  }
  if (std::filesystem::exists(arguments.out)) {
    throw InputError("{} already exists, and a key is never overwritten", arguments.out.string());
  }
  replace_private_file(arguments.out, key.text());
  fmt::print("Wrote the key {} to {}\n", key.key.fingerprint(), arguments.out.string());
  return exit_done;
}

}  // namespace talkaround::cli
