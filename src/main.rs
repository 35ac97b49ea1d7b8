//! The `deeplane` command.

fn main() -> std::process::ExitCode {
    deeplane::run_command_line()
}
