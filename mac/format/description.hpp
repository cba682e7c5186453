#pragma once

#include <string>
#include <vector>

namespace talkaround::mac {

struct FieldDescription {
  enum class Type { number, flag, node, decibels, word, octets };

  std::string name;
  int bits;
  Type type;
  /// By their numbers.
  std::vector<std::string> words;
};

struct MessageDescription {
  /// Whether it fills a voice burst. Such kinds are numbered apart from those of signalling.
  bool is_voice;
  int kind;
  std::string name;
  /// In their order after the kind.
  std::vector<FieldDescription> fields;
};

/// Every message, as the packer lays it out.
std::vector<MessageDescription> describe_messages();

}  // namespace talkaround::mac
