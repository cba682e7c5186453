#include <archive.h>
#include <archive_entry.h>

#include <boost/iostreams/stream.hpp>
#include <nlohmann/json.hpp>

#include "radio/recording/sigmf.hpp"

namespace talkaround::radio {
namespace {

using Json = nlohmann::json;

constexpr int deepest_nesting = 64;

/// Leaves out the annotations, which may be many, and which a receiver must not look at anyway.
/// Only where the last one starts is kept, to tell that the data has been cut short.
Json parse_without_annotations(std::istream& metadata, SampleIndex& last_start) {
  bool is_in_annotations = false;
  return Json::parse(metadata, [&](int depth, Json::parse_event_t event, const Json& parsed) {
    if (depth > deepest_nesting) {
      throw InputError("it is nested more than {} deep", deepest_nesting);
    }
    if (depth == 1 && event == Json::parse_event_t::key) {
      is_in_annotations = parsed == "annotations";
    }
    if (!is_in_annotations || depth != 2 || event != Json::parse_event_t::object_end) {
      return true;
    }
    if (const auto start = parsed.find("core:sample_start");
        start != parsed.end() && start->is_number_integer()) {
      last_start = std::max(last_start, start->get<SampleIndex>());
    }
    return false;
  });
}

double number_in(const Json& object, const char* key, double fallback = 0) {
  const Json value = object.value(key, Json());
  if (!value.is_null() && !value.is_number()) {
    throw InputError("{} must be a number, without quotes", key);
  }
  return value.is_null() ? fallback : value.get<double>();
}

std::int64_t count_in(const Json& object, const char* key, std::int64_t fallback = 0) {
  const double count = number_in(object, key, static_cast<double>(fallback));
  if (!(count >= 0 && count < 1e18)) {
    throw InputError("{} is {}", key, count);
  }
  return static_cast<std::int64_t>(count);
}

/// Lets an istream read from a ByteStream.
struct Source {
  using char_type = char;
  using category = boost::iostreams::source_tag;

  ByteStream stream;

  std::streamsize read(char* target, std::streamsize wanted) const {
    const std::size_t count = stream({target, static_cast<std::size_t>(wanted)});
    return count == 0 ? -1 : static_cast<std::streamsize>(count);
  }
};

class Archive {
 public:
  explicit Archive(ByteStream stream) : stream_(std::move(stream)) {
    archive_read_support_filter_gzip(archive_.get());
    archive_read_support_filter_xz(archive_.get());
    archive_read_support_format_tar(archive_.get());
    archive_read_open(archive_.get(), this, nullptr, &Archive::supply, nullptr);
  }

  /// The next member's path. Nothing at the end, or where the archive is damaged.
  std::optional<std::string> next() {
    archive_entry* entry = nullptr;
    const int status = archive_read_next_header(archive_.get(), &entry);
    if (status != ARCHIVE_OK && status != ARCHIVE_WARN) {
      return std::nullopt;
    }
    member_bytes_ = archive_entry_size(entry);
    const char* path = archive_entry_pathname(entry);
    // macOS adds a hidden twin of each file.
    return path == nullptr || std::filesystem::path(path).filename().string().starts_with("._")
               ? ""
               : path;
  }

  std::int64_t member_bytes() const { return member_bytes_; }

  std::size_t read(std::span<char> target) {
    std::size_t filled = 0;
    for (la_ssize_t count = 1; count > 0 && filled < target.size();
         filled += std::max<la_ssize_t>(count, 0)) {
      // In small pieces, since the one in which a truncated archive ends is lost.
      count = archive_read_data(archive_.get(), &target[filled],
                                std::min<std::size_t>(target.size() - filled, 512));
    }
    return filled;
  }

 private:
  static la_ssize_t supply(archive* /*archive*/, void* self, const void** block) {
    auto& own = *static_cast<Archive*>(self);
    *block = own.block_.data();
    return static_cast<la_ssize_t>(own.stream_(own.block_));
  }

