//! The `suitesmith` command.

fn main() -> std::process::ExitCode {
    suitesmith::command_line()
}
