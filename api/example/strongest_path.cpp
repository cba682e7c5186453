// Sends one burst through the modem, and runs a scenario with a relay policy of its own.
#include <iostream>
#include <talkaround/talkaround.hpp>

int main(int argc, char** argv) try {
  if (argc != 3) {
    std::cerr << "usage: strongest_path SCENARIO FOLDER\n";
    return 2;
  }
  talkaround::Modem modem;
  const std::vector<std::uint8_t> payload(modem.voice_payload_bytes(), 42);
  std::vector<std::complex<float>> samples = modem.modulate(payload);
  samples.resize(2 * samples.size());
  for (const talkaround::Burst& burst : modem.receive(samples)) {
    std::cout << "The burst came back " << (burst.payload == payload ? "whole" : "changed")
              << ".\n";
  }

  // The best margin wins, however many hops it takes.
  const auto is_stronger = [](const talkaround::RelayPath& first,
                              const talkaround::RelayPath& second) {
    return first.value_db > second.value_db;
  };
  const talkaround::RunResult result = talkaround::run(argv[1], argv[2], {}, is_stronger);
  std::cout << "The expectations were " << (result.are_expectations_met ? "met" : "not met")
            << ".\n";
  return result.are_expectations_met ? 0 : 1;
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 2;
}
