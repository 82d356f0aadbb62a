//! Sequences of choices, from which trees and values are made. Choice 0 is always the simplest, so one
//! generator serves to enumerate small things, to draw large ones and to shrink them.

use fastrand::Rng;

pub(crate) struct Choices<'a> {
    script: &'a [usize],
    /// Chooses once the script has run out, as long as there is fuel. After that, every choice is 0.
    random: Option<&'a mut Rng>,
    fuel: usize,
    made: Vec<Choice>,
}

#[derive(Clone, Copy)]
struct Choice {
    value: usize,
    count: usize,
    /// Whether each alternative is less simple than the one before.
    ranked: bool,
}

impl Choice {
    fn weight(self) -> usize {
        if self.ranked { self.value } else { self.value.min(1) }
    }
}

impl<'a> Choices<'a> {
    pub(crate) fn scripted(script: &'a [usize]) -> Self {
        Choices { script, random: None, fuel: 0, made: Vec::new() }
    }

    pub(crate) fn random(random: &'a mut Rng, fuel: usize) -> Self {
        Choices { script: &[], random: Some(random), fuel, made: Vec::new() }
    }

    /// One of `count` alternatives that are equally simple, but for the first.
    pub(crate) fn pick(&mut self, count: usize) -> usize {
        self.choose(count, false)
    }

    /// One of `count` alternatives that go from simple to complex.
    pub(crate) fn rank(&mut self, count: usize) -> usize {
        self.choose(count, true)
    }

    fn choose(&mut self, count: usize, ranked: bool) -> usize {
        let value = match (self.script.get(self.made.len()), &mut self.random) {
            _ if count <= 1 => return 0,
            (Some(&value), _) => value.min(count - 1),
            (None, Some(random)) if self.fuel > 0 => {
                let favour_small = ranked && random.u8(..4) != 0;
                let among = if favour_small { count.min(random.usize(2..5)) } else { count };
                random.usize(..among)
            }
            (None, _) => 0,
        };
        self.fuel = self.fuel.saturating_sub(value.min(1));
        self.made.push(Choice { value, count, ranked });
        value
    }

    /// The script that repeats the choices so far.
    pub(crate) fn script(&self) -> Vec<usize> {
        self.made.iter().map(|choice| choice.value).collect()
    }

    /// The next script in order whose weight is at most `limit`.
    fn successor(mut self, limit: usize) -> Option<Vec<usize>> {
        while let Some(last) = self.made.pop() {
            let next = Choice { value: last.value + 1, ..last };
            let weight: usize = self.made.iter().map(|choice| choice.weight()).sum();
            if next.value < next.count && weight + next.weight() <= limit {
                self.made.push(next);
                return Some(self.script());
            }
        }
        None
    }
}

/// Everything that `generate` makes from choices of at most this weight.
pub(crate) fn enumerate<T>(
    limit: usize,
    mut generate: impl FnMut(&mut Choices<'_>) -> T,
) -> impl Iterator<Item = T> {
    let mut next = Some(Vec::new());
    std::iter::from_fn(move || {
        let script = next.take()?;
        let mut choices = Choices::scripted(&script);
        let made = generate(&mut choices);
        next = choices.successor(limit);
        Some(made)
    })
}

/// Scripts that lack a stretch of `script`, or have one lower choice.
pub(crate) fn simpler_scripts(script: &[usize]) -> Vec<Vec<usize>> {
    let mut scripts = Vec::new();
    for length in [8, 4, 3, 2, 1] {
        let starts = 0..(script.len() + 1).saturating_sub(length);
        scripts.extend(starts.map(|start| [&script[..start], &script[start + length..]].concat()));
    }
    for (index, &value) in script.iter().enumerate() {
        for lower in 0..value.min(4) {
            scripts.push([&script[..index], &[lower], &script[index + 1..]].concat());
        }
    }
    scripts
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn enumerates_each_script_within_the_weight_once() {
        let all: Vec<_> = enumerate(2, |choices| (choices.pick(3), choices.rank(9))).collect();
        assert_eq!(all, [(0, 0), (0, 1), (0, 2), (1, 0), (1, 1), (2, 0), (2, 1)]);
    }
}
