//! The `qmi` command.

fn main() -> std::process::ExitCode {
    qmi_sim::cli::main()
}
