fn main() -> std::process::ExitCode {
    fuzzy_petri_tools::cli::main(std::env::args_os(), None)
}
