// The module talkaround._core, whose types are in _core.pyi. Arrays cross as plain bytes, because
// pybind11's own support for NumPy misreads NumPy 2 before version 2.12.
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include "api/running.hpp"
#include "core/error.hpp"
#include "core/version.hpp"
#include "experiment/compare/comparison_text.hpp"

namespace talkaround::api {
namespace {

namespace py = pybind11;

using WithoutGil = py::call_guard<py::gil_scoped_release>;

/// A message can quote a path or a value that is not UTF-8.
py::str readable(const std::string& text) {
  return py::bytes(text).attr("decode")("utf-8", "replace");
}

void raise_in_python(std::exception_ptr failure) try {
  std::rethrow_exception(std::move(failure));
} catch (const InputError& error) {
  PyErr_SetObject(PyExc_ValueError, readable(error.what()).ptr());
} catch (const RunError& error) {
  PyErr_SetObject(PyExc_RuntimeError, readable(error.what()).ptr());
}

template <typename Value>
py::bytearray bytes_of(const std::vector<Value>& values) {
  return {reinterpret_cast<const char*>(values.data()), values.size() * sizeof(Value)};
}

py::list rows_of(const std::vector<Burst>& bursts) {
  py::list rows;
  for (const auto& [payload, start_sample, snr_db, margin_db, cfo_hz] : bursts) {
    rows.append(py::make_tuple(bytes_of(payload), start_sample, snr_db, margin_db, cfo_hz));
  }
  return rows;
}

auto without_gil(const auto& work) {
  const py::gil_scoped_release released;
  return work();
}

py::bytearray modulate(Modem& modem, const std::string& payload) {
  return bytes_of(
      without_gil([&] { return modem.modulate(Bytes(payload.begin(), payload.end())); }));
}

py::list receive(Modem& modem, const py::buffer& samples) {
  const py::buffer_info held = samples.request();
  constexpr py::ssize_t sample_bytes = sizeof(Sample);
  if (held.format != "Zf" || held.ndim != 1 || (held.size > 1 && held.strides[0] != sample_bytes)) {
    throw InputError("samples must be one contiguous row of complex64");
  }
  return rows_of(without_gil([&] {
    return modem.receive(
        {static_cast<const Sample*>(held.ptr), static_cast<std::size_t>(held.size)});
  }));
}

/// A dict has no lines, so a message points into it by its subscripts.
void locate_in_dict(settings::Setting& setting, const std::string& where) {
  setting.where = where;
  for (std::size_t index = 0; index < setting.children.size(); ++index) {
    settings::Setting& child = setting.children[index];
    const std::string subscript = setting.is_list() ? std::to_string(index) : "'" + child.key + "'";
    locate_in_dict(child, child.children.empty() ? where : fmt::format("{}[{}]", where, subscript));
  }
}

experiment::Scenario read_file(const std::string& path, const std::vector<std::string>& overrides) {
  return scenario_from(settings::read_settings(path), path, overrides);
}

experiment::Scenario read_dict(const std::string& toml, const std::vector<std::string>& overrides) {
  const std::string name = "scenario";
  settings::Setting root = settings::parse_settings(toml, name);
  locate_in_dict(root, name);
  return scenario_from(std::move(root), name, overrides);
}

py::list warnings_of(const experiment::Scenario& scenario) {
  py::list texts;
  for (const std::string& warning : scenario.warnings) {
    texts.append(readable(warning));
  }
  return texts;
}

/// The nodes' threads may call it, and it must not outlive `is_better`.
RelayPolicy policy_from(const py::function& is_better) {
  return [&is_better](const RelayPath& first, const RelayPath& second) {
    const py::gil_scoped_acquire held;
    const auto fields_of = [](const RelayPath& path) {
      return py::make_tuple(path.sender, path.hops, path.quantity, path.value_db);
    };
    try {
      return is_better(fields_of(first), fields_of(second)).cast<bool>();
    } catch (const py::error_already_set& error) {
      throw RunError("its policy raised {}", std::string(py::repr(error.value())));
    }
  };
}

void require_chosen_paths(const experiment::Scenario& scenario) {
  const flowgraphs::NodeSettings& node = scenario.nodes.front().settings;
  if (!node.relay.policy({node.id, node.relay.threshold_db, scenario.profile->frame, Random(0)})
           ->uses_requests()) {
    throw InputError(
        "{}: with this relay.policy nobody asks for a relay, so a function that orders paths would "
        "change nothing; leave relay.policy out",
        scenario.file.string());
  }
}

std::string run_to_json(const experiment::Scenario& scenario,
                        const std::optional<std::string>& folder, bool overwrites,
                        const std::optional<py::function>& is_better,
                        const std::stop_source& stop) {
  if (is_better) {
    require_chosen_paths(scenario);
  }
  return run_as_requested(scenario, {.folder = folder,
                                     .overwrites = overwrites,
                                     .policy = is_better ? policy_from(*is_better) : RelayPolicy(),
                                     .stop = stop.get_token()})
      .report_json;
}

std::string compare_to_json(const std::string& old_path, const std::string& new_path,
                            const std::vector<std::string>& allowances) {
  return json_of(experiment::compare::compare_results(old_path, new_path, allowances));
}

void define(py::module_& core) {
  py::register_local_exception_translator(raise_in_python);
  core.attr("VERSION") = version();
  core.attr("SAMPLE_RATE_HZ") = sample_rate_hz;

  py::class_<Modem>(core, "Modem", py::module_local())
      .def(py::init<const std::string&>())
      .def("voice_payload_bytes", &Modem::voice_payload_bytes)
      .def("signalling_payload_bytes", &Modem::signalling_payload_bytes)
      .def("modulate", modulate)
      .def("receive", receive)
      .def("flush",
           [](Modem& modem) { return rows_of(without_gil([&] { return modem.flush(); })); });

  py::class_<std::stop_source>(core, "Stop", py::module_local())
      .def(py::init())
      .def("request", [](std::stop_source& stop) { stop.request_stop(); });
  py::class_<experiment::Scenario>(core, "Scenario", py::module_local())
      .def("warnings", warnings_of);
  core.def("read_file", read_file, WithoutGil());
  core.def("read_dict", read_dict, WithoutGil());
  core.def("run", run_to_json, WithoutGil());
  core.def("compare", compare_to_json, WithoutGil());
}

}  // namespace
}  // namespace talkaround::api

PYBIND11_MODULE(_core, core) { talkaround::api::define(core); }
