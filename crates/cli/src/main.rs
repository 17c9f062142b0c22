//! The `mbn` executable.

fn main() -> std::process::ExitCode {
    mbn_cli::run(std::env::args_os()).into()
}
