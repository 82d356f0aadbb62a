//! The commands. Each module has an `Args`, whose doc comment is its help, and a `run`.

mod bench;
mod bundle;
mod check;
mod compile;
mod completions;
mod eval;
mod explore;
mod generate;
mod inspect;
mod lsp;
mod new;
mod replay;
mod run;
mod test;
mod transform;
mod tree;
mod verify;

#[derive(clap::Subcommand)]
pub(crate) enum Command {
    New(new::Args),
    Check(check::Args),
    Eval(eval::Args),
    Tree(tree::Args),
    Lsp(lsp::Args),
    Explore(explore::Args),
    Test(test::Args),
    Generate(generate::Args),
    Bundle(bundle::Args),
    Inspect(inspect::Args),
    Compile(compile::Args),
    Verify(verify::Args),
    Run(run::Args),
    Replay(replay::Args),
    Bench(bench::Args),
    Transform(transform::Args),
    Completions(completions::Args),
}

impl Command {
    pub(crate) fn run(self) -> anyhow::Result<Outcome> {
        match self {
            Command::New(args) => new::run(args),
            Command::Check(args) => check::run(args),
            Command::Eval(args) => eval::run(args),
            Command::Tree(args) => tree::run(args),
            Command::Lsp(args) => lsp::run(args),
            Command::Explore(args) => explore::run(args),
            Command::Test(args) => test::run(args),
            Command::Generate(args) => generate::run(args),
            Command::Bundle(args) => bundle::run(args),
            Command::Inspect(args) => inspect::run(args),
            Command::Compile(args) => compile::run(args),
            Command::Verify(args) => verify::run(args),
            Command::Run(args) => run::run(args),
            Command::Replay(args) => replay::run(args),
            Command::Bench(args) => bench::run(args),
            Command::Transform(args) => transform::run(args),
            Command::Completions(args) => completions::run(args),
        }
    }
}

/// How a command ended, which is its exit status. Of several outcomes the greatest counts.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Outcome {
    Clean = 0,
    /// The input has errors.
    Errors = 1,
    /// A wrong call, an unreadable file or a grammar that does not load. An `Err` from `run` means the same.
    Failed = 2,
}

impl Outcome {
    pub(crate) fn errors_if(errors: bool) -> Outcome {
        if errors { Outcome::Errors } else { Outcome::Clean }
    }
}
