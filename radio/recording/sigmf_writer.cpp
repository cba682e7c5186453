#include <fcntl.h>
#include <unistd.h>

#include <cstring>
#include <nlohmann/json.hpp>

#include "core/hex.hpp"
#include "core/version.hpp"
#include "radio/recording/sigmf.hpp"

namespace talkaround::radio {
namespace {

constexpr std::string_view meta_end = "\n]}\n";
constexpr std::size_t most_unwritten_bytes = 1 << 16;

const std::filesystem::path& writable(const std::filesystem::path& name, bool overwrites) {
  if (!overwrites) {
    refuse_to_overwrite(sigmf_file(name, sigmf_data_suffix));
    refuse_to_overwrite(sigmf_file(name, sigmf_meta_suffix));
  }
  if (name.has_parent_path()) {
    make_folder(name.parent_path());
  }
  return name;
}

}  // namespace

// The annotations are streamed, so that a recording of any length needs no memory.
SigmfWriter::SigmfWriter(const std::filesystem::path& name, std::string_view profile,
                         bool overwrites, double frequency_hz)
    : data_path_(sigmf_file(writable(name, overwrites), sigmf_data_suffix)),
      data_(data_path_),
      meta_path_(sigmf_file(name, sigmf_meta_suffix)),
      meta_(::open(meta_path_.c_str(), O_WRONLY | O_CREAT | O_TRUNC, 0666)) {
  if (!meta_.is_open()) {
    throw RunError("cannot write {}: {}", meta_path_.string(), std::strerror(errno));
  }
  const nlohmann::json extension{{"name", "talkaround"}, {"version", "1.0.0"}, {"optional", true}};
  const nlohmann::json global{{"core:version", "1.0.0"},
                              {"core:datatype", "cf32_le"},
                              {"core:sample_rate", sample_rate_hz},
                              {"core:recorder", fmt::format("talkaround {}", version())},
                              {"core:extensions", nlohmann::json::array({extension})},
                              {"talkaround:profile", profile}};
  nlohmann::json capture{{"core:sample_start", 0}};
  if (frequency_hz > 0) {
    capture["core:frequency"] = frequency_hz;
  }
  unwritten_meta_ = fmt::format("{{\"global\": {},\n\"captures\": [{}],\n\"annotations\": [",
                                global.dump(2), capture.dump());
  flush();
}

void SigmfWriter::write(std::span<const Sample> samples) {
  data_.write({reinterpret_cast<const char*>(samples.data()), samples.size_bytes()});
  written_ += std::ssize(samples);
}

void SigmfWriter::annotate(SampleIndex first, std::size_t count,
                           std::span<const std::uint8_t> payload, std::optional<double> margin_db) {
  if (unwritten_meta_.size() > most_unwritten_bytes) {
    flush();
  }
  unwritten_meta_ += fmt::format(
      R"({}  {{"core:sample_start": {}, "core:sample_count": {}, "talkaround:payload": "{}"{}}})",
      std::exchange(has_annotation_, true) ? ",\n" : "\n", first, count, to_hex(payload),
      margin_db ? fmt::format(R"(, "talkaround:margin_db": {:.1f})", *margin_db) : "");
}

void SigmfWriter::flush() {
  data_.flush();
  const auto end_with = [this](std::string text) {
    text += meta_end;
    // A write that the disk cuts short sets no error of its own.
    errno = ENOSPC;
    return ::pwrite(meta_.number(), text.data(), text.size(), meta_bytes_) == std::ssize(text) &&
           ::ftruncate(meta_.number(), meta_bytes_ + std::ssize(text)) == 0;
  };
  if (!end_with(unwritten_meta_)) {
    const int cause = errno;
    end_with("");
    throw RunError("cannot write {}: {}", meta_path_.string(), std::strerror(cause));
  }
  meta_bytes_ += std::ssize(std::exchange(unwritten_meta_, ""));
}

}  // namespace talkaround::radio
