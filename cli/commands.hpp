#pragma once

#include <cstdint>
#include <filesystem>
#include <map>
#include <optional>
#include <string>
#include <vector>

namespace talkaround::cli {

// Each command takes its parsed arguments and returns the exit status.

inline constexpr int exit_done = 0;
inline constexpr int exit_failed = 1;
inline constexpr int exit_bad_input = 2;

struct ScenarioArguments {
  /// Empty for the built-in demo.
  std::filesystem::path file;
  std::optional<std::string> seed;
  std::optional<std::string> engine;
  bool writes_audio = false;
  std::vector<std::string> overrides;
};

/// How a run's report is printed.
struct Printing {
  bool is_json = false;
  /// Every press, even if they take more than a screen.
  bool is_detailed = false;
};

struct RunArguments {
  ScenarioArguments scenario;
  std::filesystem::path out;
  bool overwrites = false;
  bool uses_processes = false;
  bool keeps_wall_time = false;
  std::string radio = "loopback";
  std::vector<std::string> recorded;
  std::filesystem::path junit;
  std::optional<std::string> serves_at;
  std::filesystem::path lab;
  Printing printing;
};
int run(const RunArguments& arguments);

struct ReportArguments {
  std::vector<std::filesystem::path> logs;
  std::filesystem::path out;
  bool overwrites = false;
  std::string profile = "wide";
  Printing printing;
};
int report(const ReportArguments& arguments);

struct ProfileArguments {
  std::string name;
  std::vector<std::string> overrides;
  bool prints_json = false;
};
int profile(const ProfileArguments& arguments);

struct CurveArguments {
  std::vector<std::string> profiles;
  std::filesystem::path out;
  bool overwrites = false;
  std::filesystem::path lab;
  std::vector<std::string> overrides;
  std::optional<double> step_db;
  int errors = 100;
  std::optional<int> bursts;
  double down_to_percent = 1;
  bool is_of_signalling = false;
  bool prints_json = false;
};
int curve(const CurveArguments& arguments);

struct LabNodeArguments {};
int lab_node(const LabNodeArguments& arguments);
void check_lab(const std::filesystem::path& file);

struct SweepArguments {
  /// Empty to go on with the sweep that is in the folder.
  std::filesystem::path scenario;
  std::filesystem::path out;
  std::vector<std::string> overrides;
  std::vector<std::string> axes;
  int seeds = 10;
  std::optional<unsigned> parallel;
  std::optional<std::string> engine;
  std::optional<int> job;
  int job_count = 1;
  bool only_prepares = false;
  bool only_merges = false;
  std::filesystem::path lab;
  std::filesystem::path junit;
  bool ignores_expectations = false;
  bool prints_json = false;
};
int run_sweep(const SweepArguments& arguments);

struct CompareArguments {
  std::filesystem::path old_results;
  std::filesystem::path new_results;
  /// Each is FIGURE=AMOUNT.
  std::vector<std::string> allowances;
  std::filesystem::path markdown;
  std::filesystem::path junit;
  std::filesystem::path page;
  bool prints_json = false;
};
int compare(const CompareArguments& arguments);

struct AirArguments {
  ScenarioArguments scenario;
  std::string address;
  bool waits_for_all = false;
  bool is_endless = false;
  std::optional<double> patience_s;
  std::filesystem::path key_file;
  /// Each is NODE=ADDRESS.
  std::vector<std::string> monitors;
  std::vector<std::string> injectors;
  std::filesystem::path socket;
};
int air(const AirArguments& arguments);

struct AttenuateArguments {
  std::string from;
  std::string to;
  double loss_db = 0;
  std::filesystem::path socket;
};
int attenuate(const AttenuateArguments& arguments);

/// Options such as --id, each with the key=value that it stands for.
using Shorthands = std::vector<std::pair<std::string, std::string>>;

struct RadioArguments {
  std::vector<std::filesystem::path> files;
  std::vector<std::string> overrides;
  Shorthands shorthands;
};

struct NodeArguments {
  RadioArguments radio;
  std::optional<double> duration_s;
  std::filesystem::path events;
  std::filesystem::path floor_capture;
  std::filesystem::path recording;
  bool overwrites = false;
  std::optional<std::string> serves_at;
  std::filesystem::path socket;
  std::string gpsd;
  std::vector<double> position_deg;
  bool prints_json = false;
};
int node(const NodeArguments& arguments);

struct BridgeArguments {
  NodeArguments terminal;
  RadioArguments plain;
  std::string group;
};
int bridge(const BridgeArguments& arguments);

struct CtlArguments {
  std::string request;
  /// The request's further keys.
  std::map<std::string, std::string> texts;
  std::map<std::string, double> numbers;
  /// Each is a number or a name.
  std::map<std::string, std::string> identities;
  bool is_emergency = false;
  bool is_quiet = false;
  bool holds = false;
  std::vector<double> position_deg;
  std::string node;
  std::filesystem::path socket;
  bool prints_json = false;
};
int ctl(const CtlArguments& arguments);

struct ProbeArguments {
  RadioArguments radio;
  double duration_s = 3;
};
int probe(const ProbeArguments& arguments);

struct DiagnoseArguments {
  RadioArguments radio;
  double duration_s = 5;
  bool prints_json = false;
};
int diagnose(const DiagnoseArguments& arguments);

struct CalibrateArguments {
  std::string quantity = "delay";
  RadioArguments radio;
  std::optional<double> level_dbm;
  std::optional<double> attenuation_db;
  std::optional<double> up_to_dbfs;
  std::filesystem::path out;
  bool overwrites = false;
  bool prints_json = false;
};
int calibrate(const CalibrateArguments& arguments);

struct SurveyArguments {
  std::string role;
  RadioArguments radio;
  std::optional<double> duration_s;
  std::filesystem::path out = "survey.csv";
  int interval_ms = 100;
  std::vector<std::string> peers;
  std::string gpsd;
  std::vector<double> position_deg;
  std::optional<std::string> serves_at;
};
int survey(const SurveyArguments& arguments);

struct ServeArguments {
  std::filesystem::path file;
  std::vector<std::string> overrides;
  std::optional<std::string> listen;
};
int serve(const ServeArguments& arguments);
void check_service_file(const ServeArguments& arguments);

struct PasswdArguments {
  std::string user;
  std::filesystem::path file;
};
int passwd(const PasswdArguments& arguments);

struct CertgenArguments {
  std::string out;
  std::vector<std::string> hosts;
};
int certgen(const CertgenArguments& arguments);

struct CheckArguments {
  std::vector<std::filesystem::path> files;
  std::vector<std::filesystem::path> stacked;
  std::vector<std::string> overrides;
};
int check(const CheckArguments& arguments);
void check_scenario(const ScenarioArguments& arguments);

struct KeygenArguments {
  std::filesystem::path out;
};
int keygen(const KeygenArguments& arguments);

struct TxArguments {
  /// Empty but for FM and M17.
  Shorthands plain;
  std::filesystem::path audio;
  std::int64_t bursts = 0;
  std::filesystem::path out;
  std::string profile = "wide";
  std::uint64_t seed = 1;
  std::filesystem::path amplifier;
  std::optional<double> back_off_db;
  bool linearises = false;
  bool overwrites = false;
  bool prints_json = false;
};
int tx(const TxArguments& arguments);

struct RxArguments {
  /// Empty but for FM and M17.
  Shorthands plain;
  std::filesystem::path file;
  std::string profile;
  /// Of bare samples.
  std::string format;
  std::optional<double> rate_hz;
  std::optional<double> offset_hz;
  std::filesystem::path key_file;
  std::filesystem::path speech;
  bool overwrites = false;
  std::optional<double> carrier_search_hz;
  bool prints_json = false;
};
int rx(const RxArguments& arguments);

struct MeasureArguments {
  std::filesystem::path file;
  std::string profile;
  std::string mask;
  /// Of bare samples.
  std::string format;
  std::optional<double> rate_hz;
  double offset_hz = 0;
  std::optional<double> spacing_hz;
  std::optional<double> width_hz;
  double power_dbm = 37;
  std::filesystem::path amplifier;
  std::filesystem::path plot;
  bool overwrites = false;
  bool prints_json = false;
};
int measure(const MeasureArguments& arguments);

}  // namespace talkaround::cli
