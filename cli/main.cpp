#include "cli/command_line.hpp"
#include "cli/commands.hpp"
#include "cli/terminal.hpp"
#include "core/error.hpp"

int main(int argc, char** argv) {
  using namespace talkaround;
  // UHD's banner and progress lines would bury our own. The user's own setting still wins.
  setenv("UHD_LOG_CONSOLE_LEVEL", "warning", 0);
  // Otherwise UHD prints a letter for each overflow and late packet. They are counted instead.
  setenv("UHD_LOG_FASTPATH_DISABLE", "1", 0);
  try {
    const int status = cli::execute(argc, argv);
    cli::flush_results();
    return status;
  } catch (const InputError& error) {
    cli::print_error(error.what());
    return cli::exit_bad_input;
  } catch (const std::bad_alloc&) {
    cli::print_error("there is not enough memory for this");
    return cli::exit_failed;
  } catch (const std::exception& error) {
    cli::print_error(error.what());
    return cli::exit_failed;
  }
}
