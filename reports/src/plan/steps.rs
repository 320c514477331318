//! The order of work on one page.

use roomaudit_criteria::Verdict;
use roomaudit_treatment::{Plan, Step};

use crate::audit::{gathered, list, sentence, status};
use crate::{Mark, Section, Table, Text};

/// `titles` gives each standard's id with its title.
pub(crate) fn add_steps(section: &mut Section, plan: &Plan, titles: &[(&str, &str)]) {
    let caption = Text::from("The order of work, and the verdicts to expect after each step.")
        .mark(Mark::Predicted);
    let mut table =
        Table::new("steps", caption).columns(["Step", "What to do", "Predicted verdicts"]);
    for (index, step) in plan.steps.iter().enumerate() {
        let tasks = step.tasks.iter().fold(Text::new(), |text, task| {
            text.line().plain("•\u{a0}").append(Text::with_code(task))
        });
        table.row([
            Text::new().strong(format!("{}.\u{a0}{}", index + 1, step.stage.title())),
            tasks,
            expected(step, titles),
        ]);
    }
    section.table(table);
    section.bullets(plan.warnings.iter().map(|it| Text::with_code(it)));
    for (heading, items) in [
        ("What only building work can mend", &plan.building),
        ("What takes other loudspeakers", &plan.equipment),
    ] {
        if !items.is_empty() {
            section.heading(heading);
            section.bullets(items);
        }
    }
}

/// The clauses that the step changes or is meant to, by their verdicts.
fn expected(step: &Step, titles: &[(&str, &str)]) -> Text {
    let shown = step.expected.iter().filter(|it| it.aimed_at || it.verdict != it.before);
    let mut text = Text::new();
    for alike in gathered(shown, |it| it.verdict) {
        let clauses = gathered(alike.iter(), |it| &it.title).into_iter().map(|same| {
            let name = same[0].title.to_lowercase();
            let has_it = step.expected.iter().filter(|it| it.title == same[0].title).count();
            let by = list(
                titles
                    .iter()
                    .filter(|title| same.iter().any(|it| it.standard == title.0))
                    .map(|it| it.1),
            );
            if same.len() < has_it { format!("{name} ({by})") } else { name }
        });
        text = text.line().plain(sentence(&list(clauses)).trim_end_matches('.')).plain(": ");
        text = match alike[0].verdict {
            Verdict::Inconclusive => text.muted("to be measured"),
            verdict => text.status(status(verdict)),
        };
    }
    text
}
