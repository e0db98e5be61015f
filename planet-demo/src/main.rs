//! Fly round a Terrella planet and dig into it, or render, export and probe one with no display.

mod cli;
mod commands;
mod output;
mod progress;
mod studio;
mod ui;
mod window;

use std::process::ExitCode;

use clap::Parser;

use cli::{Cli, Command};

fn main() -> ExitCode {
    let cli = Cli::parse();
    let shown = if cli.engine.validate { "warn,terrella=info" } else { "warn" };
    env_logger::Builder::from_env(env_logger::Env::default().default_filter_or(shown)).init();
    match run(cli) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("error: {error:#}");
            ExitCode::FAILURE
        }
    }
}

fn run(Cli { command, window, engine }: Cli) -> anyhow::Result<()> {
    let Some(command) = command else { return window::run(&window, &engine) };
    anyhow::ensure!(
        window == Default::default(),
        "the world and the camera go after the command's name"
    );
    match command {
        Command::Render(args) => commands::render::run(&args, &engine),
        Command::Tour(args) => commands::tour::run(&args, &engine),
        Command::Export(args) => commands::export::run(&args, &engine),
        Command::Probe(args) => commands::probe::run(&args, &engine),
        Command::Drop(args) => commands::drop::run(&args, &engine),
        Command::Edit(_) if engine.style.is_some() => {
            anyhow::bail!("a save takes its style from its world file, and not from --style")
        }
        Command::Edit(args) => commands::edit::run(&args),
    }
}
