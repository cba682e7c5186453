#include "radio/sigmf.hpp"

#include <nlohmann/json.hpp>

#include "core/error.hpp"
#include "core/hex.hpp"
#include "core/version.hpp"

namespace talkaround::radio {
namespace {

namespace fs = std::filesystem;

constexpr std::string_view data_suffix = ".sigmf-data";
constexpr std::string_view meta_suffix = ".sigmf-meta";
constexpr std::string_view datatype = "cf32_le";

fs::path with_suffix(fs::path name, std::string_view suffix) {
  if (name.extension() == data_suffix || name.extension() == meta_suffix) {
    name.replace_extension();
  }
  return name += suffix;
}

const fs::path& writable(const fs::path& name, bool overwrites) {
  if (!overwrites) {
    refuse_to_overwrite(with_suffix(name, data_suffix));
    refuse_to_overwrite(with_suffix(name, meta_suffix));
  }
  if (name.has_parent_path()) {
    fs::create_directories(name.parent_path());
  }
  return name;
}

}  // namespace

// The annotations are streamed, so that a recording of any length needs no memory.
SigmfWriter::SigmfWriter(const fs::path& name, std::string_view profile, bool overwrites)
    : data_path_(with_suffix(writable(name, overwrites), data_suffix)),
      data_(data_path_),
      meta_(with_suffix(name, meta_suffix)) {
  const nlohmann::json extension{{"name", "talkaround"}, {"version", "1.0.0"}, {"optional", true}};
  const nlohmann::json global{{"core:version", "1.0.0"},
                              {"core:datatype", datatype},
                              {"core:sample_rate", sample_rate_hz},
                              {"core:recorder", fmt::format("talkaround {}", version())},
                              {"core:extensions", nlohmann::json::array({extension})},
                              {"talkaround:profile", profile}};
  meta_.write(fmt::format(R"({{"global": {},
"captures": [{{"core:sample_start": 0}}],
"annotations": [)",
                          global.dump(2)));
}

void SigmfWriter::write(std::span<const Sample> samples) {
  data_.write({reinterpret_cast<const char*>(samples.data()), samples.size_bytes()});
  written_ += std::ssize(samples);
}

void SigmfWriter::write_burst(std::span<const Sample> samples,
                              std::span<const std::uint8_t> payload) {
  meta_.write(std::exchange(has_annotation_, true) ? ",\n" : "\n");
  meta_.write(fmt::format(
      R"(  {{"core:sample_start": {}, "core:sample_count": {}, "talkaround:payload": "{}"}})",
      written_, samples.size(), to_hex(payload)));
  write(samples);
}

void SigmfWriter::finish() {
  meta_.write("\n]}\n");
  meta_.flush();
  data_.flush();
}

Recording read_sigmf_metadata(const fs::path& name) {
  const fs::path path = with_suffix(name, meta_suffix);
  if (!fs::exists(path)) {
    throw InputError("there is no {}; for a raw file, give --format and --rate", path.string());
  }
  // The annotations may be many, and a receiver must not look at them anyway.
  const auto keeps = [](int depth, nlohmann::json::parse_event_t event, const nlohmann::json& key) {
    return depth != 1 || event != nlohmann::json::parse_event_t::key || key != "annotations";
  };
  try {
    const nlohmann::json global = nlohmann::json::parse(open_input(path), keeps).at("global");
    if (const int channels = global.value("core:num_channels", 1); channels != 1) {
      throw InputError("{}: core:num_channels is {}, and only 1 can be read", path.string(),
                       channels);
    }
    for (const char* key : {"core:datatype", "core:sample_rate"}) {
      if (!global.contains(key)) {
        throw InputError("{}: {} is missing", path.string(), key);
      }
    }
    return {with_suffix(name, data_suffix), global.at("core:datatype"),
            global.at("core:sample_rate"), global.value("talkaround:profile", "")};
  } catch (const nlohmann::json::exception& error) {
    throw InputError("{} is not SigMF metadata: {}", path.string(), error.what());
  }
}

}  // namespace talkaround::radio