  ByteStream stream_;
  std::int64_t member_bytes_ = 0;
  std::array<char, 16'384> block_{};
  std::unique_ptr<archive, int (*)(archive*)> archive_{archive_read_new(), archive_read_free};
};

ByteStream member_of(const std::shared_ptr<Archive>& archive) {
  return [archive](std::span<char> target) { return archive->read(target); };
}

std::optional<std::string> skip_to(Archive& archive, std::string_view ending) {
  std::optional<std::string> path = archive.next();
  while (path && !path->ends_with(ending)) {
    path = archive.next();
  }
  return path;
}

}  // namespace

std::filesystem::path sigmf_file(std::filesystem::path name, std::string_view suffix) {
  if (name.extension() == sigmf_data_suffix || name.extension() == sigmf_meta_suffix) {
    name.replace_extension();
  }
  return name += suffix;
}

bool is_sigmf_pair(const std::filesystem::path& name) {
  return name.extension() == sigmf_data_suffix ||
         std::filesystem::exists(sigmf_file(name, sigmf_meta_suffix));
}

Recording read_sigmf_metadata(const std::string& name, std::istream& metadata) try {
  SampleIndex last_start = 0;
  const Json root = parse_without_annotations(metadata, last_start);
  const Json& global = root.at("global");
  if (const std::int64_t channels = count_in(global, "core:num_channels", 1); channels != 1) {
    throw InputError("core:num_channels is {}, and only one channel can be read", channels);
  }
  if (!global.contains("core:datatype")) {
    throw InputError("core:datatype is missing");
  }
  const std::int64_t offset = count_in(global, "core:offset");
  Recording recording{.name = global.value("core:dataset", ""),
                      .datatype = global.at("core:datatype"),
                      .rate_hz = number_in(global, "core:sample_rate"),
                      .profile = global.value("talkaround:profile", ""),
                      .trailing_bytes = count_in(global, "core:trailing_bytes"),
                      .promised_samples = last_start - offset};
  // The first drafts had "capture", and gave the rate there.
  for (const Json& capture : root.value("captures", root.value("capture", Json::array()))) {
    if (recording.rate_hz == 0) {
      recording.rate_hz = number_in(capture, "core:sample_rate");
    }
    const SampleIndex start =
        std::max<SampleIndex>(count_in(capture, "core:sample_start") - offset, 0);
    if (const std::int64_t bytes = count_in(capture, "core:header_bytes"); bytes > 0) {
      recording.header_bytes[start] = bytes;
    }
  }
  return recording;
} catch (const Json::exception& error) {
  throw InputError("{} is not SigMF metadata: {}", name, error.what());
} catch (const InputError& error) {
  throw InputError("{}: {}", name, error.what());
}

Recording open_sigmf_pair(const std::filesystem::path& name) {
  const std::filesystem::path meta = sigmf_file(name, sigmf_meta_suffix);
  if (!std::filesystem::exists(meta)) {
    throw InputError(
        "there is no {}; for bare samples, give --format and --rate, or in a scenario format and "
        "rate_hz",
        meta.string());
  }
  std::ifstream metadata = open_input(meta);
  Recording recording = read_sigmf_metadata(meta.string(), metadata);
  const std::filesystem::path dataset = recording.name;
  recording.name = dataset.empty() ? sigmf_file(name, sigmf_data_suffix)
                                   : meta.parent_path() / dataset.filename();
  recording.data = open_byte_stream(recording.name);
  return recording;
}

Recording open_sigmf_archive(const std::string& name, ByteStream stream, ByteStream again) {
  auto archive = std::make_shared<Archive>(std::move(stream));
  const std::optional<std::string> meta = skip_to(*archive, sigmf_meta_suffix);
  if (!meta) {
    throw InputError("{} is not a SigMF archive, or has lost its {} file", name, sigmf_meta_suffix);
  }
  boost::iostreams::stream<Source> metadata(Source{member_of(archive)});
  Recording recording = read_sigmf_metadata(name, metadata);
  if (again) {
    archive = std::make_shared<Archive>(std::move(again));
  }
  const std::string data = sigmf_file(*meta, sigmf_data_suffix);
  if (!skip_to(*archive, data)) {
    throw InputError("{} has no {}; in a pipe, that must come after the metadata", name, data);
  }
  recording.name = name;
  recording.data = member_of(archive);
  recording.promised_bytes = archive->member_bytes();
  return recording;
}

}  // namespace talkaround::radio
