//! Times edits to 15,000 lines against the plain walk, and compares their results after each.
//!
//! Both are given a tree that has just been parsed. Making and freeing it count as the parse.

use ascribe_nix_example::live::Resolver;
use ascribe_nix_example::plain;
use ascribe_nix_example::text::{Edit, PACKAGE_LINES, packages};
use std::time::Instant;

const PACKAGES: usize = 15_000 / PACKAGE_LINES;
const PLACES: usize = 20;

/// With the milliseconds that it took.
fn timed<T>(work: impl FnOnce() -> T) -> (T, f64) {
    let start = Instant::now();
    (work(), start.elapsed().as_secs_f64() * 1e3)
}

fn median(times: impl Iterator<Item = f64>) -> f64 {
    let mut times = Vec::from_iter(times);
    times.sort_by(f64::total_cmp);
    times[times.len() / 2]
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let mut text = packages(PACKAGES);
    let parse = rnix::Root::parse(&text);
    let (resolver, opening) = timed(|| Resolver::new(&parse));
    let mut resolver = resolver?;
    let (found, asking) = timed(|| resolver.undefined());
    println!("{} lines, {} bytes, {} undefined names", text.lines().count(), text.len(), found?.len());
    println!("first answer: {:.1} ms; medians of {} edits and undoings:", opening + asking, 2 * PLACES);
    println!(
        "{:<12}{:>10}{:>10}{:>10}{:>12}{:>12}",
        "edit", "parse ms", "walk ms", "live ms", "live/walk", "executions"
    );

    let rng = &mut fastrand::Rng::with_seed(2);
    for edit in Edit::ALL {
        let mut rows = Vec::new();
        for _ in 0..PLACES {
            let (range, inserted) = edit.at(&text, rng.usize(..PACKAGES)).ok_or("the package is gone")?;
            let undoing = (range.start..range.start + inserted.len(), text[range.clone()].to_owned());
            for (range, inserted) in [(range, inserted.to_owned()), undoing] {
                text.replace_range(range.clone(), &inserted);
                let (parse, parsing) = timed(|| rnix::Root::parse(&text));
                let before = resolver.counters();
                let (found, live) =
                    timed(|| resolver.edit(range, &parse).and_then(|()| resolver.undefined()));
                let (expected, walk) = timed(|| plain::undefined(&parse));
                assert_eq!(found?, expected);
                let ((), freeing) = timed(|| drop(parse));
                rows.push([parsing + freeing, walk, live, (resolver.counters() - before).executed as f64]);
            }
        }
        let [parse, walk, live, executions] =
            [0, 1, 2, 3].map(|column| median(rows.iter().map(|it| it[column])));
        let name = format!("{edit:?}");
        println!("{name:<12}{parse:>10.2}{walk:>10.2}{live:>10.3}{:>12.3}{executions:>12}", live / walk);
    }
    Ok(())
}
