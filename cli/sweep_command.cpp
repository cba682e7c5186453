#include <fmt/format.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include <csignal>
#include <deque>
#include <thread>

#include "cli/commands.hpp"
#include "cli/sweep_table.hpp"
#include "cli/terminal.hpp"
#include "cli/verdict_file.hpp"
#include "core/error.hpp"
#include "core/files.hpp"
#include "core/text.hpp"
#include "experiment/sweep/verdict.hpp"
#include "pages/sweep_page.hpp"

namespace talkaround::cli {
namespace {

namespace sweep = experiment::sweep;

constexpr Duration child_poll = 10ms;
// Starting a process takes as long as a short job of the bursts engine.
constexpr int most_jobs_a_process = 500;
// So that the cores finish at about the same time.
constexpr int least_processes_a_core = 16;
constexpr std::size_t most_named_jobs = 20;

std::filesystem::path this_program() { return std::filesystem::read_symlink("/proc/self/exe"); }

sweep::Folder folder_for(const SweepArguments& arguments) {
  if (arguments.scenario.empty()) {
    sweep::Folder folder(arguments.out);
    const sweep::Plan& plan = folder.plan();
    if (!arguments.job && std::filesystem::is_regular_file(plan.scenario_file) &&
        read_text_file(plan.scenario_file) != plan.scenario_text) {
      print_warning(fmt::format("{} has changed, and the sweep goes on with its own earlier copy",
                                plan.scenario_file.string()));
    }
    return folder;
  }
  std::vector<std::string> overrides = arguments.overrides;
  if (arguments.engine) {
    overrides.push_back("engine=" + *arguments.engine);
  }
  sweep::Plan plan{
      std::filesystem::absolute(arguments.scenario).lexically_normal(),
      read_text_file(arguments.scenario),
      overrides,
      {},
      arguments.seeds,
      std::filesystem::current_path(),
      arguments.lab.empty() ? "" : std::filesystem::absolute(arguments.lab).lexically_normal()};
  std::ranges::transform(arguments.axes, std::back_inserter(plan.axes), sweep::Axis::parse);
  return sweep::Folder::claim(arguments.out, plan, this_program());
}

struct Batch {
  int first_job;
  int jobs;
};

/// The same command as in the job lists, so that a job that crashes cannot end the sweep.
pid_t start_batch(const sweep::Folder& folder, Batch batch) {
  const std::string number = std::to_string(batch.first_job);
  const std::string count = std::to_string(batch.jobs);
  const pid_t child = fork();
  if (child < 0) {
    throw RunError("cannot start job {}: {}", number, std::strerror(errno));
  }
  if (child == 0) {
    prctl(PR_SET_PDEATHSIG, SIGTERM);
    // Ctrl-C then reaches it once, through its parent.
    setpgid(0, 0);
    sigset_t none{};
    sigprocmask(SIG_SETMASK, &none, nullptr);
    execl("/proc/self/exe", "talkaround", "sweep", "--out", folder.path().c_str(), "--job",
          number.c_str(), "--count", count.c_str(), nullptr);
    _exit(exit_failed);
  }
  return child;
}

std::optional<int> first_missing_job(const sweep::Folder& folder, Batch batch) {
  for (int job = batch.first_job; job < batch.first_job + batch.jobs; ++job) {
    if (!read_result(folder, job)) {
      return job;
    }
  }
  return std::nullopt;
}

void run_missing_jobs(const sweep::Folder& folder, std::size_t parallel,
                      const std::stop_token& stop) {
  const int jobs = folder.plan().job_count();
  const int size = std::clamp(jobs / least_processes_a_core / static_cast<int>(parallel), 1,
                              most_jobs_a_process);
  std::deque<Batch> waiting;
  for (int first = 0; first < jobs; first += size) {
    if (const Batch batch{first, std::min(size, jobs - first)}; first_missing_job(folder, batch)) {
      waiting.push_back(batch);
    }
  }
  StatusLine status;
  std::map<pid_t, Batch> running;
  int ending = 0;
  while ((!waiting.empty() || !running.empty()) && !stop.stop_requested()) {
    if (!waiting.empty() && running.size() < parallel) {
      running[start_batch(folder, waiting.front())] = waiting.front();
      waiting.pop_front();
    } else if (const auto ended = running.extract(waitpid(-1, &ending, WNOHANG)); !ended) {
      std::this_thread::sleep_for(child_poll);
    } else if (const auto failed =
                   ending == 0 ? std::nullopt : first_missing_job(folder, ended.mapped())) {
      // The jobs after the one that failed have not had their turn.
      const int left = ended.mapped().first_job + ended.mapped().jobs - *failed - 1;
      waiting.insert(waiting.begin(), left > 0 ? 1 : 0, {*failed + 1, left});
    }
    if (status.is_due()) {
      status.show(fmt::format("{} of {} jobs",
                              std::max<std::ptrdiff_t>(0, jobs - size * std::ssize(waiting) -
                                                              size * std::ssize(running)),
                              jobs));
    }
  }
  for (const auto& [child, batch] : running) {
    kill(child, SIGTERM);
    waitpid(child, nullptr, 0);
  }
}

void name_unmet(const sweep::Plan& plan, const sweep::Summary& summary) {
  std::vector<std::string> lines;
  for (const experiment::JunitCase& each : cases_of(plan, summary)) {
    if (!each.failures.empty()) {
      lines.push_back(fmt::format("{}: {}", each.name, each.failures.front()));
    }
  }
  std::ranges::for_each(first_lines(lines, most_named_jobs), print_notice);
}

void name_missing(const sweep::Folder& folder, const std::vector<int>& jobs) {
  const sweep::Plan& plan = folder.plan();
  for (const int job : std::span(jobs).first(std::min(jobs.size(), most_named_jobs))) {
    print_notice(fmt::format("job {} is missing: {} seed {}", job,
                             fmt::join(plan.values_at(job / plan.seeds), " "),
                             job % plan.seeds + 1));
  }
  throw RunError(
      "{} of {} jobs are missing, as missing.txt lists; `talkaround sweep --out {}` runs them",
      jobs.size(), plan.job_count(), for_shell(folder.path()));
}

int conclude_sweep(const SweepArguments& arguments, const sweep::Folder& folder,
                   const sweep::Summary& summary) {
  const sweep::Plan& plan = folder.plan();
  fmt::print("{}", (arguments.prints_json ? sweep_json : format_sweep)(plan, summary));
  flush_results();
  for (const auto& [warning, job] : summary.warnings) {
    print_warning(fmt::format("job {}: {}", job, warning));
  }
  if (!arguments.ignores_expectations) {
    name_unmet(plan, summary);
  }
  const std::filesystem::path missing_list = folder.path() / "missing.txt";
  std::filesystem::remove(missing_list);
  if (!summary.missing_jobs.empty()) {
    replace_file(missing_list, fmt::format("{}\n", fmt::join(summary.missing_jobs, "\n")));
    name_missing(folder, summary.missing_jobs);
  }
  if (summary.faults > 0) {
    print_warning(
        fmt::format("the protocols went wrong {} times, as faults.csv lists", summary.faults));
  }
  if (!arguments.prints_json) {
    fmt::print("{}. The CSV files and the plots are in {}\nThe page is {}\n", summary.provenance(),
               arguments.out.string(), (arguments.out / folder.page().filename()).string());
  }
  if (summary.failing_runs() > 0 && !arguments.ignores_expectations) {
    flush_results();
    throw RunError(
        "{} of {} runs did not meet an expectation, as unmet.csv lists; for a study, give "
        "--ignore-expectations",
        summary.failing_runs(), plan.job_count());
  }
  return exit_done;
}

}  // namespace

int run_sweep(const SweepArguments& arguments) {
  const std::stop_token stop = stop_on_signals();
  // Its name is lost if it is built anew while the sweep runs.
  const std::filesystem::path program = this_program();
  const sweep::Folder folder = folder_for(arguments);
  const VerdictFile junit("--junit", arguments.junit,
                          {folder.plan().scenario_file, folder.path() / "plan.json"});
  junit.begin(junit_of(folder.plan(), {}, arguments.ignores_expectations).xml());
  if (!arguments.only_merges && !folder.check_inputs(program) && !arguments.job) {
    print_warning(
        "this sweep was begun by a version that did not note its inputs, so a change in them "
        "cannot be seen, and its earlier jobs count in none of the newer figures");
  }
  if (arguments.job) {
    for (int done = 0; done < arguments.job_count; ++done) {
      run_job(folder, *arguments.job + done, stop);
    }
    return exit_done;
  }
  if (arguments.only_prepares) {
    fmt::print(
        "Wrote {1} jobs. Run `parallel < {0}/jobs.txt` or `sbatch {0}/slurm.sh`, and then\n"
        "`talkaround sweep --out {0} --merge`.\n",
        for_shell(arguments.out), folder.plan().job_count());
    return exit_done;
  }
  if (!arguments.only_merges) {
    const unsigned cores = std::max(std::thread::hardware_concurrency(), 1U);
    run_missing_jobs(folder,
                     folder.plan().lab_file.empty() ? arguments.parallel.value_or(cores) : 1, stop);
  }
  const sweep::Summary summary = merge(folder);
  pages::write_sweep_page(folder, summary, program);
  junit.write(junit_of(folder.plan(), summary, arguments.ignores_expectations).xml());
  return conclude_sweep(arguments, folder, summary);
}

}  // namespace talkaround::cli
