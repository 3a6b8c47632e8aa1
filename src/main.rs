//! The `tempograph` command.

fn main() -> std::process::ExitCode {
    tempograph::run_command_line()
}
