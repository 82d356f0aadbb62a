//! Tells the editor how far the reading and checking of many files has come.

use serde_json::{Value, json};

use crate::transport::Output;

/// Less work than this is over before anyone could read of it.
const WORTH_TELLING: usize = 50;

#[derive(Default)]
pub(crate) struct Progress {
    /// How many have begun.
    count: u32,
    running: Option<Running>,
}

struct Running {
    /// The most steps that were left at once.
    steps: usize,
    percentage: usize,
}

impl Progress {
    /// `unread` files are still to be read and checked, and `unchecked` ones to be checked.
    pub(crate) fn update(&mut self, output: &mut Output, unread: usize, unchecked: usize, is_done: bool) {
        let left = 2 * unread + unchecked;
        let message = || {
            if unread > 0 { format!("{unread} files to read") } else { format!("{unchecked} files to check") }
        };
        let value = match &mut self.running {
            None if left < WORTH_TELLING => return,
            None => {
                (self.count, self.running) = (self.count + 1, Some(Running { steps: left, percentage: 0 }));
                output.request("window/workDoneProgress/create", Some(json!({ "token": self.token() })));
                json!({ "kind": "begin", "title": "Checking the project", "message": message(), "percentage": 0 })
            }
            Some(_) if is_done => {
                self.running = None;
                json!({ "kind": "end" })
            }
            Some(Running { steps, percentage }) => {
                *steps = left.max(*steps);
                let now = 100 * (*steps - left) / *steps;
                if now <= *percentage {
                    return;
                }
                *percentage = now;
                json!({ "kind": "report", "message": message(), "percentage": now })
            }
        };
        output.notify("$/progress", &[&json!({ "token": self.token(), "value": value }).to_string()]);
    }

    fn token(&self) -> Value {
        format!("project/{}", self.count).into()
    }
}
