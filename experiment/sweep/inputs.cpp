#include "experiment/sweep/inputs.hpp"

#include <sodium.h>

#include <array>
#include <fstream>

#include "core/hex.hpp"

namespace talkaround::experiment::sweep {
namespace {

std::string digest_of_file(const std::filesystem::path& path) {
  std::ifstream file;
  if (std::filesystem::is_regular_file(path)) {
    file.open(path, std::ios::binary);
  }
  if (!file.is_open() || sodium_init() < 0) {
    return "";
  }
  Bytes digest(crypto_generichash_BYTES_MIN);
  crypto_generichash_state state;
  crypto_generichash_init(&state, nullptr, 0, digest.size());
  std::array<char, 65'536> block{};
  while (file.read(block.data(), block.size()).gcount() > 0) {
    crypto_generichash_update(&state, reinterpret_cast<const unsigned char*>(block.data()),
                              file.gcount());
  }
  crypto_generichash_final(&state, digest.data(), digest.size());
  return to_hex(digest);
}

}  // namespace

Inputs Inputs::of(const std::filesystem::path& program,
                  const std::set<std::filesystem::path>& files) {
  Inputs inputs{digest_of_file(program)};
  for (const std::filesystem::path& file : files) {
    inputs.files[std::filesystem::absolute(file).lexically_normal()] = digest_of_file(file);
  }
  return inputs;
}

std::vector<std::string> Inputs::changes(const std::filesystem::path& present_program) const {
  std::vector<std::string> names;
  if (digest_of_file(present_program) != program) {
    names.emplace_back("the program");
  }
  for (const auto& [file, digest] : files) {
    if (digest_of_file(file) != digest) {
      names.push_back(file);
    }
  }
  return names;
}

}  // namespace talkaround::experiment::sweep
